"""DirectLiNGAM, ParceLiNGAM, RCD and FCI, run by causal-learn with its default settings.

causal-learn has no way to stop a run, so each method's innermost test is made to poll for cancellation.
"""

import io
import threading
import warnings
from contextlib import redirect_stdout
from importlib import import_module
from itertools import permutations
from typing import Any

from bang_core.base.arrays import Array
from bang_core.base.monitor import Monitor
from bang_core.graph.formats.lingam import matrix_edges
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.graph.pag import Mark, Pag
from bang_core.simulation.baselines.acyclic import without_cycles
from bang_core.simulation.baselines.interface import Estimate, Task

_MARKS: dict[int, Mark] = {-1: "tail", 1: "arrow", 2: "circle"}
_FCI_TEST = "bang_fisher_z"
_STDOUT = threading.Lock()


def load() -> None:
    """The first import takes seconds, which are no part of a method's time."""
    for module in ("FCMBased.lingam", "ConstraintBased.FCI"):
        import_module(f"causallearn.search.{module}")


def direct_lingam(task: Task) -> Estimate:
    from causallearn.search.FCMBased.lingam import DirectLiNGAM

    directed, _ = _fitted_edges(DirectLiNGAM(), "_diff_mutual_info", task)
    return Estimate("graph", MixedGraph(task.names, directed))


def parce_lingam(task: Task) -> Estimate:
    from causallearn.search.FCMBased.lingam import BottomUpParceLiNGAM

    # Here NaN means that the order is unknown, where RCD means a hidden common cause.
    directed, unordered = _fitted_edges(BottomUpParceLiNGAM(alpha=task.alpha), "_fisher_hsic_test", task)
    return Estimate("ancestors", MixedGraph(task.names, directed), undecided=tuple(unordered))


def rcd(task: Task) -> Estimate:
    from causallearn.search.FCMBased.lingam import RCD

    model = RCD(cor_alpha=task.alpha, ind_alpha=task.alpha, shapiro_alpha=task.alpha)
    directed, bidirected = _fitted_edges(model, "_get_residual_matrix", task)
    directed, notices = without_cycles(task.names, directed)
    return Estimate("graph", MixedGraph(task.names, directed, bidirected), notices=notices)


def _fitted_edges(model: Any, inner_step: str, task: Task) -> tuple[list[Edge], list[Edge]]:
    """The edges of a lingam model, the strongest arrow first."""
    step = getattr(model, inner_step)

    def polling(*arguments: Any) -> Any:
        task.monitor.check()
        return step(*arguments)

    setattr(model, inner_step, polling)
    with warnings.catch_warnings(action="ignore"):
        matrix = model.fit(task.columns.T).adjacency_matrix_
    directed, marked = matrix_edges(matrix, task.names)
    index = task.names.index
    return sorted(directed, key=lambda edge: -abs(matrix[index(edge[1]), index(edge[0])])), marked


def fci(task: Task) -> Estimate:
    from causallearn.search.ConstraintBased import FCI
    from causallearn.utils import cit

    class PollingFisherZ(cit.FisherZ):
        def __init__(self, data: Any, monitor: Monitor) -> None:
            super().__init__(data)
            self.monitor = monitor

        def __call__(self, *arguments: Any) -> float:
            self.monitor.check()
            return float(super().__call__(*arguments))

    cit.register_ci_test(_FCI_TEST, PollingFisherZ)
    # FCI prints some edges whatever it is told, and only one thread at a time can redirect that safely.
    while not _STDOUT.acquire(timeout=0.1):
        task.monitor.check()
    try:
        with redirect_stdout(io.StringIO()):
            found, _ = FCI.fci(
                task.columns.T, _FCI_TEST, task.alpha, show_progress=False, monitor=task.monitor
            )
    finally:
        _STDOUT.release()
    return Estimate("pag", pag=pag_from_matrix(found.graph, task.names))


def pag_from_matrix(matrix: Array, names: tuple[str, ...]) -> Pag:
    """In causal-learn's matrix, entry [i, j] is the mark at i's end of the edge between i and j."""
    joined = [(i, j) for i, j in permutations(range(len(names)), 2) if matrix[i, j]]
    return Pag(names, {(names[j], names[i]): _MARKS[int(matrix[i, j])] for i, j in joined})
