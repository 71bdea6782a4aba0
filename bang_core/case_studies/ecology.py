"""The grassland example of Wang and Drton: their settings, their graph, and our repeat of their analyses."""

from collections.abc import Mapping
from functools import cache

import pandas as pd
from scipy.special import bdtrc

from bang_core.base.arrays import standardize
from bang_core.base.monitor import Cancel, Monitor, Progress
from bang_core.base.threads import one_blas_thread
from bang_core.case_studies.catalog import CASE_STUDIES
from bang_core.discovery.record.settings import Settings
from bang_core.graph.comparison import Comparison, compare
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.relations import RELATIONS
from bang_core.simulation.baselines import METHODS, run_method
from bang_core.simulation.baselines.greedy_bap import climb_from_restarts
from bang_core.simulation.baselines.interface import Task

STUDY = CASE_STUDIES["grace"]

PAPER_SETTINGS = Settings(
    test="el", moment=4, alpha=0.01, order="given", without=("wild", "logs", "floors", "gaps")
)
"""The paper analysed the columns as they stand."""
PARTING = {"step": "CertificateTried", "target": "SiteRich", "candidates": ["PlotSoilSuit", "PlotProd"]}
"""The first test that the authors' package passes, and that fails once its solver is run to the end."""
PEERS = ("direct-lingam", "rcd", "greedy-bap")
PAPER_RESTARTS = 500
PAPER_SEARCH_PAIRS_RIGHT = 12
"""What the best-scoring graphs of Greedy BAP Search got in the paper."""

MEANINGS = {
    "PlotRich": "Plant richness: the number of species in the plot (log scale)",
    "PlotProd": "Productivity: the plant mass grown in a season (log scale)",
    "PlotBiomass": "All the plant mass standing on the plot (log scale)",
    "PlotShade": "How much light the plants keep from the ground",
    "PlotSoilSuit": "An index of how well the plot's soil suits a rich community",
    "SiteRich": "Plant richness of the site as a whole (log scale)",
    "SiteProd": "Mean productivity of the site's plots (log scale)",
    "SiteBiomass": "Mean plant mass of the site's plots (log scale)",
}

_SAME_SCORE = 1e-6


@cache
def published_graph() -> MixedGraph:
    return STUDY.graph("grace-published.csv")


def chance_of_guessing(comparison: Comparison) -> float:
    """The paper's figure: the chance of this many pairs right or more, guessing among four relations."""
    return float(bdtrc(comparison.pairs_right - 1, comparison.n_pairs, 1 / len(RELATIONS)))


def graph_scores(graphs: Mapping[str, MixedGraph]) -> pd.DataFrame:
    """A row for each graph against the ecologists' model, and one for the graph with no edges."""
    rows = {}
    for name, graph in {**graphs, "No edges": MixedGraph(STUDY.variables)}.items():
        scores = compare(graph, STUDY.truth)
        rows[name] = {
            f"Pairs that agree, of {scores.n_pairs}": scores.pairs_right,
            "Arrows": scores.directed.found,
            "Arrows in the model": scores.directed.shared,
            "Arcs": scores.bidirected.found,
        }
    return pd.DataFrame(rows).T


def three_graphs(converged: MixedGraph, ours: MixedGraph) -> dict[str, MixedGraph]:
    return {
        "Published by Wang and Drton": published_graph(),
        "The paper's settings, converged": converged,
        "Our default, sites as groups": ours,
    }


def peer_graphs(frame: pd.DataFrame) -> dict[str, MixedGraph]:
    """The other methods that claim a whole graph, at their defaults. None of them can allow for the sites."""
    found = {METHODS[name].label: run_method(name, frame[list(STUDY.variables)]).graph for name in PEERS}
    return {label: graph for label, graph in found.items() if graph is not None}


def agreement_by_level(levels: pd.DataFrame) -> pd.DataFrame:
    """From the table of `across_levels`: pairs right at each alpha, as `bang` and `refined`."""
    true = [STUDY.truth.relation(*pair) for pair in zip(levels["first"], levels["second"], strict=True)]
    right = pd.DataFrame({"bang": levels["bang_relation"] == true, "refined": levels["relation"] == true})
    return right.groupby(levels["alpha"]).sum()


def search_restarts(
    frame: pd.DataFrame,
    restarts: int,
    seed: int = 0,
    *,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> pd.DataFrame:
    """Greedy BAP Search on a prepared table, one row a climb: score, pairs_right, edges."""
    columns = standardize(frame.to_numpy())[0]
    with one_blas_thread():
        ends = climb_from_restarts(
            Task(STUDY.variables, columns, 0.0, restarts, seed, Monitor(progress, cancel))
        )
    scored = [(end.score, compare(end.graph, STUDY.truth)) for end in ends]
    rows = [(score, each.pairs_right, each.adjacencies.found) for score, each in scored]
    return pd.DataFrame(rows, columns=["score", "pairs_right", "edges"])


def best_scoring(restarts: pd.DataFrame) -> pd.DataFrame:
    return restarts[restarts["score"] > restarts["score"].max() - _SAME_SCORE]
