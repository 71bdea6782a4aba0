"""A graph in plain words, as Markdown."""

from collections.abc import Sequence

import pandas as pd

from bang_core.graph.mixed_graph import MixedGraph, Relation, unconnected
from bang_core.ui.text import bold
from bang_core.wording import counted, listed

_MOST_LISTED = 5


def read_graph_aloud(graph: MixedGraph, effects: pd.DataFrame) -> str:
    """`effects` is a result's table for this graph. The strongest effects come first."""
    if not graph.directed and not graph.bidirected:
        return "No links were found: as far as these tests can tell, the variables are unrelated."
    paragraphs = [_direct_effects(effects), _hidden_causes(graph)]
    if alone := [bold(name) for name in unconnected(graph)]:
        paragraphs.append(f"No link was found for {listed(alone, _MOST_LISTED)}.")
    return "\n\n".join(paragraphs)


def relation_words(first: str, second: str, relation: Relation) -> str:
    """What a relation, read from `first` to `second`, says about the pair."""
    if relation in ("<-", "bow<-"):
        first, second = second, first
    if relation == "none":
        return f"{bold(first)} and {bold(second)} have no direct link"
    if relation == "<->":
        return f"{bold(first)} and {bold(second)} share a hidden cause"
    effect = f"{bold(first)} directly affects {bold(second)}"
    return f"{effect}, and they share a hidden cause" if relation.startswith("bow") else effect


def _direct_effects(effects: pd.DataFrame) -> str:
    if effects.empty:
        return "No direct effect was found."
    strongest = effects.sort_values("standardized", key=abs, ascending=False, kind="stable")
    lines = [
        f"{bold(source)} {'raises' if size > 0 else 'lowers'} {bold(target)}"
        for source, target, size in strongest[["source", "target", "standardized"]].to_numpy()
    ]
    order = ", strongest first" if len(lines) > 1 else ""
    return f"The data points to {counted(len(lines), 'direct effect')}{order}:\n{_bullets(lines)}"


def _hidden_causes(graph: MixedGraph) -> str:
    pairs = [f"{bold(first)} and {bold(second)}" for first, second in graph.bidirected]
    if not pairs:
        return "There is no sign of a hidden common cause."
    linked = "linked in a way that no direct effect explains"
    meaning = f"{linked}, usually by a cause that was not measured"
    if len(pairs) == 1:
        return f"{pairs[0]} are {meaning}."
    if len(pairs) > _MOST_LISTED:
        return f"{len(pairs)} pairs are {linked}: by unmeasured causes, or because an assumption fails."
    return f"{len(pairs)} pairs are {meaning}:\n{_bullets(pairs)}"


def _bullets(lines: Sequence[str]) -> str:
    rest = len(lines) - _MOST_LISTED
    shown = [*lines[:_MOST_LISTED], f"{rest} more, in the table below"] if rest > 1 else lines
    return "\n".join(f"- {line}" for line in shown)
