"""A methods paragraph for an estimate, put together from what was run."""

import numpy as np

from bang_core.base.wording import counted, listed
from bang_core.effects.adjusting import with_exposure_first
from bang_core.effects.estimators.doubly_robust import LEAST_CHANCE
from bang_core.effects.estimators.estimate import EffectEstimate, Estimation
from bang_core.effects.estimators.learners import N_FOLDS
from bang_core.effects.estimators.partialling import LEVEL
from bang_core.effects.phrases import contrast_text, number, sentences
from bang_core.effects.scrutiny import GAPS
from bang_core.graph.mixed_graph import MixedGraph

_LEARNERS = (
    "the ridge regression that predicted unseen rows best, among those on lines, splines, steps and, where "
    "there was room, products of pairs and a Gaussian kernel"
)
_CENSORED = (
    "Some times were censored, so {} was averaged up to {} through Kaplan-Meier pseudo-values (Andersen and "
    "Pohar Perme, 2010). The hazard ratio is from Cox's regression. Both assume that leaving early says "
    "nothing "
    "of the risk."
)
_BY_DESIGN = {
    "errors in variables": "The estimator was least squares, corrected for the error with which the columns "
    "measure their hidden causes (Fuller, 1987).",
    "difference in differences": "Units that adopted were compared with those that had not yet done so, by "
    "the change in each since the step before (Callaway and Sant'Anna, 2021). This assumes parallel trends.",
}
_SHAPES = {"straight": "a straight line", "log": "its logarithm", "spline": "a natural cubic spline"}


def methods_of(estimation: Estimation, estimate: EffectEstimate, confidence: float) -> str:
    records, (exposure, outcome) = estimation.records, estimation.ends
    observations = counted(len(estimate.rows), "row")
    if averaged := estimate.grouping.averaged:
        observations = f"the means of the {len(estimate.rows):,} groups of {averaged}"
    weighted = f", weighted by {records.weighted_by}" * bool(records.weighted_by)
    return sentences(
        f"We estimated the change in the mean of {outcome} when {exposure} goes "
        f"{contrast_text(estimation.exposure)}, from {observations}{weighted}.",
        "The rows are a series, and the change is that within one time step." * bool(records.time),
        _CENSORED.format(outcome, number(estimation.horizon)) if estimation.horizon else "",
        _adjustment(estimation, estimate),
        _estimator(estimate, estimation.question.seed),
        _shape(estimation, estimate),
        GAPS.get(estimate.gaps, "").replace("pooled.", "pooled (Rubin, 1987)."),
        _interval(estimate, confidence),
        "Sensitivity to a hidden cause is given as the robustness value (Cinelli and Hazlett, 2020)."
        * has_robustness(estimation, estimate),
    )


def supposition(graph: MixedGraph, exposure: str, outcome: str, estimate: EffectEstimate) -> str:
    """How the graph was changed to get this estimate; empty if it was not."""
    if estimate.estimator in ("instruments", "linear model"):
        return ""
    supposed = with_exposure_first(graph, exposure, outcome)
    lost = [f"{u} → {v}" for u, v in graph.directed if (u, v) not in supposed.directed]
    lost += [f"{u} ↔ {v}" for u, v in graph.bidirected if (u, v) not in supposed.bidirected]
    return sentences(
        f"The graph has no path from {exposure} to {outcome}, so we supposed an arrow between them."
        * (exposure not in graph.ancestors(outcome)),
        f"For this estimate we left out {listed(lost, 100)}." * bool(lost),
    )


def has_robustness(estimation: Estimation, estimate: EffectEstimate) -> bool:
    """Nothing confounds an assigned exposure, and instruments already allow for a hidden cause.

    The value is not defined for a weighted regression.
    """
    return not (estimation.question.assigned or np.ptp(estimate.rows.weights)) and bool(
        estimate.response.noise > 0
    )


