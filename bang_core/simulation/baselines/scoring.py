"""Scoring a method on what it claims, and on nothing else."""

from dataclasses import dataclass

from bang_core.graph.comparison import Retrieval, check_same_variables, compare, unordered
from bang_core.graph.mixed_graph import MixedGraph, check_graph
from bang_core.graph.pag import pag_of
from bang_core.simulation.baselines.interface import Estimate


@dataclass(frozen=True)
class ClaimScores:
    """None stands for something that the method does not claim to find."""

    exact: bool | None = None
    pairs_right: int | None = None
    wrong_pairs: int | None = None
    ancestor_accuracy: float | None = None
    pag_match: bool | None = None
    adjacencies: Retrieval | None = None
    """Against the edges of the truth's partial ancestral graph, which also joins inseparable pairs."""


def score_estimate(estimate: Estimate | MixedGraph, truth: MixedGraph) -> ClaimScores:
    """Score a method's answer on what the method claims to find, so that unlike methods compare fairly.

    Args:
        estimate: what `run_method` returns; or a plain graph, such as BANG's, which claims everything.
        truth: the true graph, on the same variables.

    Returns:
        Scores with `exact`, `pairs_right`, `wrong_pairs`, `ancestor_accuracy`, `pag_match` and
        `adjacencies`. Each is None unless it is claimed.

    Examples:
        A reversed chain is the wrong graph, but correlations could not tell it from the right one.

        >>> from bang_core import MixedGraph, score_estimate
        >>> truth = MixedGraph("abc", [("a", "b"), ("b", "c")])
        >>> scores = score_estimate(MixedGraph("abc", [("c", "b"), ("b", "a")]), truth)
        >>> scores.exact, scores.wrong_pairs, scores.pag_match
        (False, 2, True)
    """
    check_graph(truth, "truth")
    if not isinstance(estimate, Estimate):
        check_graph(estimate, "estimate")
        estimate = Estimate("graph", estimate)
    if estimate.graph is not None:
        comparison = compare(estimate.graph, truth)
        if estimate.claim == "ancestors":
            return ClaimScores(ancestor_accuracy=comparison.ancestor_accuracy)
        found = pag_of(estimate.graph)
    else:
        assert estimate.pag is not None
        check_same_variables(estimate.pag.nodes, truth.nodes)
        found = estimate.pag
    true = pag_of(truth)
    adjacencies = Retrieval.of(unordered(found.marks), unordered(true.marks))
    if estimate.graph is None:
        return ClaimScores(pag_match=found == true, adjacencies=adjacencies)
    wrong = comparison.n_pairs - comparison.pairs_right
    return ClaimScores(
        comparison.exact,
        comparison.pairs_right,
        wrong,
        comparison.ancestor_accuracy,
        found == true,
        adjacencies,
    )
