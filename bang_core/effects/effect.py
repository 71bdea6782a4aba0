"""How much does X affect Y? The total effect in a given or a discovered graph."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bang_core.base.arguments import check_type, check_whole
from bang_core.base.errors import InputError
from bang_core.base.monitor import Cancel, Monitor, Progress
from bang_core.base.threads import one_blas_thread
from bang_core.base.wording import listed, named, quoted
from bang_core.discovery.confidence import edge_confidence
from bang_core.discovery.given import dataset_for, design_settings
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.discovery.record.found import Discovery
from bang_core.discovery.record.settings import Settings, as_words
from bang_core.discovery.run import search
from bang_core.effects.adjusting import is_only_path, out_of_reach, with_arrow
from bang_core.effects.answer import Answer
from bang_core.effects.choosing import adjusted_estimate, assigned_estimate, direct_estimate, total_estimate
from bang_core.effects.doubt import DEFAULT_RESAMPLES, plausible_graphs
from bang_core.effects.estimators.estimate import EffectEstimate, Estimation, Question
from bang_core.effects.estimators.exposure import Contrast, Exposure
from bang_core.effects.estimators.records import Records
from bang_core.effects.levels import survival_curves
from bang_core.effects.methods import has_robustness, methods_of, supposition
from bang_core.effects.phrases import has_sign, logged_name, number, outcome_name, sentences
from bang_core.effects.readings import OPEN, Reading, readings_of
from bang_core.effects.regressions import regression_slope
from bang_core.effects.scrutiny import Scrutiny, scrutinize
from bang_core.effects.sizes import DEFAULT_CONFIDENCE, check_confidence
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.graph.paths import causal_paths, check_question
from bang_core.tables.dataset import Data, Dataset, dataset_of
from bang_core.tables.frames import Names, find_column
from bang_core.tables.notes import Note

_BANG = "BANG (Wang and Drton, 2023)"
_JUDGED = f"a neural network, trained on simulated tables, that weighs {_BANG} against other evidence"
_UNWEIGHTED = "The search for the graph counted every row alike, so with weights no link is taken as firm."


def estimate_effect(
    result_or_graph: Discovery | MixedGraph,
    frame: Data,
    exposure: str,
    outcome: str,
    *,
    contrast: Contrast = None,
    weights: str | None = None,
    assigned: Names = (),
    groups: Names = None,
    time: str | None = None,
    adjust: Names = (),
    event: str | None = None,
    level: str | None = None,
    without: Names = (),
    confidence: float = DEFAULT_CONFIDENCE,
    resamples: int = DEFAULT_RESAMPLES,
    seed: int = 0,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Answer:
    """How much the mean of `outcome` changes, in the table's units, if `exposure` is set to another value.

    The graph says what to adjust for, and the effect is then estimated on the values as recorded, allowing
    for curves and interactions. If no adjustment removes the confounding, the linear model or an instrument
    may still give the effect. If neither does, the answer is not `identified` and has no number.

    Args:
        result_or_graph: a graph is taken as given. For what `discover` returned, the effect is given under
            each reading that the data leave open, such as that the outcome comes first.
        frame: the table. For a result, the one that it was found from.
        exposure: the variable that is changed.
        outcome: the variable that responds.
        contrast: the exposure's two values, from and to. By default its first and last level or, for an
            amount, its lower and upper quartile.
        weights: a column of sampling weights.
        assigned: for a graph, the variables that were set at random or by design.
        event: if `outcome` is a time to an event, the column that says whether it ended in it. It is guessed
            if both have such names. The change is then in the restricted mean time.
        level: if `outcome` holds labels, the one whose chance is meant; by default the last.
        groups, time, adjust, without: for a graph, as for `discover`. A result has its own. Without
            "curves", the estimate is one straight regression.
        confidence: the interval's level.
        resamples: the number of plausible graphs that are drawn; 0 takes a discovered graph as given.
        seed: draws those graphs, and chooses the folds for cross-fitting.
        progress, cancel: as for `discover`.

    Returns:
        An `Answer`. `change` is the effect of the `contrast`, and `effect`, `lower` and `upper` are that
        change for each unit of the exposure. It also has the dose-response `curve`, the `readings`, any
        `warnings`, the `robustness` value and a `methods` paragraph.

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
    check_type("result_or_graph", result_or_graph, Discovery | MixedGraph, "a Result or a MixedGraph")
    check_confidence(confidence)
    check_whole("resamples", resamples, 0)
    check_whole("seed", seed, 0)
    monitor, settings = Monitor(progress, cancel), design_settings(groups, time, adjust, without, weights)
    assigned = as_words("assigned", assigned)
    check_type("event", event, str | None, "the name of a column")
    monitor.report(0, "Reading the columns")
    ending = {} if event is None else {"event": event, "outcomes": outcome}
    if isinstance(result_or_graph, MixedGraph):
        check_question(result_or_graph, exposure, outcome)
        given = GivenGraph.reading(result_or_graph, frame, settings, assigned, **ending)
        return given.answer(exposure, outcome, confidence, contrast, seed, monitor, level)
    result = _with_ends(result_or_graph, frame, (exposure, outcome), event, monitor.portion(0, 0.1))
    for name in ("groups", "time", "adjust", "without"):
        if (value := getattr(settings, name)) and set(as_words(name, value)) != set(
            as_words(name, getattr(result.settings, name))
        ):
            raise InputError(f"A result keeps the `{name}` that it was found with. Give it to discover.")
    if not set(assigned) <= set(result.settings.assigned):
        raise InputError(
            "A result keeps what it was told is assigned. Give discover Knowledge(assigned=...)."
        )
    found = FoundGraph.of(
        result, frame, resamples, seed, weights, progress=monitor.portion(0, 0.2).progress, cancel=cancel
    )
    return found.answer(exposure, outcome, confidence, contrast, seed, monitor, level)


