"""How far from Gaussian each column or residual is, and in what way."""

import math

import numpy as np

from bang_core.base.arrays import Array
from bang_core.discovery.judge.evidence.features import Features
from bang_core.stats.fitting.entropy import entropy

_NORMAL_ENTROPY = math.log(2 * math.pi * math.e) / 2
_MANY_LEVELS = 200


def standard(columns: Array) -> Array:
    centred = columns - columns.mean(axis=1, keepdims=True)
    centred /= np.sqrt(np.vecdot(centred, centred) / columns.shape[1])[:, None] + 1e-12
    return np.asarray(centred)


def describe_shapes(features: Features, name: str, columns: Array) -> None:
    columns = standard(columns)
    squares = columns * columns
    shapes = {
        "negentropy": _NORMAL_ENTROPY - np.array([entropy(column) for column in columns]),
        "shorter tail": np.minimum(columns.max(axis=1), -columns.min(axis=1)),
        "skew": np.abs((squares * columns).mean(axis=1)),
        "kurtosis": (squares * squares).mean(axis=1) - 3,
    }
    features.single |= {f"{name} {shape}": values for shape, values in shapes.items()}
    features.directed[f"{name} negentropy lead"] = shapes["negentropy"][:, None] - shapes["negentropy"]
    features.table[f"{name} negentropy"] = float(np.median(shapes["negentropy"]))


def describe_recording(features: Features, values: Array) -> None:
    """Of the values before their ties are spread out."""
    counts = [np.unique(column, return_counts=True)[1] for column in values]
    features.single |= {
        "levels": np.array(
            [len(each) if len(each) < values.shape[1] / 2 else _MANY_LEVELS for each in counts]
        ).clip(max=_MANY_LEVELS),
        "largest pile": np.array([each.max() - 1 for each in counts]) / values.shape[1],
    }
