"""Correlations, partial correlations and low cross-moments of the columns, which need no search."""

import numpy as np
from scipy.special import ndtri

from bang_core.base.arrays import Array
from bang_core.discovery.flexible.dependence import embedding
from bang_core.discovery.judge.evidence.features import Features
from bang_core.discovery.judge.evidence.shapes import standard


def normal_scores(columns: Array) -> Array:
    scores = ndtri((np.arange(columns.shape[1]) + 0.5) / columns.shape[1])
    scored = np.empty_like(columns)
    np.put_along_axis(scored, np.argsort(columns, axis=1), scores[None], axis=1)
    return standard(scored)


def describe_correlations(features: Features, columns: Array, scores: Array) -> None:
    """`columns` are standardised, and `scores` are their normal scores."""
    size, n_rows = columns.shape
    straight, ranked = columns @ columns.T / n_rows, scores @ scores.T / n_rows
    others = ~np.eye(size, dtype=bool)
    strengths, partial = np.abs(ranked) * others, _given_all(ranked)
    features.mutual |= {
        "correlation": np.abs(straight),
        "rank correlation": strengths,
        "rank correlation in errors": strengths * np.sqrt(n_rows),
        "partial correlation": np.abs(_given_all(straight)),
        "rank partial correlation": np.abs(partial),
        "rank partial correlation in errors": np.abs(partial) * np.sqrt(n_rows),
        "partial correlation keeps its sign": partial * np.tanh(ranked * np.sqrt(n_rows) / 3),
    }
    features.directed["share of the strongest correlation"] = strengths / (strengths.max(axis=0) + 1e-9)
    features.single |= {
        "strongest correlation": strengths.max(axis=1),
        "mean correlation": strengths.sum(axis=1) / max(size - 1, 1),
    }
    features.table["mean correlation"] = strengths.sum() / max(others.sum(), 1)
    _triples(features, ranked, n_rows)
    _cross_moments(features, columns, straight)


def _given_all(correlation: Array) -> Array:
    precision = np.linalg.inv(correlation + 1e-6 * np.eye(len(correlation)))
    return np.asarray(-precision / np.sqrt(np.outer(precision.diagonal(), precision.diagonal())))


def _triples(features: Features, correlation: Array, n_rows: int) -> None:
    """What a third variable shows: it may explain a link away, or meet one end at the other."""
    others = ~np.eye(len(correlation), dtype=bool)
    distinct = others[:, :, None] & others[:, None, :] & others[None, :, :]
    left = np.sqrt(np.maximum(1 - correlation**2, 1e-6))
    plain = np.abs(correlation)
    # [u, v, w] is u with v, given w.
    given = np.abs(correlation[:, :, None] - correlation[:, None, :] * correlation[None, :, :])
    given /= left[:, None, :] * left[None, :, :]
    weakest = np.minimum(np.where(distinct, given, 1).min(axis=2), plain)
    both = np.minimum(plain[:, None, :], plain[None, :, :]) * distinct
    # [u, v, w] is how much more u goes with w once v is held fixed.
    opened = (given - plain[:, :, None]).swapaxes(1, 2) * distinct
    features.mutual |= {
        "weakest given one": weakest,
        "weakest given one in errors": weakest * np.sqrt(n_rows),
        "closest third": both.max(axis=2),
        "lead over the closest third": plain - both.max(axis=2),
        "close thirds": (both**4).sum(axis=2),
    }
    features.contrast("collider", opened.max(axis=2))
    features.contrast("screening", -opened.min(axis=2))


def _cross_moments(features: Features, columns: Array, correlation: Array) -> None:
    """Each is signed as if u leaned to the right and v rose with it, so the columns' signs play no part."""
    size, n_rows = columns.shape
    squares = columns * columns
    skews = (squares * columns).mean(axis=1)
    leaning, rising = (np.tanh(each * np.sqrt(n_rows) / 4) for each in (skews, correlation))
    flat = np.vstack([embedding(column) for column in columns])
    moments = (flat @ flat.T / n_rows).reshape(size, 3, size, 3)
    features.directed |= {
        "curve": moments[:, 1, :, 0] * leaning[:, None] * rising,
        "fan": moments[:, 0, :, 1] * leaning[:, None],
        "skew passed on": skews * leaning[:, None] * rising,
    }
    features.contrast("tail", moments[:, 2, :, 0] * rising)
    features.mutual["shared scale"] = moments[:, 1, :, 1]
    # The pairwise likelihood ratios of Hyvärinen and Smith (2013).
    skewed = squares @ columns.T / n_rows * leaning[:, None] * rising
    bent = columns @ np.tanh(columns).T / n_rows * correlation
    features.directed |= {
        "skew ratio lead": np.abs(correlation) * (skewed - skewed.T),
        "skew ratio in errors lead": (skewed - skewed.T) * np.sqrt(n_rows),
        "tail ratio lead": bent - bent.T,
    }
