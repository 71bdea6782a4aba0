"""The judge's weights, and the chances that they give. scikit-learn trains them, and NumPy runs them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from scipy.special import softmax

from bang_core.base.arrays import Array
from bang_core.base.resources import JUDGE_FILE
from bang_core.discovery.judge.context import context_of
from bang_core.graph.relations import from_other_end


@dataclass(frozen=True, eq=False)
class Pass:
    """A few small networks on the same features, whose scores are averaged."""

    knots: Array
    """[feature, knot]: each feature is scaled by where it falls among these, so no value can be extreme."""
    levels: Array
    """What each knot is scaled to."""
    layers: Sequence[Array]
    """[network, input and then bias, output]."""

    def scaled(self, rows: Array) -> Array:
        features = zip(np.moveaxis(rows, -1, 0), self.knots, self.levels, strict=True)
        return np.stack([np.interp(*each) for each in features], axis=-1, dtype=np.float32)

    def chances(self, rows: Array) -> Array:
        """From [u, v, feature] to [u, v, relation]. Each pair is read from both ends."""
        units = self.scaled(rows).reshape(-1, rows.shape[-1])
        for depth, layer in enumerate(self.layers):
            units = (np.maximum(units, 0) if depth else units) @ layer[:, :-1] + layer[:, -1:]
        scores = units.mean(axis=0, dtype=float).reshape(*rows.shape[:2], -1)
        return np.asarray(softmax((scores + from_other_end(scores)) / 2, axis=-1))


@dataclass(frozen=True, eq=False)
class Judge:
    names: tuple[str, ...]
    """The features that it hears."""
    first: Pass
    second: Pass
    calibration: Array

    def bold_chances(self, rows: Array) -> Array:
        """As simulations alone would have them."""
        return self.second.chances(with_context(rows, self.first.chances(rows)))

    def save(self, path: Path) -> None:
        arrays: dict[str, Array] = {"names": np.array(self.names), "calibration": self.calibration}
        for name, each in (("first", self.first), ("second", self.second)):
            arrays |= {f"{name} knots": each.knots, f"{name} levels": each.levels}
            arrays |= {
                f"{name} layer {depth}": layer.astype(np.float16) for depth, layer in enumerate(each.layers)
            }
        np.savez_compressed(path, **arrays)  # type: ignore[arg-type]

    @classmethod
    def load(cls, path: Path) -> "Judge":
        with np.load(path, allow_pickle=False) as arrays:
            passes = _pass(arrays, "first"), _pass(arrays, "second")
            return cls(tuple(arrays["names"].tolist()), *passes, arrays["calibration"])


@cache
def trained_judge() -> Judge:
    return Judge.load(JUDGE_FILE)


def with_context(rows: Array, first_chances: Array) -> Array:
    return np.concatenate([rows, context_of(first_chances).rows()], axis=-1)


def _pass(arrays: Mapping[str, Array], name: str) -> Pass:
    layers = [arrays[key].astype(np.float32) for key in sorted(arrays) if key.startswith(f"{name} layer")]
    return Pass(arrays[f"{name} knots"], arrays[f"{name} levels"], layers)
