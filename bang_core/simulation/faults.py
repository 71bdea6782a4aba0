"""Problems that break one of the method's assumptions at a time, as real tables do.

Each has seven variables, seven arrows of size 0.4 to 0.9 on standardised parents, and two linear hidden
causes. Every error has a shape of its own: gamma, uniform, Laplace or lognormal.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from bang_core.base.arguments import check_choice
from bang_core.base.arrays import Array
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.simulation.graphs import Seed, random_graph

FAULTS = {
    "clean": "none",
    "weak": "effects of 0.15 to 0.4",
    "outliers": "0.5% of cells off by 6 to 30 SD",
    "exp": "every other column recorded as exp(0.7 x)",
    "sites": "40 groups, each shifting and scaling every error",
    "batches": "5 such groups",
    "serial": "errors are AR(1), 0.9",
    "curved": "parents act through tanh, softplus, a kink or a line",
    "shared scale": "each row's errors times one lognormal(0, 0.35)",
    "spread": "noise times exp(0.3 x the parents' signal)",
    "censored": "every other column floored at its 20th percentile",
    "noisy": "measurement error of 0.35 SD",
    "likert": "rounded to seven levels",
    "half Gaussian": "every other error is Gaussian",
    "Gaussian": "every error is Gaussian",
    "gaps": "15% of cells missing at random",
    "limits": "the lowest 15% of two columns below a limit of detection",
    "two-label cause": "one variable with no parent is yes or no",
    "two-label effect": "one variable with no child is yes or no",
}
"""Each kind of problem, and how it is made."""

_GROUPS = {"sites": 40, "batches": 5}
_PERSISTENCE = 0.9
_CURVES: tuple[Callable[[Array], Array], ...] = (
    lambda x: np.tanh(1.5 * x),
    lambda x: np.logaddexp(0, 2 * x),
    lambda x: np.where(x > 0, x, 0.2 * x),
    lambda x: x,
)


@dataclass(frozen=True, eq=False)
class Problem:
    graph: MixedGraph
    frame: pd.DataFrame
    design: dict[str, str] = field(default_factory=dict)
    """The `groups` or `time` argument of `discover` that the table calls for."""
    knowledge: Knowledge | None = None


def faulty_problem(
    fault: str, n_rows: int = 2000, *, seed: Seed, size: tuple[int, int, int] = (7, 7, 2)
) -> Problem:
    """A random problem of one of the kinds in `FAULTS`. `size` counts variables, arrows and hidden causes."""
    check_choice("fault", fault, FAULTS)
    random = np.random.default_rng(seed)
    graph = random_graph(*size, seed=random)
    groups = np.arange(n_rows) * _GROUPS.get(fault, 1) // n_rows
    values = _outcomes(graph, _errors(graph, fault, groups, random), fault, random)
    frame = pd.DataFrame(_recorded(values, fault, random).T, columns=list(graph.nodes))
    if (node := _two_labelled(graph, fault)) is not None:
        frame[node] = np.where(frame[node] > 0, "yes", "no")
    if fault in _GROUPS:
        return Problem(graph, frame.assign(group=[f"g{group}" for group in groups]), {"groups": "group"})
    if fault == "serial":
        return Problem(graph, frame.assign(time=np.arange(n_rows)), {"time": "time"})
    return Problem(graph, frame)


def _two_labelled(graph: MixedGraph, fault: str) -> str | None:
    roots = [node for node in graph.nodes if graph.descendants(node) and not graph.parents(node)]
    leaves = [node for node in graph.nodes if graph.parents(node) and not graph.descendants(node)]
    return next(iter({"two-label cause": roots, "two-label effect": leaves}.get(fault, [])), None)


def _standard(values: Array) -> Array:
    return (values - values.mean(axis=-1, keepdims=True)) / values.std(axis=-1, keepdims=True)


def _source(n_rows: int, gaussian: bool, random: np.random.Generator) -> Array:
    draws = (
        lambda: random.gamma(random.uniform(1, 5), size=n_rows) * random.choice([-1, 1]),
        lambda: random.random(n_rows),
        lambda: random.laplace(size=n_rows),
        lambda: random.lognormal(0, random.uniform(0.4, 0.9), n_rows),
    )
    return _standard(random.standard_normal(n_rows) if gaussian else draws[random.integers(len(draws))]())


def _errors(graph: MixedGraph, fault: str, groups: Array, random: np.random.Generator) -> Array:
    n_nodes, n_rows = len(graph.nodes), len(groups)
    gaussian = [
        fault == "Gaussian" or (fault == "half Gaussian" and node % 2 == 0) for node in range(n_nodes)
    ]
    errors = np.array([_source(n_rows, bell, random) for bell in gaussian])
    for pair in graph.bidirected:
        cause = _source(n_rows, fault == "Gaussian", random)
        for node in pair:
            errors[graph.nodes.index(node)] += random.uniform(0.5, 0.9) * random.choice([-1, 1]) * cause
    if fault in _GROUPS:
        shifts, log_scales = random.standard_normal((2, n_nodes, _GROUPS[fault]))
        errors = errors * np.exp(0.35 * log_scales[:, groups]) + shifts[:, groups]
    elif fault == "shared scale":
        errors *= random.lognormal(0, 0.35, n_rows)
    elif fault == "serial":
        for row in range(1, n_rows):
            errors[:, row] += _PERSISTENCE * errors[:, row - 1]
        errors *= np.sqrt(1 - _PERSISTENCE**2)
    return errors


def _outcomes(graph: MixedGraph, errors: Array, fault: str, random: np.random.Generator) -> Array:
    values, index = np.empty_like(errors), graph.nodes.index
    sizes = (0.15, 0.4) if fault == "weak" else (0.4, 0.9)
    for node in graph.topological_order():
        signal = np.zeros(errors.shape[1])
        for parent in sorted(map(index, graph.parents(node))):
            curve = _CURVES[random.integers(len(_CURVES)) if fault == "curved" else -1]
            signal += random.uniform(*sizes) * random.choice([-1, 1]) * _standard(curve(values[parent]))
        # The cap keeps one extreme row from becoming the whole of a column.
        spread = np.exp(0.3 * np.clip(signal, -5, 5)) if fault == "spread" else 1
        values[index(node)] = _standard(signal + spread * errors[index(node)])
        if node == _two_labelled(graph, fault):
            values[index(node)] = _standard(values[index(node)] > np.quantile(values[index(node)], 0.6))
    return values


def _recorded(values: Array, fault: str, random: np.random.Generator) -> Array:
    """What the instruments make of the true, standardised values."""
    if fault == "outliers":
        slips = random.uniform(6, 30, values.shape) * random.choice([-1, 1], values.shape)
        values += slips * (random.random(values.shape) < 0.005)
    elif fault == "exp":
        values[::2] = np.exp(0.7 * values[::2])
    elif fault == "censored":
        values[::2] = np.maximum(values[::2], np.quantile(values[::2], 0.2, axis=1, keepdims=True))
    elif fault == "limits":
        values[:2] = np.maximum(values[:2], np.quantile(values[:2], 0.15, axis=1, keepdims=True))
    elif fault == "gaps":
        values[random.random(values.shape) < 0.15] = np.nan
    elif fault == "noisy":
        values += 0.35 * random.standard_normal(values.shape)
    elif fault == "likert":
        values = np.clip(np.round(1.5 * values), -3, 3) + 4
    return values
