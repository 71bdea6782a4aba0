"""What an experiment was run to find out: the effect of each assigned column, from the design alone."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.monitor import Monitor
from bang_core.base.threads import one_blas_thread
from bang_core.base.wording import counted, listed
from bang_core.discovery.knowledge.name_order import seems_fixed
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.discovery.record.found import Discovery
from bang_core.effects import phrases
from bang_core.effects.adjusting import out_of_reach
from bang_core.effects.choosing import assigned_estimate
from bang_core.effects.estimators.estimate import EffectEstimate, Estimation, Question
from bang_core.effects.estimators.records import Records
from bang_core.effects.levels import Curve, Level, finite, levels_of, survival_curves
from bang_core.effects.scrutiny import one_row
from bang_core.stats.regression import Coefficient, Fit, regress
from bang_core.tables.dataset import Dataset

_CLEAR = 0.01
_MOST_LABELS = 6
_COLUMNS = ["treatment", "outcome", "level", "reference", "change", "lower", "upper", "p_value"]


@dataclass(frozen=True)
class Mean:
    """Of an arm or, with an `other` factor's level, of a cell."""

    level: str
    other: str
    mean: float | None
    lower: float | None
    upper: float | None


@dataclass(frozen=True)
class Comparison:
    treatment: str
    outcome: str
    sentence: str
    levels: tuple[Level, ...] = ()
    """Empty if the answer was declined."""
    measure: str = ""
    """What changes, as the sentence calls it."""
    p_value: float | None = None
    """For all the arms together."""
    means: tuple[Mean, ...] = ()
    curves: tuple[Curve, ...] = ()
    ratios: tuple[float | None, ...] = ()
    other: str = ""
    """For an interaction: the second factor."""
    remark: str = ""


@dataclass(frozen=True)
class Experiment:
    comparisons: tuple[Comparison, ...] = ()
    interactions: tuple[Comparison, ...] = ()
    balance: tuple[Comparison, ...] = ()
    """The arms' means of what was put earlier."""
    remark: str = ""

    @property
    def leading(self) -> list[Comparison]:
        """A clear interaction comes before its factors' average effects."""
        return [*(each for each in self.interactions if each.means), *self.comparisons]

    @property
    def table(self) -> pd.DataFrame:
        rows = [
            vars(each) | vars(level) | {"ratio": ratio}
            for each in self.comparisons
            for level, ratio in zip(each.levels, each.ratios or [None] * len(each.levels), strict=True)
        ]
        numbers = [*_COLUMNS[4:], "ratio"]
        return pd.DataFrame(rows, columns=[*_COLUMNS, "ratio", "measure"]).astype(
            dict.fromkeys(numbers, float)
        )


def experiment_of(found: Discovery, dataset: Dataset, confidence: float) -> Experiment:
    known, named = found.settings.knowledge or Knowledge(), dataset.design.having("outcome")
    if not known.assigned:
        return Experiment()
    comparisons, interactions, balance = [], [], []
    with one_blas_thread():
        records = Records(dataset, found.settings.without)
        others = [name for name in found.nodes if name not in known.assigned]
        earlier = [
            x for x in others if all(x in out_of_reach(known, found.nodes, arm) for arm in known.assigned)
        ]
        outcomes = [name for name in named or others if name in others and name not in earlier]
        for outcome in outcomes:
            comparisons += [
                each for arm in known.assigned for each in _compared(records, known, arm, outcome, confidence)
            ]
            for factors in combinations(known.assigned, 2):
                with suppress(InputError):
                    interactions.append(_interaction(records, known, factors, outcome, confidence))
        for name in earlier:
            balance += [
                replace(each, sentence="", levels=(), ratios=(), remark="")
                for each in _compared(records, Knowledge(), known.assigned[0], name, confidence)
            ]
    remark = "This rests on the assignment, whatever the graph shows."
    if not named and len(outcomes) > 1:
        fixed = seems_fixed(outcomes)
        comparisons.sort(
            key=lambda each: (each.outcome in fixed, 1 if each.p_value is None else each.p_value)
        )
        remark += (
            f" No outcome was named, so {counted(len(outcomes), 'variable')} were looked at. About one in "
            "twenty differs by chance, and one that was measured before the treatment cannot be its effect."
        )
    return Experiment(tuple(comparisons), tuple(interactions), tuple(balance), remark)


def _compared(
    records: Records, known: Knowledge, arm: str, outcome: str, confidence: float
) -> Iterator[Comparison]:
    """An outcome of a few labels gets a comparison for the chance of each."""
    variable = records.variables[outcome]
    for label in range(min(len(variable.labels), _MOST_LABELS)) if variable.family == "multinomial" else [-1]:
        try:
            estimation = Estimation(records, Question(arm, outcome, assigned=True, label=label), Monitor())
            yield _comparison(estimation, assigned_estimate(estimation, known), confidence)
        except InputError as error:
            yield Comparison(arm, outcome, f"The effect of {arm} on {outcome} is not given. {error}")
            return


