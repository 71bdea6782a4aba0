"""A graph with hidden nodes that columns measure, fitted as a whole."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bang_core.base.errors import InputError
from bang_core.base.wording import counted, listed, named
from bang_core.effects.estimators.records import Records
from bang_core.effects.phrases import p_phrase
from bang_core.effects.sizes import DEFAULT_CONFIDENCE
from bang_core.graph.matrices import as_matrices
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.stats.regression import Coefficient, left_by
from bang_core.stats.structural import StructuralFit, fit_structure
from bang_core.validation.graph_test.coefficients import LIKELIHOOD, path_frame
from bang_core.validation.graph_test.independence import LEVEL

# The usual marks (Hu and Bentler, 1999).
_CLOSE_CFI, _ROUGH_CFI, _SRMR = 0.95, 0.9, 0.08


@dataclass(frozen=True, eq=False)
class Measurement:
    hidden: tuple[str, ...]
    chi_squared: float
    df: int
    p_value: float
    cfi: float
    rmsea: float
    srmr: float
    aic: float
    paths: pd.DataFrame
    """The loadings among them."""
    remark: str
    methods: str

    @property
    def fits(self) -> bool:
        return self.p_value >= LEVEL or (self.cfi >= _ROUGH_CFI and self.srmr <= _SRMR)

    @property
    def sentence(self) -> str:
        if not self.df:
            return "The model has no degrees of freedom left, so it cannot fail."
        how = "closely" if self.cfi >= _CLOSE_CFI or self.p_value >= LEVEL else "roughly"
        return (
            f"The model fits {how if self.fits else 'poorly'}: chi-squared = {self.chi_squared:,.1f} on "
            f"{self.df:,} degrees of freedom, {p_phrase(self.p_value)}; CFI {self.cfi:.3f}, RMSEA "
            f"{self.rmsea:.3f}, SRMR {self.srmr:.3f}."
        )


def measurement_of(graph: MixedGraph, hidden: Sequence[str], records: Records) -> Measurement:
    seen = [node for node in graph.nodes if node not in hidden]
    if others := [*records.groups, *filter(None, [records.time, records.weighted_by])]:
        raise InputError(
            f"A model with hidden nodes takes the rows as alike, so it cannot allow for {named(others)}."
        )
    if labelled := [
        x for x in seen if records.variables[x].family == "multinomial" or x in records.dataset.survival
    ]:
        raise InputError(
            f"A model with hidden nodes cannot draw {named(labelled)}. Adjust for it, or leave it out."
        )
    rows, names = (
        records.rows(seen[0], seen[1], records.adjust, records.complete([*seen, *records.adjust])),
        (*seen, *hidden),
    )
    values = rows.allowed(np.column_stack([records.variables[name].values[rows.positions] for name in seen]))
    values = left_by(rows, rows.basis(rows.standardized(rows.covariates)), values)
    if np.linalg.matrix_rank(rows.standardized(values)) < len(seen):
        raise InputError(
            "Some of the model's columns follow from the others, or its complete rows are too few."
        )
    parents, covarying = as_matrices(graph, names)
    is_root = ~parents.any(axis=1) & (np.arange(len(names)) < len(seen))
    markers = [int(parents[: len(seen), place].argmax()) for place in range(len(seen), len(names))]
    fit = fit_structure(
        np.corrcoef(values.T), len(rows), parents, covarying | np.outer(is_root, is_root), markers
    )
    units = values.std(axis=0)[[*range(len(seen)), *markers]]
    u, v = np.unravel_index(np.abs(np.triu(fit.left, 1)).argmax(), fit.left.shape)
    remark = (
        f"The largest correlation that it leaves is {fit.left[u, v]:.2f}, between {seen[u]} and {seen[v]}."
        * bool(fit.df)
    )
    if negative := [
        name for name, variance in zip(names, fit.errors.diagonal(), strict=True) if variance <= 0
    ]:
        remark += (
            f" The error variance of {listed(negative)} comes out below zero, so the model cannot be right."
        )
    methods = (
        f"A structural equation model with {counted(len(hidden), 'hidden variable')} was fitted to the "
        f"covariances of {counted(len(rows), 'complete row')} by maximum likelihood, which takes the "
        "variables as normal. Each hidden variable has the scale of its first indicator, and observed "
        "variables without causes were free to covary. The fit was judged by CFI and SRMR (Hu and Bentler, "
        "1999)."
    ) + f" What {named(records.adjust)} predicts was first taken out of every column." * bool(records.adjust)
    aic = 2 * (fit.n_parameters - fit.log_likelihood + len(rows) * float(np.log(units[: len(seen)]).sum()))
    figures = fit.chi_squared, fit.df, fit.p_value, fit.cfi, fit.rmsea, fit.srmr, aic
    paths = _paths(graph, names, fit, units.tolist()).assign(
        n=len(rows), compared="rows", method=LIKELIHOOD, curved=False
    )
    return Measurement(tuple(hidden), *figures, paths, remark.strip(), methods)


def _paths(
    graph: MixedGraph, names: Sequence[str], fit: StructuralFit, units: Sequence[float]
) -> pd.DataFrame:
    """An arc's coefficient is the correlation of its ends' errors, and its test that of their covariance."""
    rows: list[dict[str, object]] = []
    spreads, own = (np.sqrt(np.abs(each.diagonal())) for each in (fit.implied, fit.errors))
    for source, target in graph.directed:
        u, v = names.index(source), names.index(target)
        per = units[v] / units[u]
        slope = Coefficient(fit.arrows[v, u] * per, fit.arrow_errors[v, u] * per, 10**6)
        row: dict[str, object] = {
            "source": source,
            "relation": "->",
            "target": target,
            "coefficient": slope.value,
        }
        row |= {
            "standardized": fit.arrows[v, u] * spreads[u] / spreads[v],
            "r_squared": 1 - (own[v] / spreads[v]) ** 2,
        }
        tested = dict(zip(("lower", "upper"), slope.limits(DEFAULT_CONFIDENCE), strict=True))
        tested |= {"standard_error": slope.error, "p_value": math.exp(slope.log_p)}
        rows.append(row | (tested if slope.error else {"remark": f"It is fixed, to give {source} a scale."}))
    for first, second in graph.bidirected:
        u, v = names.index(first), names.index(second)
        p_value = math.exp(Coefficient(fit.errors[u, v], fit.error_errors[u, v], 10**6).log_p)
        sizes = dict.fromkeys(("coefficient", "standardized"), fit.errors[u, v] / own[u] / own[v])
        rows.append({"source": first, "relation": "<->", "target": second, "p_value": p_value, **sizes})
    return path_frame(rows)
