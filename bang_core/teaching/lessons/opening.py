"""The opening lesson: its screens, and the three small worlds whose dots they move.

Every variable is a sum of flat noises, so a cloud has straight sides and the eye can judge independence.
"""

import math
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Literal

import msgspec
import numpy as np
import pandas as pd
from scipy.special import ndtri

from bang_core.base.arrays import Array
from bang_core.base.resources import DATA_DIR

_CELLS = (12, 10, 10)
_FURTHEST = 2.6
"""Standard deviations from the middle that a plot has room for."""

Link = tuple[str, Literal["unknown", "tried", "arrow", "refuted", "hidden"], str]


class Cloud(msgspec.Struct, forbid_unknown_fields=True):
    x: str
    y: str
    minus: str | None = None
    """The variable whose fitted effect is taken out of `y`."""
    free: bool | None = None
    """Whether the two are independent once the task is done; None if the screen does not say yet."""


class Screen(msgspec.Struct, forbid_unknown_fields=True):
    title: str
    text: str
    world: str
    plots: list[Cloud]
    task: Literal["swap", "subtract", "sweep", "choose", "reveal", "round", "leave"]
    prompt: str
    """The label of the task's control; for a choice, the reply to a wrong one."""
    finding: str
    before: list[Link]
    """The little graph above the plots."""
    after: list[Link] | None = None


@dataclass(frozen=True)
class World:
    loadings: dict[str, tuple[float, float, float]]
    """Of each variable on three independent noises of variance 1."""
    kinds: tuple[str, ...] = ()
    """If the first noise is a hidden cause with two values, their names."""

    def dots(self, *, bell_shaped: bool = False) -> pd.DataFrame:
        """Bell-shaped dots are the same ones, each noise moved to its quantile of the normal curve."""
        return self._mixed(ndtri(_quantiles()) if bell_shaped else _flat(_quantiles()))

    def corners(self) -> pd.DataFrame:
        """The rows in which every noise is at an extreme. They span the cloud's outline."""
        return self._mixed(_flat(np.array(list(product((0.0, 1.0), repeat=3)))))

    def _mixed(self, noises: Array) -> pd.DataFrame:
        """The variables, and in `kind` the number of each row's kind."""
        kind = (noises[:, 0] > 0) & bool(self.kinds)
        if self.kinds:
            noises = np.column_stack([np.where(kind, 1, -1), noises[:, 1:]])
        columns = {name: noises @ row / _unit(row) for name, row in self.loadings.items()}
        return pd.DataFrame({**columns, "kind": kind.astype(int)})


WORLDS = {
    "meadows": World({"rain": (1, 0, 0), "grass": (0.8, 1, 0), "hares": (0.8, 1, 0.8)}),
    "puzzle": World({"A": (0, 0.7, 1), "B": (0, 0, 1)}),
    "ponds": World({"reeds": (1, 0.8, 0), "frogs": (1, 0, 0.8)}, ("deep", "shallow")),
}


@cache
def screens() -> list[Screen]:
    stored = (DATA_DIR / "opening.toml").read_bytes()
    return msgspec.toml.decode(stored, type=dict[str, list[Screen]])["screens"]


def _quantiles() -> Array:
    """One random point in each cell of a grid. A plain sample would tilt lines that ought to be level."""
    cells = np.indices(_CELLS).reshape(len(_CELLS), -1).T
    random = np.random.default_rng(0)
    return random.permutation((cells + random.random(cells.shape)) / _CELLS)


def _flat(quantiles: Array) -> Array:
    return (quantiles - 0.5) * math.sqrt(12)


def _unit(loadings: tuple[float, ...]) -> float:
    """The standard deviation, or more if the cloud would not fit."""
    return max(math.hypot(*loadings), math.sqrt(3) * sum(map(abs, loadings)) / _FURTHEST)
