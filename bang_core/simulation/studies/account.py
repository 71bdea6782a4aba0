"""What Wang and Drton observe in their section 6.2, held against a study's rows.

Each observation is that one group of runs finds the true class of graphs more often than another: the same
partial ancestral graph if the truth is ancestral, and the same Gaussian fit if it is only bow-free.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd
from scipy.special import stdtrit

from bang_core.simulation.studies.presets import DENSITIES, PAPER_NODES, edge_counts
from bang_core.simulation.studies.rows import SCENARIO_COLUMNS

CLASS_MEASURES = {"ancestral": "pag_match", "bow-free": "equal_fit"}

_FEWEST_GRAPHS = 10
_CLEAR = ("gamma", "lognormal", "uniform")
_SKEWED = ("gamma", "lognormal")


@dataclass(frozen=True)
class _Runs:
    method: str
    densities: tuple[str, ...] = DENSITIES
    errors: tuple[str, ...] = _CLEAR

    def among(self, rows: pd.DataFrame) -> pd.DataFrame:
        edges = pd.MultiIndex.from_frame(rows[["directed", "bidirected"]])
        wanted = edges.isin([edge_counts(density, PAPER_NODES) for density in self.densities])
        return rows[wanted & (rows["method"] == self.method) & rows["errors"].isin(self.errors)]


def _methods(better: str, worse: str, **where: tuple[str, ...]) -> tuple[_Runs, _Runs]:
    return _Runs(better, **where), _Runs(worse, **where)


_OBSERVATIONS = {
    "Sparse: Greedy BAP Search beats BANG": _methods("greedy-bap", "paper-el", densities=("sparse",)),
    "Sparse: Greedy BAP Search beats FCI+": _methods("greedy-bap", "fci-plus", densities=("sparse",)),
    "Medium and dense: BANG beats Greedy BAP Search": _methods(
        "paper-el", "greedy-bap", densities=DENSITIES[1:]
    ),
    "Medium and dense: BANG beats FCI+": _methods("paper-el", "fci-plus", densities=DENSITIES[1:]),
    "Greedy BAP Search does better when sparse than when dense": (
        _Runs("greedy-bap", ("sparse",)),
        _Runs("greedy-bap", ("dense",)),
    ),
    "FCI+ does better when sparse than when dense": (
        _Runs("fci-plus", ("sparse",)),
        _Runs("fci-plus", ("dense",)),
    ),
    "BANG does better with gamma errors than with lognormal or uniform": (
        _Runs("paper-el", errors=("gamma",)),
        _Runs("paper-el", errors=("lognormal", "uniform")),
    ),
    "BANG does better with those three than with t errors": (
        _Runs("paper-el"),
        _Runs("paper-el", errors=("t",)),
    ),
    "Skewed errors: HSIC beats EL": _methods("paper-hsic", "paper-el", errors=_SKEWED),
    "Uniform errors: EL beats HSIC": _methods("paper-el", "paper-hsic", errors=("uniform",)),
}

EXPLANATION = (
    "Each line compares how often two groups of runs found the true class of graphs, over the sample sizes "
    "that both have. BANG is the paper's, with EL. Only the line on t errors includes them. A difference is "
    "unclear when its 95% interval holds zero."
)


def beside_account(rows: pd.DataFrame) -> pd.DataFrame:
    """One line for each observation that the rows can speak to; none if they have neither of the rivals."""
    alike = rows[(rows["nodes"] == PAPER_NODES) & (rows["signs"] == "mixed")]
    lines = list(_lines(alike)) if alike["method"].isin(["fci-plus", "greedy-bap"]).any() else []
    return pd.DataFrame(lines, columns=["Graphs", "In the paper", "Here", "Verdict"])


def _lines(rows: pd.DataFrame) -> Iterator[tuple[str, str, str, str]]:
    for graphs, measure in CLASS_MEASURES.items():
        scored = rows[rows["graphs"] == graphs].dropna(subset=measure)
        for words, groups in _OBSERVATIONS.items():
            first, second = (group.among(scored) for group in groups)
            sizes = set(first["n"]) & set(second["n"])
            # One graph serves every sample size, so the graph is the unit that varies.
            better, worse = (
                runs[runs["n"].isin(sizes)].groupby([*SCENARIO_COLUMNS, "seed", "replicate"])[measure].mean()
                for runs in (first, second)
            )
            if min(len(better), len(worse)) >= _FEWEST_GRAPHS:
                yield (
                    graphs,
                    words,
                    f"{better.mean():.0%} against {worse.mean():.0%}",
                    _verdict(better, worse),
                )


def _verdict(better: pd.Series, worse: pd.Series) -> str:
    # Two methods on the same graphs are compared graph by graph.
    parts = [better - worse] if better.index.equals(worse.index) else [better, worse]
    error = sum(float(part.to_numpy().var(ddof=1)) / len(part) for part in parts) ** 0.5
    gap = better.mean() - worse.mean()
    if abs(gap) <= stdtrit(min(map(len, parts)) - 1, 0.975) * error:
        return "unclear"
    return "agrees" if gap > 0 else "disagrees"
