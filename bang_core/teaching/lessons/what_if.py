"""BANG with a part left out, on a replay's own data or on many new samples."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from bang_core.base.arrays import Array, standardize
from bang_core.base.errors import InputError
from bang_core.base.monitor import Cancel, Monitor, Progress
from bang_core.base.threads import one_blas_thread
from bang_core.base.wording import counted
from bang_core.discovery.bang.algorithm import Bang
from bang_core.discovery.bang.moment import sample_test
from bang_core.discovery.bang.residuals import Residual, ResidualTester
from bang_core.discovery.record.settings import DEFAULT_MAX_TESTS, Settings
from bang_core.discovery.record.steps import CapReached
from bang_core.discovery.record.trace import Trace
from bang_core.graph.comparison import compare
from bang_core.graph.drawing.layout import EdgeKey, edge_keys
from bang_core.graph.drawing.styles import EdgeStyle
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.stats.independence.oracle import OracleTest
from bang_core.tables.preparing.ordering import canonical_order
from bang_core.teaching.drawing.sampling import Sampling
from bang_core.teaching.lessons.catalog import Part
from bang_core.teaching.replay.pictures import Picture, judged_picture
from bang_core.teaching.replay.run import Replay

PARTS: tuple[Part, ...] = get_args(Part)
N_SAMPLES = 100

_RAREST_SHOWN = 0.1


@dataclass(frozen=True)
class Variant:
    """The published algorithm's graphs, one for each sample, with the parts in `without` left out."""

    without: tuple[Part, ...]
    graphs: tuple[MixedGraph, ...]
    n_capped: int

    def shares(self) -> dict[EdgeKey, float]:
        """How often each edge was found."""
        counts = Counter(key for graph in self.graphs for key in edge_keys(graph))
        return {key: count / len(self.graphs) for key, count in counts.items()}

    def score(self, goal: MixedGraph | None, baseline: "Variant | None" = None) -> str:
        """Against the truth or, without one, against another variant on the same data."""
        if goal is None:
            differing = compare(self.graphs[0], baseline.graphs[0]).shd if baseline else None
            text = "" if differing is None else f"It differs in {counted(differing, 'pair')}."
        elif len(wrong := [compare(graph, goal).shd for graph in self.graphs]) > 1:
            text = f"Exactly right in {wrong.count(0)} of {len(wrong)}. "
            text += f"Wrong pairs on average: {np.mean(wrong):.2f}."
        else:
            text = f"{counted(wrong[0], 'wrong pair')}." if wrong[0] else "Exactly right."
        return text + f" A limit on the work cut {counted(self.n_capped, 'run')} short." * bool(self.n_capped)

    def picture(self, goal: MixedGraph | None) -> Picture:
        """Of several samples, the edges found in at least a tenth, each with its share."""
        if goal is None or len(self.graphs) == 1:
            return judged_picture(self.graphs[0], goal)
        styles = {}
        for (u, kind, v), share in self.shares().items():
            if share >= _RAREST_SHOWN:
                right = goal.relation(u, v) == kind
                label = f"{'' if right else '✕ '}{share:.0%}"
                styles[u, kind, v] = EdgeStyle(label, None if right else "bad", width=0.7 + share)
        return Picture(MixedGraph(goal.nodes), edges=styles)


class _RegressionTester(ResidualTester):
    def debias(self, node: int, parents: Sequence[Residual]) -> Residual | None:
        # Least squares: uncorrelated with the parents themselves, not with their residuals.
        return super().debias(node, [Residual(parent.node) for parent in parents])


def rerun(
    replay: Replay,
    without: Collection[Part] = (),
    *,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Variant:
    result = replay.result
    if result.oracle is not None:
        columns = np.array(result.oracle.loadings) / np.array(result.scales)[:, None]
    elif (columns := replay.material.columns) is None:
        raise InputError("A saved result does not hold its data, so it cannot be run again.")
    with one_blas_thread():
        trace = _run(result.nodes, columns, result.settings, without, Monitor(progress, cancel))
    return _variant(without, result.nodes, [trace])


def new_sampling(replay: Replay) -> Sampling:
    """The errors and rows of the replay's own sample; after the oracle, the usual ones."""
    return Sampling() if replay.sampling is None or replay.sampling.is_exact else replay.sampling


def resample(
    replay: Replay,
    without: Collection[Part] = (),
    n_samples: int = N_SAMPLES,
    *,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Variant:
    """The samples have the seeds that follow the replay's own, so every variant sees the same ones."""
    if replay.sketch is None:
        raise InputError("New samples need a model to draw them from: a lesson or a drawing.")
    sampling, nodes, settings = new_sampling(replay), replay.result.nodes, replay.result.settings
    if settings.test == "oracle":
        settings = replace(settings, test="el")
    traces = []
    with one_blas_thread():
        for number in range(1, n_samples + 1):
            Monitor(progress, cancel).report((number - 1) / n_samples, f"sample {number} of {n_samples}")
            frame = replace(sampling, seed=sampling.seed + number).sample(replay.sketch)
            columns = standardize(frame[list(nodes)].to_numpy())[0]
            traces.append(_run(nodes, columns, settings, without, Monitor(cancel=cancel)))
    return _variant(without, nodes, traces)


def _variant(without: Collection[Part], nodes: tuple[str, ...], traces: list[Trace]) -> Variant:
    found = (trace.state_at(len(trace) - 1).graph for trace in traces)
    return Variant(
        tuple(part for part in PARTS if part in without),
        tuple(MixedGraph(nodes, graph.directed, graph.bidirected) for graph in found),
        sum(any(isinstance(step, CapReached) for step in trace) for trace in traces),
    )


def _run(
    nodes: tuple[str, ...], columns: Array, settings: Settings, without: Collection[Part], monitor: Monitor
) -> Trace:
    """`columns` are standardised variables by rows or, under the oracle, their loadings."""
    exact = settings.test == "oracle"
    test = OracleTest() if exact else sample_test(columns, settings, monitor)[0]
    correlation = columns @ columns.T / (1 if exact else columns.shape[1])
    visit = canonical_order(columns) if settings.order == "canonical" else [*range(len(nodes))]
    names = tuple(nodes[index] for index in visit)
    tester = _RegressionTester if "debiasing" in without else ResidualTester
    largest = 1 if "sets" in without else settings.max_set_size
    bang = Bang(
        names,
        tester(columns[visit], correlation[np.ix_(visit, visit)], test),
        # With no screening, the number of sets to try can explode.
        replace(settings, max_tests=settings.max_tests or DEFAULT_MAX_TESTS, max_set_size=largest),
        monitor,
    )
    taken = bang.steps(screening="screening" not in without, pruning="pruning" not in without)
    # Stopping at single causes was asked for, so it does not count as being cut short.
    asked = CapReached("max_set_size", 1) if "sets" in without else None
    return Trace(names, tuple(step for step in taken if step != asked))