def _comparison(estimation: Estimation, estimate: EffectEstimate, confidence: float) -> Comparison:
    compared, rows, measure = estimation.exposure, estimate.rows, phrases.outcome_name(estimation)
    levels, ratios = levels_of(estimate, confidence), estimation.ratios(estimate)
    said = phrases.claim(
        estimate, phrases.logged_name(compared.name, estimation), measure, confidence, assigned=True
    )
    p_value, remarks = levels[0].p_value, [one_row(estimation, estimate, confidence)]
    if len(levels) > 1:
        terms = estimate.form.terms(rows.exposure)
        joint = regress(
            rows, rows.standardized(rows.outcome[:, None])[:, 0], terms, rows.standardized(rows.covariates)
        )
        p_value = joint.p_value
        remarks.insert(0, f"For all {len(levels) + 1} arms together, {_test_text(joint)}.")
    held = [*estimate.covariates, *filter(None, [estimate.grouping.within])]
    remarks.append(f"It allows for {listed(held)}." * bool(held))
    remarks.append(f"Each {estimate.grouping.averaged} counts once." * bool(estimate.grouping.averaged))
    places, per = (
        (range(1, len(compared.points)), 1.0) if compared.has_levels else ([compared.end], estimate.span)
    )
    return replace(
        compared_levels(estimation, estimate, confidence),
        sentence=phrases.sentences(
            "Within one time step:" * bool(estimation.records.time),
            phrases.capitalized(said),
            phrases.ratio_text(ratios, confidence),
        ),
        levels=levels,
        p_value=p_value,
        ratios=finite(*(ratios.between(place, confidence, per=per)[0] for place in places)) if ratios else (),
        remark=phrases.sentences(*remarks),
    )


def compared_levels(estimation: Estimation, estimate: EffectEstimate, confidence: float) -> Comparison:
    """Only what was seen at each level: its mean, or its survival."""
    compared, values = estimation.exposure, estimate.rows.exposure
    arms = [(phrases.point_text(compared, at), "", values == x) for at, x in enumerate(compared.points)]
    return Comparison(
        *estimation.ends,
        "",
        measure=phrases.outcome_name(estimation),
        means=_means(estimate, arms, confidence) if compared.has_levels else (),
        curves=survival_curves(estimation),
    )


def _interaction(
    records: Records, known: Knowledge, factors: Sequence[str], outcome: str, confidence: float
) -> Comparison:
    """In a split plot it is judged where the factor that was assigned to the smaller units is."""
    first, second = (Estimation(records, Question(x, outcome, assigned=True), Monitor()) for x in factors)
    if (bool(first.grouping.averaged), len(first.exposure.points)) > (
        bool(second.grouping.averaged),
        len(second.exposure.points),
    ):
        first, second = second, first
    estimate = assigned_estimate(first, known)
    rows, names, measure = estimate.rows, (first.ends[0], second.ends[0]), phrases.outcome_name(first)
    others = records.variables[names[1]].values[rows.positions]
    own, across = first.shapes[0].terms(rows.exposure), second.shapes[0].terms(others)
    held, unit = np.hstack([across, rows.standardized(rows.covariates)]), float(np.ptp(rows.outcome))
    fit = regress(rows, rows.outcome / unit, _products(own, across), np.hstack([own, held]))
    joined, test = " and ".join(names), _test_text(fit)
    found = Comparison(
        names[0],
        outcome,
        f"For {measure}, {joined} show no clear interaction: {test}.",
        (),
        measure,
        fit.p_value,
        other=names[1],
    )
    if fit.p_value >= _CLEAR or not (first.exposure.has_levels and second.exposure.has_levels):
        return (
            found
            if fit.p_value >= _CLEAR
            else replace(found, sentence=f"For {measure}, {joined} interact: {test}.")
        )
    inner, outer = (
        [phrases.point_text(x, at) for at in range(len(x.points))] for x in (first.exposure, second.exposure)
    )
    simple = regress(
        rows, rows.outcome / unit, _products(own, others[:, None] == second.exposure.points), held
    )
    told = []
    for place, (level, at) in enumerate((level, at) for level in inner[1:] for at in outer):
        size = simple.coefficient(place)
        limits = phrases.limits_text(*(end * unit for end in size.limits(confidence)))
        told.append(
            f"{phrases.signed(size.value * unit)} ({limits}) {f'for {level} ' * (len(inner) > 2)}with {at}"
        )
    cells = [
        (level, at, (rows.exposure == x) & (others == y))
        for level, x in zip(inner, first.exposure.points, strict=True)
        for at, y in zip(outer, second.exposure.points, strict=True)
    ]
    step = f"Against {inner[0]}, {names[0] if len(inner) > 2 else f'{names[0]} being {inner[1]}'}"
    sentence = (
        f"The effect of {names[0]} depends on {names[1]}. {step} changes {measure} by {listed(told, 9)}."
    )
    return replace(
        found,
        sentence=sentence,
        means=_means(estimate, cells, confidence),
        remark=f"For the interaction, {test}.",
    )


def _products(first: Array, second: Array) -> Array:
    return np.asarray((first[:, :, None] * second[:, None, :]).reshape(len(first), -1))


def _means(
    estimate: EffectEstimate, cells: Sequence[tuple[str, str, Array]], confidence: float
) -> tuple[Mean, ...]:
    """As they were seen, with nothing allowed for."""
    found = []
    for level, other, members in (cell for cell in cells if cell[2].any()):
        rows = estimate.rows.take(members)
        error = np.sqrt(rows.covariance_of_means(rows.outcome[:, None])[0, 0]) if rows.n_units > 1 else np.nan
        spare = len(rows) / max(len(rows) - 1, 1) if rows.clusters is None else 1
        mean = Coefficient(float(rows.mean(rows.outcome)), error * np.sqrt(spare), rows.n_units - 1)
        found.append(Mean(level, other, *finite(mean.value, *mean.limits(confidence))))
    return tuple(found)


def _test_text(fit: Fit) -> str:
    """The F ratio belongs to the p-value only if the ordinary test is the one that decides."""
    f_ratio = f"F({len(fit.coefficients)}, {fit.n_spare:,}) = {phrases.number(fit.f_ratio)}"
    is_same = phrases.p_text(fit.p_value) == phrases.p_text(fit.ordinary_p_value)
    return f"{f_ratio} and " * is_same + phrases.p_phrase(fit.p_value)
