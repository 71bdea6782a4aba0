"""Whether a test of moments could see a dependence at all, given endless rows.

Write two residuals as sums of independent errors of one shape, x = Σ a·e and r = Σ b·e. Their joint cumulant
with k copies of x and one of r is Σ aᵏb times the errors' own cumulant of order k + 1. The test's moments are
all zero just when these cumulants are and, beyond the third order, the covariance too.
"""

from bang_core.simulation.noise import ERROR_FAMILIES
from bang_core.stats.independence.oracle import ZERO
from bang_core.teaching.replay.exact import ExactTest, Terms

_ELLIPTICAL = ("gaussian", "t")
"""For these, uncorrelated residuals have no cross-moment of the kind that is tested."""


def is_blind(test: ExactTest, errors: str, order: int) -> bool:
    """Whether each true cross-moment up to `order` is zero, for errors of the family named `errors`."""
    if order > 3 and not test.uncorrelated:
        return False
    return all(
        errors in _ELLIPTICAL
        or (power % 2 == 0 and not ERROR_FAMILIES[errors].skewed)
        or _cancels(test.residual, other, power)
        for other in test.others.values()
        for power in range(2, order)
    )


def _cancels(x: Terms, r: Terms, power: int) -> bool:
    shared = x.keys() & r.keys()
    # A hidden cause's loadings only say where it goes, not how strongly, so nothing is claimed of them.
    if shared and any(len(source) > 1 for source in x | r):
        return False
    return all(abs(sum(a[each] ** power * b[each] for each in shared)) < ZERO for a, b in ((x, r), (r, x)))
