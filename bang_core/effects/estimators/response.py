"""How the mean outcome responds when the exposure is set to each of its points."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from bang_core.base.arrays import Array
from bang_core.effects.estimators.exposure import Exposure

# A curve has many pairs of points, so a rise or a fall must be this many standard errors to count.
_CLEAR = 3.0
_LEAST_TURN = 0.1


@dataclass(frozen=True, eq=False)
class Response:
    exposure: Exposure
    changes: Array
    """At each point, from the start of the contrast, in the outcome's units."""
    errors: Array
    """[point, point]: the standard error of the difference between two."""
    n_free: int
    noise: float = np.nan
    """The outcome's unexplained spread over the exposure's, in the units of the contrast's change. A hidden
    cause biases the change in proportion to this."""
    influence: Array | None = None
    """How far each row moves the contrast's change."""
    denominator: tuple[float, float] | None = None
    """If the change is a ratio: the variance of the denominator, scaled to 1, and its covariance with it."""

    @classmethod
    def of(
        cls, exposure: Exposure, changes: Array, covariance: Array, n_free: int, unit: float, **more: object
    ) -> "Response":
        """The changes and their covariance are in multiples of `unit`, which keeps their squares finite."""
        own = np.diag(covariance)
        errors = np.sqrt((own + own[:, None] - 2 * covariance).clip(0))
        return cls(exposure, changes * unit + 0.0, errors * unit, n_free, **more)  # type: ignore[arg-type]

    @property
    def change(self) -> float:
        return float(self.changes[self.exposure.end])

    @property
    def error(self) -> float:
        return float(self.errors[self.exposure.start, self.exposure.end])

    def band(self, confidence: float) -> Array:
        """[lower or upper, point]"""
        quantile = float(stdtrit(self.n_free, (1 + confidence) / 2))
        if self.denominator is None:
            margins = quantile * self.errors[self.exposure.start]
            return np.array([self.changes - margins, self.changes + margins])
        steps = (self.exposure.points - self.exposure.points[self.exposure.start]) / (
            self.exposure.points[self.exposure.end] - self.exposure.points[self.exposure.start]
        )
        limits = [step * self._fieller(quantile) if step else np.zeros(2) for step in steps]
        return np.sort(limits, axis=1).T

    def limits(self, confidence: float) -> tuple[float, float]:
        lower, upper = self.band(confidence)[:, self.exposure.end].tolist()
        return lower, upper

    @property
    def turns(self) -> bool:
        """Whether it clearly rises somewhere and clearly falls somewhere else."""
        steps = np.triu(self.changes - self.changes[:, None])
        clear = np.abs(steps) > np.maximum(_CLEAR * self.errors, _LEAST_TURN * np.ptp(self.changes))
        return bool((steps[clear] > 0).any() and (steps[clear] < 0).any())

    def robustness(self, confidence: float | None = None) -> float:
        """The robustness value of Cinelli and Hazlett (2020).

        It is the share of what is unexplained in both the exposure and the outcome that a hidden cause must
        explain to bring the change to zero or, given a confidence, to bring its interval to zero.
        """
        size = abs(self.change)
        if confidence is not None:
            lower, upper = self.limits(confidence)
            size = max(lower, -upper, 0)
        if not self.noise > 0:
            return np.nan
        # This is (sqrt(f^4 + 4 f^2) - f^2) / 2 for Cohen's f, in a form that loses no digits.
        return float(2 * size / (size + np.hypot(size, 2 * self.noise)))

    def _fieller(self, quantile: float) -> Array:
        """The changes that a test does not reject: for an instrument, Anderson and Rubin's interval."""
        assert self.denominator is not None
        variance, covariance = self.denominator
        if (bend := 1 - quantile**2 * variance) <= 0:
            return np.array([-np.inf, np.inf])
        tilt = quantile**2 * covariance
        reach = np.hypot(tilt, np.sqrt(bend) * quantile * self.error)
        return self.change - (tilt + np.array([reach, -reach])) / bend