def _with_ends(result: Discovery, frame: Data, ends: Edge, event: str | None, monitor: Monitor) -> Discovery:
    """The search is made again if it left out a column that is now asked about, or did not know of the
    event."""
    if set(ends) <= set(result.nodes) and event in (None, result.design.censored.get(ends[1])):
        return result
    dataset = result.dataset(frame)
    design = (
        dataset.design
        if event is None
        else dataset.design.with_event(find_column(dataset.cells, event), ends[1])
    )
    for name in (name for name in map(dataset.node_of, ends) if name in design):
        if design[name].role == "event":
            raise InputError(
                f"{quoted(name)} only says whether {quoted(design[name].ends)} ended in the event. Rows were "
                f"watched for different lengths of time, so ask about {quoted(design[name].ends)}."
            )
        if design[name].role == "left out":
            design = design.with_role(name, "outcome")
    if design == dataset.design:
        return result
    again = dataset_of(dataset.cells, design=design, limits=dataset.limits)
    return search(again, result.settings, monitor)


class GivenGraph:
    """A graph and its table, read once for any number of questions."""

    def __init__(
        self, graph: MixedGraph, dataset: Dataset, without: Collection[str], assigned: tuple[str, ...]
    ) -> None:
        for name in assigned:
            if causes := sorted(graph.parents(name) | graph.siblings(name)):
                raise InputError(
                    f"{quoted(name)} was assigned, but the graph has edges into it from {named(causes)}."
                )
        self._graph, self._assigned = graph, assigned
        self._source = "The causal graph was taken as given."
        with one_blas_thread():
            self._records = Records(dataset, without)

    @staticmethod
    def reading(
        graph: MixedGraph, data: Data, settings: Settings, assigned: tuple[str, ...] = (), **more: Any
    ) -> "GivenGraph":
        return GivenGraph(graph, dataset_for(graph, data, settings, **more), settings.without, assigned)

    def compared(self, exposure: str, outcome: str) -> Exposure:
        """The exposure's levels or range, with the usual contrast."""
        return Estimation(
            self._records, Question(exposure, outcome, assigned=exposure in self._assigned), Monitor()
        ).exposure

    def answer(
        self,
        exposure: str,
        outcome: str,
        confidence: float = DEFAULT_CONFIDENCE,
        contrast: Contrast = None,
        seed: int = 0,
        monitor: Monitor | None = None,
        level: str | None = None,
    ) -> Answer:
        merged, variables = self._records.dataset.merged, self._records.variables
        if exposure in merged:
            exposure, label = merged[exposure]
            contrast = contrast or (next(x for x in variables[exposure].labels if x != label), label)
        outcome, level = merged.get(outcome, (outcome, level))
        check_question(self._graph, exposure, outcome)
        if level is not None and (level not in variables[outcome].labels or not variables[outcome].by_level):
            raise InputError(f"{quoted(level)} is not one of three or more labels of {quoted(outcome)}.")
        monitor = monitor or Monitor()
        monitor.report(0.2, "Estimating the effect")
        question = Question(exposure, outcome, contrast, exposure in self._assigned, seed)
        question = replace(question, label=variables[outcome].labels.index(level)) if level else question
        with one_blas_thread():
            return self._answer(Estimation(self._records, question, monitor), confidence)

    def _answer(self, estimation: Estimation, confidence: float) -> Answer:
        graph, (exposure, outcome) = self._graph, estimation.ends
        if exposure in graph.ancestors(outcome):
            own = total_estimate(estimation, graph)
            answer = self._described(estimation, own, own, confidence)
            unknown: dict[str, Any] = dict.fromkeys(("effect", "lower", "upper", "direct"), np.nan)
            return answer if own else replace(answer, identified=False, **unknown)
        supposed = None
        if outcome not in graph.ancestors(exposure):
            supposed = adjusted_estimate(estimation, with_arrow(graph, exposure, outcome))
        return self._described(estimation, None, supposed, confidence)

    def _described(
        self,
        estimation: Estimation,
        own: EffectEstimate | None,
        shown: EffectEstimate | None,
        confidence: float,
    ) -> Answer:
        """`own` is None if the effect is zero in the graph. Then `shown` supposes that it is not."""
        records, ends, span = estimation.records, estimation.ends, estimation.exposure.span
        lower, upper = sorted(end / span for end in own.response.limits(confidence)) if own else (0.0, 0.0)
        scrutiny = scrutinize(estimation, shown, confidence) if shown else Scrutiny()
        supposing = (
            supposition(self._graph, *ends, shown) if shown and not estimation.question.assigned else ""
        )
        design = (*records.groups, records.time, *records.adjust, records.weighted_by)
        return Answer(
            *ends,
            identified=True,
            effect=own.response.change / span if own else 0.0,
            lower=lower,
            upper=upper,
            direct=self._direct(estimation, own) if own else 0.0,
            unadjusted=regression_slope(records, *ends, ()),
            fully_adjusted=regression_slope(records, *ends, [v for v in self._graph.nodes if v not in ends]),
            confidence=confidence,
            graph=self._graph,
            compared=estimation.exposure,
            estimate=shown,
            scrutiny=scrutiny,
            remarks=(*(Note("other", each) for each in scrutiny.notes), *records.notes),
            methods=sentences(
                self._source, supposing, methods_of(estimation, shown, confidence) if shown else ""
            ),
            allowed_for=tuple(filter(None, design)),
            robustness=shown.response.robustness() if shown and has_robustness(estimation, shown) else np.nan,
            names=(logged_name(ends[0], estimation), outcome_name(estimation)),
            ratios=estimation.ratios(shown) if shown else None,
            survival=survival_curves(estimation),
            assigned=estimation.question.assigned,
            in_series=bool(records.time),
        )

    def _direct(self, estimation: Estimation, total: EffectEstimate) -> float:
        graph, ends, span = self._graph, estimation.ends, estimation.exposure.span
        arrows = causal_paths(graph, *ends).directed
        if len(arrows) <= 1:
            return total.response.change / span
        if ends not in arrows:
            return 0.0
        with suppress(InputError):
            if (direct := direct_estimate(estimation, graph)) is not None:
                return direct.response.change / span
        return np.nan


