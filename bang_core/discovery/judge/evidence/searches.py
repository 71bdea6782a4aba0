"""What the four searches report: their graphs, by what margins, and what they leave unexplained."""

from dataclasses import fields

import numpy as np

from bang_core.base.arrays import Array
from bang_core.discovery.exact.features import DEGREE
from bang_core.discovery.flexible.dependence import dependences, embedding
from bang_core.discovery.flexible.links import Link
from bang_core.discovery.flexible.parents import without
from bang_core.discovery.hearing import Hearing
from bang_core.discovery.judge.evidence.features import Features
from bang_core.discovery.judge.evidence.shapes import describe_shapes
from bang_core.discovery.knowledge.constraints import as_mask
from bang_core.graph.matrices import ancestry
from bang_core.stats.fitting.terms import search_rows

# Stands for the margin over a rival that a search never met, or may not try.
_UNMET = 1e6


def from_bang(features: Features, hearing: Hearing) -> None:
    parents, confounded = hearing.bang.matrices()
    _graph(features, "BANG", parents)
    features.mutual["BANG arc"] = confounded
    features.table["BANG arcs"] = confounded.sum() / len(parents)


def from_exact(features: Features, hearing: Hearing) -> None:
    exact, prepared = hearing.exact, hearing.bang.prepared
    fit, size, n_rows = exact.fit, len(exact.fit.parents), len(prepared.rows)
    _graph(features, "exact", fit.parents)
    arrow, arc, absent = np.minimum(exact.search.lowest - fit.score, _UNMET)
    toggles = np.nan_to_num(exact.search.toggles(fit), nan=_UNMET)
    prices, savings = exact.search.fitter.prices.pairs(fit.moments)
    savings = savings / exact.search.fitter.prices.confounding_fee
    beyond_chance = (prices - DEGREE**2) / n_rows
    features.directed |= {
        "exact effect": np.abs(fit.effects.T),
        "exact arrow's cost": arrow.T,
        "exact toggle": toggles.T,
        "exact toggle a row": np.where(toggles < _UNMET, toggles / n_rows, _UNMET).T,
        "exact curve left": np.abs(fit.moments[:, :, 1, 0]) / np.sqrt(n_rows),
        "exact tail left": np.abs(fit.moments[:, :, 2, 0]) / np.sqrt(n_rows),
    }
    features.mutual |= {
        "exact arc": fit.confounded,
        "exact arc's cost": arc,
        "exact absence's cost": absent,
        "exact saving": savings,
        "exact price": prices,
        "exact dependence": beyond_chance,
        "exact correlation": np.abs(fit.moments[:, :, 0, 0]) / np.sqrt(n_rows),
        "exact shared scale": fit.moments[:, :, 1, 1] / np.sqrt(n_rows),
    }
    others, tied = ~np.eye(size, dtype=bool), fit.parents | fit.parents.T
    claimed = others & ~fit.confounded
    features.single |= {
        "exact arcs": fit.confounded.sum(axis=1),
        "exact worst misfit": (prices * claimed).max(axis=1),
    }
    features.table |= {
        "exact arc share": _mean(fit.confounded[others]),
        "exact misfit": _mean(prices[claimed]),
        "exact arrows' misfit": _mean(prices[tied]),
        "exact typical shared scale": _mean(fit.moments[:, :, 1, 1][claimed]) / np.sqrt(n_rows),
        "exact arcs for the flexible model's links": _mean(fit.confounded[hearing.flexible.parents]),
        "exact agrees with flexible": _mean(fit.parents[hearing.flexible.parents]),
    }
    columns = prepared.columns[hearing.bang.nodes][:, search_rows(prepared)]
    residuals = columns - fit.effects @ columns
    covariance = residuals @ residuals.T / residuals.shape[1]
    features.mutual["exact covariance"], features.single["exact variance left"] = (
        np.abs(covariance),
        covariance.diagonal(),
    )
    describe_shapes(features, "exact residual", residuals)


def from_flexible(features: Features, hearing: Hearing) -> None:
    reading, size, n_free = hearing.flexible, len(hearing.flexible.order), hearing.bang.prepared.n_free
    _graph(features, "flexible", reading.parents)
    for name in [each.name for each in fields(Link)][2:]:
        matrix = features.directed[f"link {name}"] = np.zeros((size, size))
        for link in reading.links:
            matrix[link.parent, link.child] = getattr(link, name)
        values = matrix[reading.parents.T]
        features.table[f"typical link {name}"] = (
            _mean(values) if name in ("curved", "spread") else _median(values)
        )
    margins, places = reading.orders.margins(reading.order), np.argsort(reading.order)
    selected = as_mask([dict(reading.selected[node]) for node in range(size)])
    line, curve = _gains(hearing)
    left = np.array(
        [reading.orders.equations.regression.variance(v, reading.selected[v]) for v in range(size)]
    )
    features.directed |= {
        "flexible margin": margins,
        "flexible margin in errors": margins * np.sqrt(n_free),
        "flexible order lead": (places - places[:, None]) / size,
        "selected": selected.T,
        "line gain": line,
        "line gain in all": line * n_free,
        "curve gain": curve - line,
        "curve gain in all": (curve - line) * n_free,
        "share explained": -np.expm1(-2 * curve) * left,
    }
    features.single |= {"variance left": left, "selected parents": selected.sum(axis=1)}
    dependence = dependences(np.array([embedding(error) for error in reading.errors])) - 3 / n_free
    np.fill_diagonal(dependence, 0)
    features.mutual["flexible dependence"] = dependence
    features.single["flexible misfit"] = dependence.sum(axis=1) / max(size - 1, 1)
    features.table["flexible misfit"] = dependence.sum() / size
    describe_shapes(features, "flexible error", reading.errors)


def from_gaussian(features: Features, hearing: Hearing) -> None:
    found, n_free = hearing.gaussian, hearing.bang.prepared.n_free
    _graph(features, "Gaussian", found.parents)
    linked = 1.0 * (found.parents | found.parents.T)
    features.directed |= {
        # Rounded, since equivalent orders differ by rounding errors alone.
        "Gaussian margin": (found.margins * n_free).round(2),
        "Gaussian gain": found.gains.T * n_free,
    }
    features.mutual["Gaussian neighbours shared"] = linked @ linked


def _graph(features: Features, witness: str, parents: Array) -> None:
    features.directed |= {f"{witness} arrow": parents.T, f"{witness} ancestor": ancestry(parents).T}
    features.single |= {f"{witness} parents": parents.sum(axis=1), f"{witness} children": parents.sum(axis=0)}
    features.table[f"{witness} arrows"] = parents.sum() / len(parents)


def _gains(hearing: Hearing) -> Array:
    """[line or curve, u, v]: what u explains of v, beside v's other selected parents."""
    regression, size = hearing.flexible.orders.equations.regression, len(hearing.flexible.order)
    gains = np.zeros((2, size, size))
    for node, parents in hearing.flexible.selected.items():
        gains[:, :, node] = regression.gains(node, parents)
        for other, _ in parents:
            gains[:, other, node] = regression.gains(node, without(parents, other))[:, other]
    return gains


def _mean(values: Array) -> float:
    return float(values.mean()) if values.size else 0.0


def _median(values: Array) -> float:
    return float(np.median(values)) if values.size else 0.0
