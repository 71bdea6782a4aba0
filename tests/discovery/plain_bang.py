"""BANG written the slow, obvious way: no cache, no early stop, every power recomputed."""

from itertools import combinations

import networkx as nx
import numpy as np
from scipy.stats import chi2

from bang_core import MixedGraph


def likelihood_p_value(others, residual, moment):
    g = np.column_stack(
        [m for x in others for k in range(2, moment) for m in (x**k * residual, x * residual**k)]
    )
    n, df = g.shape
    g = g @ np.linalg.inv(np.linalg.cholesky(g.T @ g / n)).T

    def dual(multiplier):
        z = 1 + g @ multiplier
        low, safe = z < 1 / n, np.maximum(z, 1 / n)
        value = np.where(low, -np.log(n) - 1.5 + 2 * n * z - (n * z) ** 2 / 2, np.log(safe))
        return value.sum(), np.where(low, 2 * n - n * n * z, 1 / safe), 1 / safe**2

    multiplier = np.zeros(df)
    for _ in range(100):
        value, slope, curvature = dual(multiplier)
        gradient = g.T @ slope
        step = np.linalg.lstsq((g.T * curvature) @ g, gradient)[0]
        if gradient @ step < 1e-9:
            return chi2.sf(2 * value, df)
        while dual(multiplier + step)[0] < value and np.abs(step).max() > 1e-14:
            step /= 2
        multiplier += step
    return 0.0


def plain_bang(frame, moment=3, alpha=0.01):
    """The graph, and the decisions that led to it in order, with the columns in their given order."""
    names = list(frame.columns)
    y = ((frame - frame.mean()) / frame.std(ddof=0)).to_numpy().T
    p = len(names)
    s = y @ y.T / y.shape[1]
    d = np.zeros((p, p))
    parents = [set() for _ in range(p)]
    siblings = [set(range(p)) - {v} for v in range(p)]
    decisions = []

    def row(v, members):
        members, new = sorted(members), np.zeros(p)
        left = (np.eye(p) - d)[members]
        new[members] = np.linalg.solve(left @ s[:, members], left @ s[:, v])
        return new

    def independent(members, v, effects):
        others = [y[c] - d[c] @ y for c in members]
        return likelihood_p_value(others, y[v] - effects @ y, moment) > alpha

    def dag():
        return nx.DiGraph({v: [c for c in range(p) if v in parents[c]] for v in range(p)})

    def separate(u, v):
        siblings[u].discard(v)
        siblings[v].discard(u)

    size = 1
    while max(map(len, siblings)) >= size:
        updated = False
        for v in range(p):
            for u in sorted(siblings[v]):
                if independent([u], v, d[v]):
                    separate(u, v)
                    decisions.append(("removed", names[v], names[u]))
            certified = set()
            for candidates in combinations(sorted(siblings[v] - nx.descendants(dag(), v)), size):
                members = parents[v] | set(candidates)
                if independent(members, v, row(v, members)):
                    certified |= set(candidates)
            if certified:
                parents[v] |= certified
                d[v], updated = row(v, parents[v]), True
                for u in certified:
                    separate(u, v)
                decisions.append(("certified", names[v], *(names[u] for u in sorted(certified))))
        size = 1 if updated else size + 1

    for v in nx.lexicographical_topological_sort(dag()):
        for u in sorted(parents[v]):
            if independent(parents[v], v, row(v, parents[v] - {u})):
                parents[v].remove(u)
                d[v] = row(v, parents[v])
                decisions.append(("pruned", names[v], names[u]))

    directed = [(names[u], names[v]) for v in range(p) for u in parents[v]]
    bidirected = [(names[u], names[v]) for v in range(p) for u in siblings[v]]
    return MixedGraph(names, directed, bidirected), decisions
