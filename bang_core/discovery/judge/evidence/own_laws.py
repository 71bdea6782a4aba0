"""Each likely pair with a yes or no, a count or labels in it, fitted both ways round by each one's own law.

A discrete effect follows a generalised linear model, and an amount is its cause plus an error. The direction
whose law is right explains more, and gains less from being bent. The discrete laws all tilt the column's own
frequencies, which covers the logistic, Poisson, binomial and multinomial ones (Rathouz and Gao, 2009).
"""

from collections.abc import Sequence

import numpy as np

from bang_core.base.arrays import Array, group_means
from bang_core.base.monitor import Monitor
from bang_core.discovery.judge.evidence.features import Features
from bang_core.discovery.judge.evidence.shapes import standard
from bang_core.stats.fitting.entropy import entropy
from bang_core.stats.fitting.solving import solve
from bang_core.stats.fitting.terms import search_rows
from bang_core.tables.preparing.prepared import Prepared

_MOST_LEVELS = 40
_BINS = 24
_STEPS = 6


def describe_own_laws(
    features: Features, prepared: Prepared, nodes: Sequence[int], wanted: Array, monitor: Monitor
) -> None:
    values = standard(prepared.values[list(nodes), search_rows(prepared)])
    n_rows, found = values.shape[1], np.zeros((3, *wanted.shape))
    levels = [np.unique(column, return_inverse=True) for column in values]
    discrete = np.array([len(each) <= min(_MOST_LEVELS, n_rows / 5) for each, _ in levels])
    bins = [
        at
        if is_discrete
        else np.unique(np.cumsum(np.bincount(at))[at] * _BINS // (n_rows + 1), return_inverse=True)[1]
        for (_, at), is_discrete in zip(levels, discrete, strict=True)
    ]
    means = [group_means(column[None], each)[0] for column, each in zip(values, bins, strict=True)]
    for u, v in np.argwhere(wanted & (discrete[:, None] | discrete)):
        monitor.check()
        counts = np.bincount(bins[u] * len(means[v]) + bins[v], minlength=len(means[u]) * len(means[v]))
        counts = counts.reshape(len(means[u]), -1)
        if not discrete[v]:
            by_level = group_means(values[[v]], bins[u])[0, bins[u]]
            line = by_level if nodes[u] in prepared.labels else values[u] * (values[u] @ values[v] / n_rows)
            own, bent = (entropy(values[v]) - entropy(values[v] - each) for each in (line, by_level))
        elif nodes[u] in prepared.labels or nodes[v] in prepared.labels:
            own = bent = _information(counts)
            if nodes[u] not in prepared.labels:
                own = _tilted(counts, means[u][:, None], np.eye(len(means[v]))[1:])
        else:
            terms = np.c_[means[u], np.tanh(means[u]) ** 2]
            own, bent = (_tilted(counts, terms[:, :width], means[v][None]) for width in (1, 2))
        found[:, u, v] = own, bent - own, _information(counts) - own
    for name, matrix in zip(("gain", "bend", "shortfall"), found, strict=True):
        features.contrast(f"own law's {name}", matrix)
    lead = features.directed["own law's gain lead"]
    features.directed["own law's gain in errors lead"] = lead * np.sqrt(
        n_rows / (found[0] + found[0].T).clip(1e-3)
    )


def _information(counts: Array) -> float:
    """Of a table of counts, in nats a row, less what chance gives."""
    shares = counts / counts.sum()
    ratios = shares / np.outer(shares.sum(axis=1), shares.sum(axis=0))
    chance = (np.count_nonzero(counts) - sum(counts.shape) + 1) / (2 * counts.sum())
    return float(np.sum(shares * np.log(ratios + (counts == 0))) - max(chance, 0))


def _tilted(counts: Array, terms: Array, scores: Array) -> float:
    """The gain of log odds that are `terms` [bin, term] times `scores` [score, level], by Newton's steps."""
    sizes, usual = counts.sum(axis=1), np.log(counts.sum(axis=0) / counts.sum())
    n_bins, n_levels = counts.shape
    tilts = np.einsum("bt,sl->blts", terms, scores).reshape(n_bins, n_levels, -1)
    design = np.concatenate(
        [tilts, np.broadcast_to(np.eye(n_levels)[:, 1:], (n_bins, n_levels, n_levels - 1))], 2
    )
    flat, weights, best = design.reshape(counts.size, -1), np.zeros(design.shape[2]), 0.0
    for _ in range(_STEPS):
        logs = usual + design @ weights
        logs -= np.logaddexp.reduce(logs, axis=1, keepdims=True)
        best, chances = max(best, float(np.sum(counts * (logs - usual)))), np.exp(logs)
        expected, centres = (chances * sizes[:, None]).ravel(), np.einsum("bl,blw->bw", chances, design)
        curvature = (flat.T * expected) @ flat - (centres.T * sizes) @ centres
        step = solve(curvature, (counts.ravel() - expected) @ flat, ridge=1e-3)
        weights += step / max(1, np.abs(step).max() / 3)
    return float((best - tilts.shape[2] / 2) / counts.sum())
