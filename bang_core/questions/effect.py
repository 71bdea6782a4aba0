"""How much does X affect Y? The total effect in a given or a discovered graph."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from bang_core.base.arguments import check_type, check_whole
from bang_core.base.errors import InputError
from bang_core.base.monitor import Cancel, Monitor, Progress
from bang_core.base.threads import one_blas_thread
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.paths import check_question
from bang_core.inference.effects import DEFAULT_CONFIDENCE, check_confidence, result_covariance
from bang_core.inference.resampling import resampled_graphs
from bang_core.inference.sample import Data, Sample, logged_columns, sample_in, sample_of
from bang_core.preparing import treatments
from bang_core.questions.answer import Answer
from bang_core.questions.doubt import DEFAULT_RESAMPLES, graph_shares, interval, mixed_interval
from bang_core.questions.estimates import (
    NO_EFFECT,
    Estimate,
    estimate_from,
    estimate_in,
    prepare_for,
    regression_slope,
)
from bang_core.questions.given import Fitting, Names, as_allowed, columns_for, design_settings
from bang_core.results.result import Result
from bang_core.results.settings import Settings


def estimate_effect(
    result_or_graph: Result | MixedGraph,
    frame: Data,
    exposure: str,
    outcome: str,
    *,
    groups: str | None = None,
    time: str | None = None,
    adjust: Names = (),
    without: Names = (),
    confidence: float = DEFAULT_CONFIDENCE,
    resamples: int = DEFAULT_RESAMPLES,
    seed: int = 0,
    workers: int | None = 1,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Answer:
    """How much `outcome` changes, in the table's units, if `exposure` is raised by one unit.

    The total effect is the sum over the causal paths; with curves or logarithms it is a mean slope. It can be
    found past hidden causes that no adjustment removes. Past a bow it takes an instrument, and without one
    the answer is not `identified` and has no number.

    Args:
        result_or_graph: a graph is taken as given. For what `discover` returned, the interval also allows for
            doubt about the graph: discovery is repeated on random halves, and each graph fitted to all rows.
        frame: the table. For a result, the one that it was found from.
        exposure: the variable that is changed.
        outcome: the variable that responds.
        groups, time, adjust, without: for a graph, as for `discover`. A result has its own.
        confidence: the interval's level.
        resamples: the number of halves; 0 takes a discovered graph as given.
        seed: chooses the halves.
        workers: processes for the halves; None for one a core.
        progress, cancel: as for `discover`.

    Returns:
        An `Answer`: `identified`, `effect`, `lower`, `upper`, `direct`, `indirect`, the regression slopes
        `unadjusted` and `fully_adjusted`, a smallest `adjustment` set, and `zero_share`. For a result it is
        worded as a guess, unless `answer.rated(edge_confidence(result, frame))` finds its links firm.

    Examples:
        >>> import numpy as np, pandas as pd
        >>> from bang_core import MixedGraph, estimate_effect
        >>> rain, a, b = np.random.default_rng(0).exponential(size=(3, 5000))
        >>> frame = pd.DataFrame({"rain": rain, "grass": rain + a, "voles": 2 * (rain + a) - 4 * rain + b})
        >>> graph = MixedGraph(frame.columns, [("rain", "grass"), ("grass", "voles"), ("rain", "voles")])
        >>> answer = estimate_effect(graph, frame, "grass", "voles")
        >>> round(answer.effect), round(answer.unadjusted), answer.adjustment
        (2, 0, ('rain',))
    """
    check_type("result_or_graph", result_or_graph, Result | MixedGraph, "a Result or a MixedGraph")
    check_confidence(confidence)
    check_whole("resamples", resamples, 0)
    monitor, settings = Monitor(progress, cancel), design_settings(groups, time, adjust, without)
    if isinstance(result_or_graph, MixedGraph):
        check_question(result_or_graph, exposure, outcome)
        return GivenGraph(result_or_graph, frame, settings, monitor).answer(exposure, outcome, confidence)
    result = result_or_graph
    check_question(result.graph, exposure, outcome)
    for name in ("groups", "time", "adjust", "without"):
        if (value := getattr(settings, name)) and value != getattr(result.settings, name):
            raise InputError(f"A result keeps the `{name}` that it was found with. Give it to discover.")
    found = FoundGraph(result, frame, resamples, seed, workers, monitor)
    return found.answer(exposure, outcome, confidence)


class GivenGraph:
    """A graph and its table, prepared once for any number of questions."""

    def __init__(self, graph: MixedGraph, frame: Data, settings: Settings, monitor: Monitor) -> None:
        with one_blas_thread():
            columns, table = columns_for(graph, frame, settings)
            prepared = prepare_for(graph, table, monitor)
            self._graph, self._sample = graph, sample_in(table, prepared, columns)
            self._fitting = Fitting(table, prepared, Monitor())

    def answer(self, exposure: str, outcome: str, confidence: float = DEFAULT_CONFIDENCE) -> Answer:
        check_question(self._graph, exposure, outcome)
        sample = self._sample
        with one_blas_thread():
            own = estimate_in(self._graph, self._fitting, sample, exposure, outcome)
        done = [*sample.prepared.treatments, *([treatments.curves(own.curved)] if own and own.curved else [])]
        notices = (*sample.table.notices, *(step.notice for step in done), *(own.notices if own else ()))
        limits = interval(own, confidence) if own else (np.nan, np.nan)
        return _answer(self._graph, sample, (exposure, outcome), own, limits, confidence, None, notices)


class FoundGraph:
    """A result with its plausible graphs, found once for any number of questions."""

    def __init__(
        self, result: Result, frame: Data, resamples: int, seed: int, workers: int | None, monitor: Monitor
    ) -> None:
        self._graph, self._sample = result.graph, (sample := sample_of(result, frame))
        graphs: Sequence[MixedGraph] = ()
        self._notices: tuple[str, ...] = ()
        self._firm: frozenset[frozenset[str]] | None = frozenset() if resamples else None
        if resamples:
            graphs, self._notices = resampled_graphs(result, sample, resamples, seed, workers, monitor)
        self._shares = graph_shares(result.graph, graphs) if graphs else {}
        with one_blas_thread():
            self._model = result.model(sample.prepared)
            self._covariance = result_covariance(result, sample, self._model)
            self._fitting = Fitting(as_allowed(sample.table, result.settings), sample.prepared, Monitor())

    def answer(self, exposure: str, outcome: str, confidence: float = DEFAULT_CONFIDENCE) -> Answer:
        check_question(self._graph, exposure, outcome)
        graph, sample, ends, own = self._graph, self._sample, (exposure, outcome), NO_EFFECT
        shares: dict[Estimate, float] = defaultdict(float)
        rows = []
        with one_blas_thread():
            if exposure in graph.ancestors(outcome):
                own = estimate_from(self._model, self._covariance, sample, *ends)
            for other, share in self._shares.items():
                # Discovery draws no bows, so every effect is identified.
                each = (
                    own if other == graph else estimate_in(other, self._fitting, sample, *ends) or NO_EFFECT
                )
                shares[each] += share
                rows.append((other, share, each.effect, *interval(each, confidence)))
        (lower, upper), plausible = interval(own, confidence), None
        if rows:
            low, high = mixed_interval(shares, confidence)
            lower, upper = min(lower, low), max(upper, high)
            plausible = pd.DataFrame(rows, columns=["graph", "share", "effect", "lower", "upper"])
        answer = _answer(graph, sample, ends, own, (lower, upper), confidence, plausible, self._notices)
        return replace(answer, firm=self._firm)


def _answer(
    graph: MixedGraph,
    sample: Sample,
    ends: tuple[str, str],
    own: Estimate | None,
    limits: tuple[float, float],
    confidence: float,
    plausible: pd.DataFrame | None,
    notices: tuple[str, ...],
) -> Answer:
    table = sample.table
    # Nothing is left of an exposure that is constant within groups once they are held fixed.
    groups = None if table.group_level[table.names.index(ends[0])] else table.groups
    others = tuple(node for node in graph.nodes if node not in ends)
    return Answer(
        *ends,
        own is not None,
        own.effect if own else np.nan,
        *limits,
        np.nan if own is None or own.direct is None else own.direct,
        regression_slope(table, *ends, ()),
        regression_slope(table, *ends, others),
        confidence,
        graph,
        plausible,
        notices,
        tuple(filter(None, (groups, table.time, *table.adjust))),
        bool(sample.prepared.treatments or (own and own.curved)),
        frozenset(logged_columns(table.checked.notes)),
    )