def _adjustment(estimation: Estimation, estimate: EffectEstimate) -> str:
    records, within = estimation.records, estimate.grouping.within
    own = [name for name in estimate.covariates if name not in records.adjust]
    criterion = "the adjustment criterion (Shpitser, VanderWeele and Robins, 2010)"
    chosen = f"We adjusted for {listed(own, 100)}, a set that meets {criterion} in that graph."
    if estimate.estimator in ("instruments", "linear model"):
        chosen = "No set of that graph's variables removes the confounding."
    elif not own:
        chosen = f"By {criterion}, none of that graph's variables has to be adjusted for."
    if estimation.question.assigned:
        chosen = f"We adjusted for {listed(own, 100)}, which it cannot affect." * bool(own)
    more = [*records.adjust, *(() if estimation.adoption else records.described_controls)]
    return sentences(
        f"The exposure, {estimation.ends[0]}, was assigned." * estimation.question.assigned,
        chosen,
        f"We {'also ' * bool(own)}adjusted for {listed(more, 100)}." * bool(more),
        f"Rows were compared within the groups of {within} (fixed effects)." * bool(within),
    )


def _estimator(estimate: EffectEstimate, seed: int) -> str:
    folds = f"cross-fitted in {N_FOLDS} folds with seed {seed}"
    first = f"a {estimate.link} regression and then " * bool(estimate.link)
    if estimate.estimator == "doubly robust":
        return (
            "The estimator was augmented inverse-probability weighting (Robins, Rotnitzky and Zhao, 1994), "
            f"{folds} (Chernozhukov and others, 2018). The outcome was predicted by {first}{_LEARNERS}. "
            "The chance of each level came from a penalised logistic regression, and was taken to be at "
            f"least {LEAST_CHANCE}."
        )
    if estimate.estimator == "double machine learning":
        return sentences(
            f"The estimator was double machine learning by partialling out (Chernozhukov and others, 2018), "
            f"{folds}. The covariates were taken out by {_LEARNERS}.",
            f"It was applied to the residuals of a {estimate.link} regression, and added to that "
            "regression's mean prediction." * bool(estimate.link),
        )
    if estimate.estimator == "instruments":
        return (
            f"We assumed straight lines and used two-stage least squares, with "
            f"{listed(estimate.instruments)} "
            f"as instrument{'s' * (len(estimate.instruments) > 1)} (first-stage F = {estimate.strength:.1f})."
        )
    if estimate.estimator in _BY_DESIGN:
        return _BY_DESIGN[estimate.estimator]
    if estimate.estimator == "regression" and estimate.link:
        return (
            f"The estimator was a {estimate.link} regression, whose predictions were averaged over the rows."
        )
    if estimate.estimator == "linear model":
        return "We assumed straight lines, and worked the effect out from the covariances, path by path."
    return (
        "The estimator was least squares"
        + ", with a straight line for each covariate" * bool(estimate.covariates)
        + "."
    )


def _shape(estimation: Estimation, estimate: EffectEstimate) -> str:
    if estimate.estimator not in ("regression", "double machine learning"):
        return ""
    shape = "Each level of the exposure had a term of its own."
    if estimate.shape != "levels":
        tested = f", the simplest shape that a test at the {LEVEL:.0%} level did not reject"
        was_tested = estimation.shapes[-1].kind == "spline" and estimate.form is not estimation.shapes[-1]
        shape = f"The exposure entered as {_SHAPES[estimate.shape]}{tested * was_tested}."
    differing = (
        f"Its effect clearly differed with {listed(estimate.modifiers)}, so we added those interactions and "
        "averaged over the rows."
    )
    return sentences(shape, differing * bool(estimate.modifiers and not estimation.question.assigned))


def _interval(estimate: EffectEstimate, confidence: float) -> str:
    rows, by_regression = estimate.rows, estimate.estimator in ("regression", "double machine learning")
    if rows.pooled:
        errors = "the pooled error of the analysis of variance"
    elif estimate.estimator == "regression" and estimate.link and rows.is_plain:
        errors = "the delta method"
    elif rows.clusters is not None:
        errors = (
            f"errors that treat the {rows.n_units:,} groups of {estimate.grouping.clusters} as independent"
        )
    elif rows.serial:
        errors = "errors that allow neighbouring times to be correlated (Newey and West, 1987)"
    else:
        errors = "HC3 robust errors (MacKinnon and White, 1985)" if by_regression else "robust errors"
    inverted = ", and invert a test that holds for a weak instrument (Anderson and Rubin, 1949)"
    return (
        f"The {confidence * 100:g}% intervals use "
        f"{errors}{inverted * bool(estimate.response.denominator and len(estimate.instruments) == 1)}."
    )
