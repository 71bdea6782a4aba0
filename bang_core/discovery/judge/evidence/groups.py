"""How relations differ between declared groups. An effect that differs can pass for a hidden cause."""

import numpy as np

from bang_core.base.arrays import Array
from bang_core.discovery.judge.evidence.features import Features

# Smaller groups are pooled, which blurs their differences but keeps the time bounded.
_MOST_GROUPS = 50
_LEAST_ROWS = 20


def describe_groups(features: Features, columns: Array, groups: Array | None) -> None:
    """`columns` are centred within groups. Without groups every feature is zero."""
    size, n_rows = columns.shape
    count = 1 if groups is None else max(min(groups.max() + 1, _MOST_GROUPS, n_rows // _LEAST_ROWS), 1)
    correlations, slopes, noises = np.zeros((3, size, size))
    spreads = np.zeros(size)
    if groups is not None and count > 1:
        parts = [part for index in range(count) if (part := columns[:, groups % count == index]).shape[1]]
        shares = np.array([part.shape[1] for part in parts]) / n_rows
        covariance = np.array([part @ part.T / part.shape[1] + 1e-6 * np.eye(size) for part in parts])
        log_sd = np.log(covariance.diagonal(axis1=1, axis2=2)) / 2
        each = (covariance / np.exp(log_sd[:, :, None] + log_sd[:, None, :])).clip(-0.999, 0.999)

        def unevenness(values: Array) -> Array:
            centred = values - np.tensordot(shares, values, 1)
            return np.asarray(np.tensordot(shares, centred**2, 1) - (count - 1) / n_rows)

        correlations, spreads = unevenness(np.arctanh(each)), unevenness(np.sqrt(2) * log_sd)
        slopes = unevenness(each * np.exp(log_sd[:, None, :] - log_sd[:, :, None]))
        noises = unevenness(np.sqrt(2) * (log_sd[:, None, :] + np.log1p(-(each**2)) / 2))
    features.mutual["correlation differs by group"] = correlations
    features.contrast("slope differs by group", slopes)
    features.contrast("noise differs by group", noises)
    features.single["spread differs by group"] = spreads
    features.table["groups"] = count - 1