class FoundGraph(GivenGraph):
    """A discovered graph with its plausible ones, drawn once for any number of questions."""

    def __init__(
        self,
        graph: MixedGraph,
        dataset: Dataset,
        settings: Settings,
        chances: pd.DataFrame | None,
        resamples: int = DEFAULT_RESAMPLES,
        seed: int = 0,
    ) -> None:
        """`chances` is what `edge_confidence` gives. Without it, the graph is taken as given."""
        super().__init__(graph, dataset, settings.without, settings.assigned)
        self._source = (
            f"The causal graph was found from the same data by {_JUDGED if settings.refine else _BANG}."
        )
        self._chances, self._knowledge = chances, (settings.knowledge or Knowledge()).matched(graph.nodes)
        self._plausible = {} if chances is None else plausible_graphs(graph, chances, resamples, seed)
        if chances is None:
            self._source += " It was then taken as given."
        else:
            self._source += (
                f" We drew {resamples:,} graphs from the chances that the software gives each pair's "
                f"relation, and report each reading of the pair that at least {OPEN:.0%} of them allow."
            )

    @classmethod
    def of(
        cls,
        result: Discovery,
        frame: Data,
        resamples: int = DEFAULT_RESAMPLES,
        seed: int = 0,
        weights: str | None = None,
        *,
        progress: Progress | None = None,
        cancel: Cancel | None = None,
    ) -> "FoundGraph":
        """Data other than the result's is refused."""
        dataset = result.dataset(frame)
        if weights in result.nodes:
            raise InputError(f"{quoted(weights)} is in the graph. Give it to discover as the weights too.")
        if weights:
            design = dataset.design.with_role(find_column(dataset.cells, weights), "weights")
            dataset = replace(
                dataset_of(dataset.cells, design=design, codes=dataset.codes), notes=dataset.notes
            )
        chances = result.chances if resamples else None
        if resamples and chances is None:
            chances = edge_confidence(result, frame, progress=progress, cancel=cancel)
        return cls(result.graph, dataset, result.settings, chances, resamples, seed)

    def _answer(self, estimation: Estimation, confidence: float) -> Answer:
        if not self._plausible and not estimation.question.assigned:
            return super()._answer(estimation, confidence)
        (exposure, outcome), plausible = estimation.ends, self._plausible or {self._graph: 1.0}
        unaffected = out_of_reach(self._knowledge, self._graph.nodes, exposure)
        if outcome in unaffected:
            answer, only = (
                self._described(estimation, None, None, confidence),
                Reading("reverse", plausible),
            )
            return replace(answer, all_readings=(only,), firm=frozenset(), ruled_out=True).rated(
                self._chances
            )
        if estimation.question.assigned:
            readings = [Reading("first", plausible, assigned_estimate(estimation, self._knowledge))]
        else:
            readings = readings_of(estimation, self._graph, self._plausible, unaffected)
        own = next(each for each in readings if self._graph in each.graphs)
        answer = self._described(estimation, own.estimate, own.estimate or readings[0].estimate, confidence)
        answer = replace(answer, all_readings=tuple(readings), firm=frozenset())
        if self._records.weighted_by:
            answer = replace(answer, remarks=(*answer.remarks, Note("other", _UNWEIGHTED)))
        else:
            answer = answer.rated(self._chances)
        answer = replace(answer, on_arrow=self._on_arrow(estimation, own.estimate))
        limits = [answer.lower, answer.upper]
        for reading in answer.standing.open:
            ends = reading.estimate.response.limits(confidence) if reading.estimate else (0.0, 0.0)
            limits += [end / estimation.exposure.span + 0.0 for end in ends]
        return replace(answer, lower=min(limits), upper=max(limits))

    def _on_arrow(self, estimation: Estimation, total: EffectEstimate | None) -> str:
        """Why an arrow that is the only path can have another size than the total effect."""
        if (
            total is None
            or not has_sign(total)
            or estimation.question.assigned
            or not is_only_path(self._graph, *estimation.ends)
        ):
            return ""
        arrow = direct_estimate(estimation, self._graph)
        if arrow is None or not (held := [name for name in arrow.covariates if name not in total.covariates]):
            return ""
        return (
            "This is the total effect. The direct one on the arrow, "
            f"{number(arrow.response.change / estimation.exposure.span)} "
            f"for each unit, also holds {listed(held)} fixed, which may come after {estimation.ends[0]}."
        )
