"""The judge's networks, and the chances that they give. PyTorch trains them, and NumPy runs them.

A network reads each pair's features, with what the researcher has ruled out. Then, in a few rounds, a pair
(u, v) hears from every third variable w through the pairs (u, w) and (w, v). That is how one arrow can settle
the next along a chain, as in Meek's (1995) rules.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from scipy.special import softmax

from bang_core.base.arrays import Array
from bang_core.base.resources import JUDGE_FILE
from bang_core.graph.relations import ARC, BACKWARD, FORWARD, NONE

TOLD = ("allowed", "allowed, back", "unconfounded")
"""The features that hold the knowledge. They come first, and have a layer of their own."""
ROUNDS = 3

Tensor = Any
"""An array of NumPy or of PyTorch. The training runs this same code, so the two cannot drift apart."""
Weights = Mapping[str, Tensor]
"""Each layer as [input and then bias, output]."""


@dataclass(frozen=True, eq=False)
class Judge:
    names: tuple[str, ...]
    """The features that it hears."""
    knots: Array
    """[feature, knot]: each feature is scaled by where it falls among these, so no value can be extreme."""
    levels: Array
    """What each knot is scaled to."""
    networks: Sequence[Weights]
    """One network's answer on a real table hangs much on its seed, so their scores are averaged."""
    calibration: Array

    def scaled(self, rows: Array) -> Array:
        features = zip(np.moveaxis(rows, -1, 0), self.knots, self.levels, strict=True)
        return np.stack([np.interp(*each) for each in features], axis=-1, dtype=np.float32)

    def bold_chances(self, rows: Array) -> Array:
        """From [u, v, feature] to [u, v, relation], as simulations alone would have them."""
        told, evidence = np.split(self.scaled(rows)[None], [len(TOLD)], axis=-1)
        each = [scores(np, network, reading(network, evidence), told)[0] for network in self.networks]
        return np.asarray(softmax(np.mean(each, axis=0, dtype=float), axis=-1))

    def save(self, path: Path) -> None:
        layers = {
            f"layer {name}": np.array([network[name] for network in self.networks], np.float16)
            for name in self.networks[0]
        }
        rest = {name: np.array(getattr(self, name)) for name in ("names", "knots", "levels", "calibration")}
        np.savez_compressed(path, **layers, **rest)  # type: ignore[arg-type]

    @classmethod
    def load(cls, path: Path) -> "Judge":
        with np.load(path, allow_pickle=False) as file:
            layers = {key[6:]: file[key].astype(np.float32) for key in file if key.startswith("layer ")}
            networks = [dict(zip(layers, each, strict=True)) for each in zip(*layers.values(), strict=True)]
            return cls(
                tuple(file["names"].tolist()), file["knots"], file["levels"], networks, file["calibration"]
            )


@cache
def trained_judge() -> Judge:
    return Judge.load(JUDGE_FILE)


def reading(weights: Weights, evidence: Tensor) -> Tensor:
    """What each pair's own features say, as [table, u, v, unit]."""
    return _two_layers(weights, "read", evidence)


def scores(xp: ModuleType, weights: Weights, read: Tensor, told: Tensor) -> Tensor:
    """[table, u, v, relation], the same from both ends. `xp` is NumPy or PyTorch."""
    units = read + layer(weights["told"], told)
    for number in range(ROUNDS):
        units = units + _heard(xp, weights, number, units)
    found = _two_layers(weights, "out", units.clip(min=0))
    return (found + found.swapaxes(1, 2)[..., [NONE, BACKWARD, FORWARD, ARC]]) / 2


def layer(weights: Tensor, units: Tensor) -> Tensor:
    flat = units.reshape(-1, units.shape[-1]) @ weights[:-1] + weights[-1]
    return flat.reshape(*units.shape[:-1], -1)


def _two_layers(weights: Weights, name: str, units: Tensor) -> Tensor:
    return layer(weights[f"{name} 2"], layer(weights[f"{name} 1"], units).clip(min=0))


def _heard(xp: ModuleType, weights: Weights, number: int, units: Tensor) -> Tensor:
    """What a pair hears of paths through a third variable, of its two ends, and of the whole table."""
    size, units = units.shape[1], units / ((units * units).mean(-1)[..., None] + 1e-5) ** 0.5
    both = xp.concatenate([units, units.swapaxes(1, 2)], -1)
    others = 1 - xp.eye(size, dtype=units.dtype)[:, :, None]
    gates = (1 + xp.tanh(layer(weights[f"gates {number}"], both) / 2)) * (others / 2)
    width = gates.shape[-1] // 3
    into, onward = (_by_unit(xp, gates[..., at : at + width]) for at in (0, width))
    counted = gates[..., 2 * width :]
    paths = xp.log1p(4 * xp.moveaxis(into @ onward, 1, -1))
    ends = xp.log1p((counted.sum(2)[:, :, None] - counted).clip(min=0))
    whole = xp.broadcast_to(xp.log1p(counted.sum((1, 2)) / size)[:, None, None], ends.shape)
    heard = [both, paths, paths.swapaxes(1, 2), ends, ends.swapaxes(1, 2), whole]
    return _two_layers(weights, f"mix {number}", xp.concatenate(heard, -1))


def _by_unit(xp: ModuleType, gates: Tensor) -> Tensor:
    """[table, unit, u, v], copied so that each matrix lies together and the product is quick."""
    moved = xp.moveaxis(gates, -1, 1)
    return moved.reshape(-1).reshape(moved.shape)
