"""One effect: choosing its rows and its estimator, and keeping an account of what was run."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.monitor import Monitor
from bang_core.base.wording import named, quoted
from bang_core.effects.estimators import gaps
from bang_core.effects.estimators.doubly_robust import doubly_robust, suits
from bang_core.effects.estimators.exposure import Contrast, Exposure, exposure_of
from bang_core.effects.estimators.learners import Learner
from bang_core.effects.estimators.linear import linear, variables_in
from bang_core.effects.estimators.links import Link
from bang_core.effects.estimators.partialling import is_additive_and_straight, partialled
from bang_core.effects.estimators.records import Grouping, Records
from bang_core.effects.estimators.response import Response
from bang_core.effects.estimators.rows import Rows
from bang_core.effects.estimators.shapes import Kind, Shape, shapes_for, straight_line
from bang_core.graph.identification import identify, identify_arrow
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.paths import causal_paths
from bang_core.stats.regression import NoVariation

Estimator = Literal["regression", "double machine learning", "doubly robust", "instruments", "linear model"]
Gaps = Literal["none", "complete rows", "weighted rows", "imputed"]

FEW_UNITS = 200
_FEWEST_TO_LEARN = 50
_UNITS_PER_TERM = 10
_MOST_STRATA = 5


@dataclass(frozen=True)
class Question:
    exposure: str
    outcome: str
    contrast: Contrast = None
    assigned: bool = False
    seed: int = 0
    straight: bool = False
    """Whether it asks for the best straight line, whatever the shape of the response."""


@dataclass(frozen=True, eq=False)
class EffectEstimate:
    response: Response
    estimator: Estimator
    form: Shape
    covariates: tuple[str, ...]
    rows: Rows
    grouping: Grouping
    gaps: Gaps
    link: Link | None = None
    modifiers: tuple[str, ...] = ()
    """The covariates with which the effect differs, the clearest first."""
    unreached: float = 0.0
    """The share of the rows that are very unlikely to have one of the contrast's two values."""
    instruments: tuple[str, ...] = ()
    strength: float | None = None
    """The instruments' F statistic."""

    @property
    def shape(self) -> Kind:
        return self.form.kind

    @property
    def span(self) -> float:
        """Between the contrast's ends. Ordered labels are one apart."""
        compared = self.response.exposure
        return float(compared.points[compared.end] - compared.points[compared.start])


