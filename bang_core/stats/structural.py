"""A linear structural equation model with hidden variables, by maximum likelihood (Jöreskog, 1970).

With arrows A and error covariances S, all the variables have the covariance (I - A)^-1 S (I - A)^-T, of which
the observed corner is set against the data's. The conventions are lavaan's: each hidden variable takes the
scale of its first indicator, chi-squared is N times the misfit, and errors are from the expected information.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import chdtrc

from bang_core.base.arrays import Array
from bang_core.stats.regression import NoVariation

_FLAT, _SETTLED = 1e-9, 1e-4


@dataclass(frozen=True, eq=False)
class StructuralFit:
    """Matrices are over the observed variables and then the hidden ones. Arrows are [child, parent]."""

    arrows: Array
    errors: Array
    arrow_errors: Array
    """Standard errors. They are zero for what was fixed."""
    error_errors: Array
    implied: Array
    left: Array
    """The observed correlations, less the implied ones."""
    chi_squared: float
    df: int
    cfi: float
    rmsea: float
    log_likelihood: float
    n_parameters: int

    @property
    def p_value(self) -> float:
        return float(chdtrc(self.df, self.chi_squared)) if self.df else 1.0

    @property
    def srmr(self) -> float:
        return float(np.sqrt(np.mean(self.left[np.tril_indices(len(self.left))] ** 2)))


def fit_structure(
    seen: Array, n_rows: int, parents: Array, covarying: Array, markers: list[int]
) -> StructuralFit:
    """`seen` is a correlation matrix, and `markers` has each hidden variable's first indicator."""
    size, fixed = len(seen), np.zeros(parents.shape)
    fixed[markers, range(size, len(parents))] = 1
    free, shared = (
        np.nonzero(parents & (fixed == 0)),
        np.nonzero(np.tril(covarying) | np.eye(len(parents), dtype=bool)),
    )
    n_arrows, log_size = len(free[0]), np.linalg.slogdet(seen)[1]

    def matrices(parameters: Array, base: Array = fixed) -> tuple[Array, Array]:
        arrows, errors = base.copy(), np.zeros(parents.shape)
        arrows[free], errors[shared] = parameters[:n_arrows], parameters[n_arrows:]
        return arrows, errors + np.tril(errors, -1).T

    def moments(parameters: Array) -> tuple[Array, Array, Array]:
        """The whole covariance, and the derivative of its observed corner by each parameter, in two
        halves."""
        arrows, errors = matrices(parameters)
        total = np.linalg.inv(np.eye(len(parents)) - arrows)
        implied = total @ errors @ total.T
        halved = total[:size, shared[1]] / (1 + (shared[0] == shared[1]))
        return implied, total[:size, np.r_[free[0], shared[0]]], np.hstack([implied[:size, free[1]], halved])

    def misfit(parameters: Array) -> tuple[float, Array]:
        implied, left, right = moments(parameters)
        if (strengths := np.linalg.eigvalsh(implied[:size, :size]))[0] <= 0:
            return 1e10, np.zeros(len(parameters))
        inverse = np.linalg.inv(implied[:size, :size])
        value = np.log(strengths).sum() + np.sum(inverse * seen) - log_size - size
        return value, 2 * np.sum(left * ((inverse - inverse @ seen @ inverse) @ right), axis=0)

    own = np.r_[np.arange(size), markers].astype(int)
    is_loading = (free[0] < size) & (free[1] >= size)
    start = np.r_[np.sign(seen[own[free[0]], own[free[1]]]) * is_loading, 0.5 * (shared[0] == shared[1])]
    best = minimize(misfit, start, jac=True, method="BFGS", options={"gtol": 1e-7})
    implied, left, right = moments(best.x)
    inverse, df = np.linalg.inv(implied[:size, :size]), size * (size + 1) // 2 - len(start)
    across = left.T @ inverse @ right
    information = (left.T @ inverse @ left) * (right.T @ inverse @ right) + across * across.T
    if df < 0 or np.linalg.eigvalsh(information)[0] < _FLAT:
        raise NoVariation("The model is not identified: other values of its paths would fit just as well.")
    if np.abs(best.jac).max() > _SETTLED:
        raise NoVariation(
            "The fit of the model did not settle. A hidden cause may have too little to measure it."
        )
    chi_squared, spreads = max(n_rows * best.fun, 0), np.sqrt(np.diag(np.linalg.inv(information)) / n_rows)
    excess, worst = max(chi_squared - df, 0), -n_rows * log_size - size * (size - 1) / 2
    return StructuralFit(
        *matrices(best.x),
        *matrices(spreads, 0 * fixed),
        implied,
        seen - implied[:size, :size],
        chi_squared,
        df,
        1 - excess / max(worst, excess, 1e-12),
        float(np.sqrt(excess / df / n_rows)) if df else 0.0,
        -n_rows / 2 * (best.fun + log_size + size * (1 + np.log(2 * np.pi))),
        len(start),
    )
