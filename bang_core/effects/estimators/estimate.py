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
from bang_core.effects.estimators.adoption import Adoption
from bang_core.effects.estimators.doubly_robust import doubly_robust, suits
from bang_core.effects.estimators.exposure import Contrast, Exposure, exposure_of
from bang_core.effects.estimators.generalised import Generalised, Ratios, hazard_ratios
from bang_core.effects.estimators.learners import Learner
from bang_core.effects.estimators.linear import linear, variables_in
from bang_core.effects.estimators.partialling import is_additive_and_straight, partialled
from bang_core.effects.estimators.records import Grouping, Records
from bang_core.effects.estimators.response import Response
from bang_core.effects.estimators.rows import Rows
from bang_core.effects.estimators.shapes import Kind, Shape, shapes_for, straight_line
from bang_core.graph.identification import identify, identify_arrow
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.paths import causal_paths
from bang_core.stats.families import Family
from bang_core.stats.regression import NoVariation, with_errors_in_terms
from bang_core.tables.screening.survival import horizon_of, pseudo_values

Estimator = Literal[
    "regression", "double machine learning", "doubly robust", "instruments", "linear model",
    "errors in variables", "difference in differences",
]  # fmt: skip
ADJUSTING = ("regression", "double machine learning", "doubly robust")
Gaps = Literal["none", "complete rows", "weighted rows", "imputed"]

FEW_UNITS = 200
_FEWEST_TO_LEARN = 50
_UNITS_PER_TERM = 10
_MOST_STRATA = 5
_SMALL_EXPERIMENT, _FEW_BLOCKS, _BALANCED = 80, 10, 1.75


@dataclass(frozen=True)
class Question:
    exposure: str
    outcome: str
    contrast: Contrast = None
    assigned: bool = False
    seed: int = 0
    straight: bool = False
    """Whether it asks for the best straight line, whatever the shape of the response."""
    label: int = -1
    """For an outcome of labels: the place of the one whose chance is meant."""