class Estimation:
    """Estimates of one question under different assumptions, all for the same contrast."""

    def __init__(self, records: Records, question: Question, monitor: Monitor) -> None:
        self.records, self.question, self._monitor = records, question, monitor
        self.ends = question.exposure, question.outcome
        self.grouping = records.grouping(*self.ends)
        self._with_both = records.complete(self.ends)
        rows = records.rows(*self.ends, (), self._with_both)
        labels, averaged = records.variables[question.exposure].labels, self.grouping.averaged
        if averaged and not records.is_constant_within(question.exposure, averaged):
            if len(labels) > 2:
                raise InputError(
                    f"{quoted(question.exposure)} varies within the groups of {quoted(averaged)}, so it "
                    "cannot cause what is constant there."
                )
            labels = ()
        self._estimates: dict[tuple[tuple[str, ...], bool], EffectEstimate] = {}
        self.exposure: Exposure = exposure_of(
            question.exposure, rows.exposure, rows.weights, labels, question.contrast
        )
        self.shapes = shapes_for(self.exposure, rows.exposure, len(rows), records.without)
        if question.straight:
            self.shapes = [straight_line(rows.exposure)]

    def adjusted(self, covariates: Sequence[str], *, plain: bool = False) -> EffectEstimate:
        """With `plain`, by one regression with a straight line or a term for each level."""
        key = (*covariates, *self.records.adjust), plain
        if key not in self._estimates:
            self._estimates[key] = self._adjusted(*key)
        return self._estimates[key]

    def _adjusted(self, covariates: tuple[str, ...], plain: bool) -> EffectEstimate:
        rows, treatment = self._rows(covariates, may_impute=True)
        shapes = self.shapes[:1] if plain else self.shapes
        try:
            if treatment != "imputed":
                if (
                    self.question.straight
                    and self.records.adjust
                    and not is_additive_and_straight(rows, shapes)
                ):
                    rows = self._rows(covariates, may_impute=False, curved=self.records.adjust)[0]
                return replace(self._estimate(rows, shapes, covariates, plain), gaps=treatment)
            drawn = list(gaps.imputations(rows, shapes[-1].terms(rows.exposure), self.question.seed))
            shape = partialled(drawn[0], self.exposure, shapes, None, modified=False).shape
            estimates = [self._estimate(each, [shape], covariates, plain=True) for each in drawn]
            response = gaps.pooled([each.response for each in estimates])
            return replace(estimates[0], response=response, gaps=treatment)
        except NoVariation as error:
            allowed = [*covariates, self.grouping.within, self.records.time]
            allowing = f", allowing for {named(filter(None, allowed))}" * any(allowed)
            raise InputError(
                f"Cannot estimate the effect of {quoted(self.ends[0])}{allowing}. {error}"
            ) from error

    def refitted(self, estimate: EffectEstimate, without: str = "") -> Response:
        """By one regression with the same shape on the same rows, perhaps with a covariate left out."""
        rows = estimate.rows.without(without)
        return partialled(rows, self.exposure, [estimate.form], None, modified=False).response

    def by_level(self, estimate: EffectEstimate) -> dict[str, Response]:
        """By partialling out, within each level of the first modifier or each third of its rows."""
        name, rows = estimate.modifiers[0], estimate.rows
        if self.grouping.averaged:
            return {}
        variable = self.records.variables[name]
        responses = {}
        for words, members in _strata(variable.values[rows.positions], variable.labels).items():
            some = rows.take(members)
            if some.n_units > 1 and len(some) > 2 * _UNITS_PER_TERM:
                some = some if np.ptp(variable.values[some.positions]) else some.without(name)
                with suppress(NoVariation):
                    responses[words] = partialled(
                        some, self.exposure, [estimate.form], self._learner(some)
                    ).response
        return responses

    def linear(self, graph: MixedGraph, *, direct: bool = False) -> EffectEstimate | None:
        """None if the linear model does not identify the effect either."""
        (exposure, outcome), find = self.ends, identify_arrow if direct else identify
        varying = self.records.varying(graph.nodes, self.grouping)
        upstream = [v for v in varying if v == outcome or v in graph.ancestors(outcome)]
        recipe = find(graph.subgraph(upstream), *self.ends) or find(graph.subgraph(varying), *self.ends)
        if recipe is None and find(graph, *self.ends) is None:
            return None
        if recipe is None:
            raise InputError(
                "Past a bow, this effect would rest on a column that is constant within groups. Keep one row "
                "for each group, and name no groups."
            )
        others = variables_in(recipe)
        for name in (exposure, *others):
            if not self.records.variables[name].ordered:
                raise InputError(
                    f"This effect needs the linear model, which cannot use the labels of {quoted(name)}."
                )
        rows, treatment = self._rows((*others, *self.records.adjust), may_impute=False)
        on_paths = {
            name
            for edge in ([self.ends] if direct else causal_paths(graph, *self.ends).directed)
            for name in edge
        }
        fit = linear(rows, self.exposure, recipe, on_paths)
        return EffectEstimate(
            fit.response,
            "instruments" if fit.instruments else "linear model",
            straight_line(rows.exposure),
            self.records.adjust,
            rows,
            self.grouping,
            treatment,
            instruments=fit.instruments,
            strength=fit.strength,
        )

    def _rows(
        self, covariates: Sequence[str], *, may_impute: bool, curved: Sequence[str] = ()
    ) -> tuple[Rows, Gaps]:
        self._monitor.check()
        records = self.records
        complete = records.complete([*self.ends, *covariates])
        may_impute = may_impute and "gaps" not in records.without
        if may_impute and not self.grouping.averaged and self._imputes(covariates, complete):
            rows = records.rows(*self.ends, covariates, self._with_both)
            if (~np.isnan(rows.covariates)).sum(axis=0).min() > 2 * _UNITS_PER_TERM:
                return rows, "imputed"
        rows = records.rows(*self.ends, covariates, complete, curved)
        if not np.ptp(rows.outcome) or not np.ptp(rows.exposure):
            flat = self.ends[bool(np.ptp(rows.exposure))]
            raise InputError(f"{quoted(flat)} has only one value in the rows that can be used.")
        if len(complete) == len(records.usable):
            return rows, "none"
        weighted = (
            None
            if "gaps" in records.without or self.grouping.averaged
            else gaps.standing_for_all(records, rows, complete)
        )
        return (rows, "complete rows") if weighted is None else (weighted, "weighted rows")

    def _imputes(self, covariates: Sequence[str], complete: Array) -> bool:
        """Cells are drawn along straight lines, so not if the complete rows speak against those."""
        if not gaps.too_few_complete(len(complete), len(self._with_both)):
            return False
        return len(complete) < _FEWEST_TO_LEARN or is_additive_and_straight(
            self.records.rows(*self.ends, covariates, complete), self.shapes
        )

    def _may_learn(self, rows: Rows) -> bool:
        enough = len(rows) >= max(_FEWEST_TO_LEARN, _UNITS_PER_TERM * len(rows.owners))
        return bool(rows.owners) and enough and not self.question.assigned

    def _learner(self, rows: Rows) -> Learner | None:
        """None if straight lines are to be used."""
        return Learner(rows, self.question.seed, self._monitor) if self._may_learn(rows) else None

    @property
    def _has_link(self) -> bool:
        return self.records.dataset.design[self.ends[1]].kind in ("yes or no", "count")

    def _estimate(
        self, rows: Rows, shapes: Sequence[Shape], covariates: tuple[str, ...], plain: bool
    ) -> EffectEstimate:
        plain = plain or "curves" in self.records.without
        learner, may_learn = None, not plain and self._may_learn(rows)
        # The plain regression stands until the data speak against it. It is then the path coefficient too.
        has_many = may_learn and len(rows) >= FEW_UNITS
        needs_more = (has_many and self._has_link) or (
            may_learn and not is_additive_and_straight(rows, shapes)
        )
        fit = None if needs_more else partialled(rows, self.exposure, shapes, None, modified=not plain)
        if fit is None or (has_many and fit.modifiers):
            learner = self._learner(rows)
            fit = partialled(rows, self.exposure, shapes, learner)
        estimate = EffectEstimate(
            fit.response,
            "regression" if learner is None else "double machine learning",
            fit.shape,
            covariates,
            rows,
            self.grouping,
            "none",
            fit.link,
            tuple(dict.fromkeys(rows.owners[term] for term in fit.modifiers)),
            fit.unreached,
        )
        if learner is None or not suits(rows, self.exposure, learner):
            return estimate
        response, unreached, link = doubly_robust(rows, self.exposure, learner)
        return replace(estimate, response=response, estimator="doubly robust", unreached=unreached, link=link)


def _strata(values: Array, labels: Sequence[str]) -> dict[str, Array]:
    levels = np.unique(values)
    if labels or len(levels) <= _MOST_STRATA:
        return {labels[int(level)] if labels else f"{level:g}": values == level for level in levels}
    low, high = np.quantile(values, [1 / 3, 2 / 3], method="lower")
    strata = {
        f"up to {low:.3g}": values <= low,
        f"{low:.3g} to {high:.3g}": (low < values) & (values <= high),
        f"above {high:.3g}": values > high,
    }
    return {words: members for words, members in strata.items() if members.any()}
