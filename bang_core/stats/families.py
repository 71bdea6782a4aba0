"""The regression for a target that is a yes or no, a count, ordered levels or labels.

statsmodels gives each family's likelihood, and for independent rows its usual errors. With clusters, time or
weights, and for a count, which may vary more than any one law allows, they come from the rows' influence
values.
"""

import warnings
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from bang_core.base.arrays import Array
from bang_core.stats.regression import NoVariation
from bang_core.stats.sample import Sample

Family = Literal["logistic", "Poisson", "negative binomial", "ordered", "multinomial"]

COUNTS = ("Poisson", "negative binomial")
_MOST_STEPS, _MOST_HALVINGS = 50, 20
_TOLERANCE = 1e-12


@dataclass(frozen=True, eq=False)
class LikelihoodFit:
    family: Family
    parameters: Array
    """In the order of statsmodels: for an ordered target the thresholds come last, and for labels each but
    the first has a coefficient for each term."""
    covariance: Array
    log_likelihood: float
    model: Any

    @property
    def aic(self) -> float:
        return 2 * (len(self.parameters) - self.log_likelihood)

    def means(self, terms: Array) -> Array:
        """For each row its mean or, for levels and labels, the chance of each."""
        exog = _exog(self.family, terms)
        shaped = (
            self.parameters.reshape(-1, exog.shape[1]).T if self.family == "multinomial" else self.parameters
        )
        with np.errstate(over="ignore"):
            return np.asarray(self.model.predict(shaped, exog))


def maximum_likelihood(sample: Sample, target: Array, terms: Array, family: Family) -> LikelihoodFit:
    """`terms` is [row, term] with no constant, on a scale of 1. Levels and labels are numbered from 0.

    Groups and controls are not taken out, so they have to be among the terms.
    """
    model, exog = _model(family, target, terms), _exog(family, terms)
    weights = sample.shares * len(sample)

    def each_row(parameters: Array) -> Array:
        return np.asarray(model.loglikeobs(parameters)).reshape(len(target), -1).sum(axis=1)

    # Newton's steps are taken here, since statsmodels has no weights for the last two families.
    parameters = np.asarray(model.start_params) if family == "ordered" else _start(family, target, exog)
    if family == "negative binomial":
        plain = maximum_likelihood(sample, target, terms, "Poisson")
        parameters = np.r_[plain.parameters, max(_dispersion(target, plain.means(terms)), 0.01)]
    is_plain = family not in COUNTS and sample.is_plain
    with warnings.catch_warnings(action="ignore"):
        for _ in range(_MOST_STEPS):
            scores = model.score_obs(parameters) * weights[:, None]
            inverse = np.linalg.pinv(_information(model, parameters, weights), 1e-12, hermitian=True)
            step, before = inverse @ scores.sum(axis=0), weights @ each_row(parameters)
            if abs(step @ scores.sum(axis=0)) < _TOLERANCE * len(sample):
                covariance = inverse if is_plain else sample.covariance(scores @ inverse)
                return LikelihoodFit(family, parameters, covariance, before, model)
            trials = (parameters + step / 2**halvings for halvings in range(_MOST_HALVINGS))
            parameters = next((each for each in trials if weights @ each_row(each) >= before), parameters)
    raise NoVariation(f"The {family} regression has no best fit.")


def likeliest_fit(sample: Sample, target: Array, terms: Array, family: Family) -> LikelihoodFit:
    """A count is negative binomial if it varies enough more than a Poisson one to lower the AIC."""
    fits = [maximum_likelihood(sample, target, terms, family)]
    if family == "Poisson" and _dispersion(target, fits[0].means(terms)) > 0:
        with suppress(NoVariation, np.linalg.LinAlgError):
            fits.append(maximum_likelihood(sample, target, terms, "negative binomial"))
    return min(fits, key=lambda fit: fit.aic)


def _dispersion(counts: Array, means: Array) -> float:
    return float(np.sum((counts - means) ** 2 - counts) / np.sum(means**2))


def _model(family: Family, target: Array, terms: Array) -> Any:
    from statsmodels.discrete.discrete_model import Logit, MNLogit, NegativeBinomialP, Poisson
    from statsmodels.miscmodels.ordinal_model import OrderedModel

    if family == "ordered":
        return OrderedModel(target, terms, distr="logit", hasconst=False)
    kind = {
        "logistic": Logit,
        "Poisson": Poisson,
        "negative binomial": NegativeBinomialP,
        "multinomial": MNLogit,
    }[family]
    return kind(target, _exog(family, terms), check_rank=False)


def _exog(family: Family, terms: Array) -> Array:
    return terms if family == "ordered" else np.column_stack([terms, np.ones(len(terms))])


def _start(family: Family, target: Array, exog: Array) -> Array:
    start = np.zeros(exog.shape[1] * (int(target.max()) if family == "multinomial" else 1))
    start[-1] = np.log(target.mean()) if family == "Poisson" else 0
    return start


def _information(model: Any, parameters: Array, weights: Array) -> Array:
    from statsmodels.tools.numdiff import approx_fprime

    if not np.ptp(weights):
        return -np.asarray(model.hessian(parameters))
    slopes = approx_fprime(parameters, lambda at: weights @ model.score_obs(at), 1e-5, centered=True)
    return -np.asarray(slopes + slopes.T) / 2