@dataclass(frozen=True, eq=False)
class EffectEstimate:
    response: Response
    estimator: Estimator
    form: Shape
    covariates: tuple[str, ...]
    rows: Rows
    grouping: Grouping
    gaps: Gaps
    link: str | None = None
    """The family of the regression, if it is no straight line."""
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
        self.ends = exposure, outcome = question.exposure, question.outcome
        if records.variables[outcome].family == "multinomial":
            records = records.with_label(outcome, question.label % len(records.variables[outcome].labels))
        if exposure in records.dataset.survival:
            raise InputError(
                f"{quoted(exposure)} is a time that is cut short for some rows, so it has no size as a cause."
            )
        self.records, self.question, self._monitor = records, question, monitor
        self.grouping = records.grouping(*self.ends)
        self._with_both = records.complete(self.ends)
        rows = records.rows(*self.ends, (), self._with_both)
        labels, averaged = records.variables[exposure].labels, self.grouping.averaged
        if averaged and not records.is_constant_within(exposure, averaged):
            labels = ()
        self._estimates: dict[tuple[tuple[str, ...], bool], EffectEstimate] = {}
        self.exposure: Exposure = exposure_of(
            exposure, rows.exposure, rows.weights, labels, question.contrast, assigned=question.assigned
        )
        self.shapes = shapes_for(self.exposure, rows.exposure, len(rows), records.without)
        if question.straight and not labels:
            self.shapes = [straight_line(rows.exposure)]
        self.adoption = Adoption.of(records, exposure)
        self.horizon = self._restrict_survival() if outcome in records.dataset.survival else None
        """For a time to an event: the time up to which it is averaged."""

    def _restrict_survival(self) -> float:
        """Each level gets a curve of its own, since they may lose sight of their rows at different rates."""
        (times, events), levels = (
            self.records.dataset.survival[self.ends[1]],
            self.records.variables[self.ends[0]],
        )
        if not self.exposure.has_levels:
            return horizon_of(times)
        arms = [levels.values == level for level in self.exposure.points]
        horizon, values = min(horizon_of(times[arm]) for arm in arms), np.full(len(times), np.nan)
        for arm in arms:
            values[arm] = pseudo_values(times[arm], events[arm], horizon)
        self.records = self.records.with_values({self.ends[1]: values})
        return horizon

    @property
    def usual(self) -> "Estimation":
        """With the default contrast."""
        question = replace(self.question, contrast=None)
        return self if self.question.contrast is None else Estimation(self.records, question, self._monitor)

    @property
    def family(self) -> Family | None:
        """The means of whole groups are amounts, whatever their rows hold."""
        return None if self.grouping.averaged else self.records.variables[self.ends[1]].family

    def ratios(self, estimate: EffectEstimate) -> Ratios | None:
        """Of odds, rates or hazards, with the same things held fixed. None if the outcome has none."""
        rows, shape = estimate.rows, estimate.form
        is_adjusted = estimate.estimator in ADJUSTING
        with suppress(NoVariation, np.linalg.LinAlgError):
            if self.horizon is not None and is_adjusted and not self.grouping.averaged:
                return hazard_ratios(rows, self.exposure, shape, *self.records.dataset.survival[self.ends[1]])
            if self.family and is_adjusted:
                return Generalised(rows, self.family, shape.terms(rows.exposure)).ratios(self.exposure, shape)
        return None

    def adjusted(self, covariates: Sequence[str], *, plain: bool = False) -> EffectEstimate:
        """With `plain`, by one regression with a straight line or a term for each level."""
        key = (*covariates, *self.records.adjust), plain
        if key not in self._estimates:
            self._estimates[key] = self._adjusted(*key)
        return self._estimates[key]

    def _adjusted(self, covariates: tuple[str, ...], plain: bool) -> EffectEstimate:
        is_measured = all(self.records.variables[name].errors is None for name in (self.ends[0], *covariates))
        rows, treatment = self._rows(covariates, may_impute=is_measured and self.horizon is None)
        shapes = self.shapes[:1] if plain else self.shapes
        try:
            if self.adoption is not None or not is_measured:
                return replace(self._by_design(rows, covariates), gaps=treatment)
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

    def _by_design(self, rows: Rows, covariates: tuple[str, ...]) -> EffectEstimate:
        """For a policy that is adopted for good, or for hidden causes that are measured with error."""
        shape = self.shapes[0]
        terms, points = shape.terms(rows.exposure), shape.terms(self.exposure.points)
        estimator: Estimator = "errors in variables"
        if self.adoption is not None:
            fit, estimator = self.adoption.after([0], self.ends[1], covariates), "difference in differences"
        else:
            raw = np.column_stack([rows.outcome, terms, rows.covariates])
            errors = (
                self.records.errors_in(rows, terms.shape[1], self.ends[0])
                * raw[:, 1:].var(axis=0)
                * (not self.grouping.averaged)
            )
            left = rows.allowed(raw)
            fit = with_errors_in_terms(rows, left[:, 0], left[:, 1:], errors)
        steps, size = points - points[self.exposure.start], terms.shape[1]
        covariance = steps @ fit.covariance[:size, :size] @ steps.T
        response = Response.of(self.exposure, steps @ fit.coefficients[:size], covariance, fit.n_free, 1)
        return EffectEstimate(response, estimator, shape, covariates, rows, self.grouping, "none")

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
            if self.records.variables[name].by_level:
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
        if self._is_small_and_balanced(rows):
            rows = replace(rows, pooled=True, clusters=None)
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

    def _is_small_and_balanced(self, rows: Rows) -> bool:
        """Randomising then justifies one pooled error, where robust ones would rest on a few rows each."""
        sizes = np.unique(rows.exposure, return_counts=True)[1]
        is_small = len(rows) <= _SMALL_EXPERIMENT and not rows.serial and not np.ptp(rows.weights)
        # Many rows of one arm in a block would show how its effect differs between blocks.
        is_blocked = rows.clusters is None or (rows.n_units < _FEW_BLOCKS and sizes.max() <= 2 * rows.n_units)
        is_even = self.exposure.has_levels and sizes.max() <= _BALANCED * sizes.min()
        return bool(self.question.assigned and is_small and is_blocked and is_even)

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

    def _by_family(
        self, rows: Rows, shapes: Sequence[Shape], covariates: tuple[str, ...], plain: bool
    ) -> EffectEstimate | None:
        """None if the rows are too few for the outcome's own regression, or speak against it."""
        if self.family not in ("logistic", "Poisson") or rows.pooled or "curves" in self.records.without:
            return None
        assert self.family is not None
        with suppress(NoVariation):
            model, shape = Generalised(rows, self.family, shapes[0].terms(rows.exposure)), shapes[0]
            if not plain:
                linked = partialled(working := model.working_rows(), self.exposure, shapes, None)
                if linked.modifiers or (
                    self._may_learn(rows) and not is_additive_and_straight(working, shapes)
                ):
                    return None
                if (shape := linked.shape) is not shapes[0]:
                    model = Generalised(rows, self.family, shape.terms(rows.exposure))
            line = partialled(rows, self.exposure, [shape], None, modified=False)
            response = model.response(self.exposure, shape, straight=self.question.straight)
            response = replace(response, noise=line.response.noise, influence=line.response.influence)
            family = model.fit.family
            return EffectEstimate(
                response,
                "regression",
                shape,
                covariates,
                rows,
                self.grouping,
                "none",
                family,
                (),
                line.unreached,
            )
        return None

    def _estimate(
        self, rows: Rows, shapes: Sequence[Shape], covariates: tuple[str, ...], plain: bool
    ) -> EffectEstimate:
        plain = plain or "curves" in self.records.without
        if (own := self._by_family(rows, shapes, covariates, plain)) is not None:
            return own
        learner, may_learn = None, not plain and self._may_learn(rows)
        # The plain regression stands until the data speak against it. It is then the path coefficient too.
        has_many = may_learn and len(rows) >= FEW_UNITS
        needs_more = (has_many and self.family in ("logistic", "Poisson")) or (
            may_learn and not is_additive_and_straight(rows, shapes)
        )
        fit = None if needs_more else partialled(rows, self.exposure, shapes, None, modified=not plain)
        if fit is None or (has_many and fit.modifiers):
            learner = self._learner(rows)
            fit = partialled(rows, self.exposure, shapes, learner)
        elif fit.modifiers and self.question.assigned:
            # The analysis of covariance already gives an experiment's mean effect, and is what was planned.
            plainly = partialled(rows, self.exposure, [fit.shape], None, modified=False)
            fit = replace(fit, response=plainly.response)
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
