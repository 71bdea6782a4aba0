"""How much data do I need? A study of one model, read pair by pair."""

from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import ndtr

from bang_core.base.arrays import Array, standardize
from bang_core.base.limits import rows_needed
from bang_core.discovery.bang.moment import automatic_moment
from bang_core.discovery.record.found import Discovery
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.projection import project
from bang_core.simulation.model import Model, compatible_correlations
from bang_core.simulation.noise import ERROR_FAMILIES, ErrorFamily
from bang_core.simulation.studies.rows import RELATION_LETTERS

TARGET = 0.8

_SIZES = (50, 100, 250, 500, 1000, 2500, 5000)
_MOST_QUANTILES = 2000


def planner_sizes(model: Model) -> tuple[int, ...]:
    return tuple(n for n in _SIZES if n >= rows_needed(len(model.graph.nodes)))


def model_of(result: Discovery) -> Model:
    """The model that a result describes, in units that give every error a variance of 1."""
    graph, index = result.graph, result.nodes.index
    to_residuals = result.state.residual_weights
    covariance = to_residuals @ np.array(result.correlation) @ to_residuals.T
    spread = np.sqrt(np.diag(covariance))
    effects = result.state.effects * spread[None, :] / spread[:, None]
    correlation = covariance / np.outer(spread, spread)
    weights = {(u, v): float(effects[index(v), index(u)]) for u, v in graph.directed}
    correlations = {(u, v): float(correlation[index(u), index(v)]) for u, v in graph.bidirected}
    return Model(graph, weights, compatible_correlations(graph, correlations))


def errors_like(residuals: pd.DataFrame) -> ErrorFamily:
    """Errors with the distribution of each column, joined by a Gaussian copula."""
    columns = standardize(residuals.to_numpy())[0]
    levels = np.linspace(0, 1, min(len(residuals), _MOST_QUANTILES))
    # Each quantile stands for an equal share of the rows, so that one outlier does not become a tail.
    quantiles = np.quantile(columns, (levels * (len(levels) - 1) + 0.5) / len(levels), axis=1, method="hazen")
    skewed = automatic_moment(columns) == 3
    return ErrorFamily(
        "Shaped like the residuals of your data", skewed, partial(_draw, standardize(quantiles)[0])
    )


def _draw(quantiles: Array, correlation: Array, n_rows: int, random: np.random.Generator) -> Array:
    ranks = ndtr(ERROR_FAMILIES["gaussian"].draw(correlation, n_rows, random))
    levels = (np.arange(quantiles.shape[1]) + 0.5) / quantiles.shape[1]
    return np.column_stack(
        [np.interp(u, levels, values) for u, values in zip(ranks.T, quantiles, strict=True)]
    )


def pair_recovery(graph: MixedGraph, rows: pd.DataFrame) -> pd.DataFrame:
    """How often one method gets each pair right: a line for each (first, relation, second), a column an n.

    A graph with bows is judged by its projection. Edges come first, and an arrow points at `second`.
    """
    truth = project(graph)
    pairs = [(u, truth.relation(u, v), v) for u, v in combinations(graph.nodes, 2)]
    found = rows[rows["relations"] != ""]
    letters = np.array([list(text) for text in found["relations"]], dtype=str).reshape(-1, len(pairs))
    right = letters == [RELATION_LETTERS[relation] for _, relation, _ in pairs]
    shares = pd.DataFrame(right).groupby(found["n"].to_numpy()).mean().T
    shares.index = pd.MultiIndex.from_tuples(
        [(v, "->", u) if relation == "<-" else (u, relation, v) for u, relation, v in pairs]
    )
    return shares.iloc[sorted(range(len(pairs)), key=lambda place: pairs[place][1] == "none")]


def size_needed(shares: pd.Series, target: float = TARGET) -> int | None:
    """The smallest n in the index from which the share stays at or above `target`."""
    needed = None
    for n in sorted(shares.index, reverse=True):
        if not shares[n] >= target:
            break
        needed = int(n)
    return needed


def verdict(summary: pd.DataFrame, target: float = TARGET) -> str:
    """On the whole graph, from the summary of one method's rows. It is no surer than the interval."""
    cells = summary.dropna(subset="exact").set_index("n")
    if cells.empty:
        return "No run has finished with an answer."
    needed = size_needed(cells["exact"], target)
    n = needed or cells.index.max()
    share, low, high = (cells[name][n] for name in ("exact", "exact_low", "exact_high"))
    found = f"{share:.0%} of samples (95% interval {low:.0%} to {high:.0%})"
    if low < target <= high:
        sure = size_needed(cells["exact_low"], target)
        more = f" {sure:,} rows are enough." if sure else ""
        return (
            f"{n:,} rows may {'be' if needed else 'not be'} enough: the whole graph was right in {found}. "
            f"It takes more repetitions to tell whether that size reaches {target:.0%}.{more}"
        )
    if needed is None:
        return (
            f"{n:,} rows are not enough: the whole graph was right in {found}. "
            "More rows should help, unless the errors are nearly Gaussian."
        )
    return (
        f"{n:,} rows are enough: the whole graph was right in {found}. "
        f"That is the smallest size tried that reaches {target:.0%}."
    )
