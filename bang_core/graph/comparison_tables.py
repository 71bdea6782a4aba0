"""A comparison as tables and as plain values, for the command and the dashboard."""

from collections import Counter
from typing import Any, get_args

import pandas as pd

from bang_core.graph.comparison import Comparison, Retrieval, Verdict

_KINDS = {
    "directed": "Directed edges",
    "bidirected": "Bidirected edges",
    "adjacencies": "Edges of any kind",
    "ancestors": "Ancestors",
}


def share(value: float | None) -> str:
    """A ratio with nothing to divide by is shown as a dash."""
    return "–" if value is None else f"{value:.2f}"


def overall_scores(comparison: Comparison) -> dict[str, str]:
    return {
        "Pairs right": f"{comparison.pairs_right} of {comparison.n_pairs}",
        "Structural Hamming distance": str(comparison.shd),
        "Ancestor accuracy": share(comparison.ancestor_accuracy),
    }


def overall_table(comparison: Comparison) -> pd.DataFrame:
    return pd.DataFrame(
        {"Estimate": overall_scores(comparison), "No edges": overall_scores(comparison.empty)}
    )


def retrieval_scores(found: Retrieval) -> dict[str, str]:
    counts = {"Found": str(found.found), "In reference": str(found.true), "Both": str(found.shared)}
    return counts | {
        "Precision": share(found.precision),
        "Recall": share(found.recall),
        "F1": share(found.f1),
    }


def edge_table(comparison: Comparison) -> pd.DataFrame:
    rows = {
        label: retrieval_scores(getattr(comparison, kind))
        | {"F1, no edges": share(getattr(comparison.empty, kind).f1)}
        for kind, label in _KINDS.items()
    }
    return pd.DataFrame(rows).T


def pair_table(comparison: Comparison) -> pd.DataFrame:
    """One row a pair: first, second, truth, estimate, verdict."""
    return pd.DataFrame([vars(pair) | {"verdict": pair.verdict} for pair in comparison.pairs])


def verdict_counts(comparison: Comparison) -> dict[Verdict, int]:
    counts = Counter(pair.verdict for pair in comparison.pairs)
    return {verdict: counts[verdict] for verdict in get_args(Verdict)}


def comparison_to_dict(comparison: Comparison) -> dict[str, Any]:
    return {
        "format_version": 1,
        "scores": _figures(comparison),
        "empty_graph": _figures(comparison.empty),
        "pairs": pair_table(comparison).to_dict("records"),
    }


def _figures(comparison: Comparison) -> dict[str, Any]:
    overall = ("n_pairs", "pairs_right", "exact", "shd", "ancestor_accuracy")
    fields = ("found", "true", "shared", "precision", "recall", "f1")
    return {name: getattr(comparison, name) for name in overall} | {
        kind: {field: getattr(getattr(comparison, kind), field) for field in fields} for kind in _KINDS
    }
