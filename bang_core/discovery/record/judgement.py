"""What the judge made of each pair, and what each witness had said."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from bang_core.base.arrays import Array
from bang_core.graph.mixed_graph import Edge
from bang_core.graph.relations import ARC, FORWARD

Matrix = tuple[tuple[float, ...], ...]
Witness = Literal["bang", "exact", "flexible", "gaussian", "scatter"]

CHANCE_COLUMNS = ("none", "forward", "backward", "arc")
"""In tables, the names of the chances of `RELATIONS`."""
ASSIGNED_LEVEL = 0.025
"""The chance that an assigned column with no effect at all is given an arrow."""
_DIGITS = 5


@dataclass(frozen=True)
class Testimony:
    witness: Witness
    arrows: tuple[Edge, ...] = ()
    arcs: tuple[Edge, ...] = ()
    links: tuple[Edge, ...] = ()
    """Pairs that it finds linked, but cannot orient."""


@dataclass(frozen=True)
class Judgement:
    """Matrices follow the result's nodes."""

    arrows: Matrix
    """[u][v]: the chance that u directly affects v."""
    arcs: Matrix
    testimonies: tuple[Testimony, ...]

    @classmethod
    def of(cls, chances: Array, testimonies: tuple[Testimony, ...]) -> "Judgement":
        kept = chances.round(_DIGITS) * ~np.eye(len(chances), dtype=bool)[:, :, None]
        return cls(as_matrix(kept[:, :, FORWARD]), as_matrix(kept[:, :, ARC]), testimonies)

    @property
    def chances(self) -> Array:
        """[u, v, relation]."""
        arrows, arcs = np.array(self.arrows), np.array(self.arcs)
        none = (1 - (arrows + arrows.T) - arcs).round(_DIGITS).clip(0)
        return np.stack([none, arrows, arrows.T, arcs], axis=-1)


def as_matrix(array: Array) -> Matrix:
    return tuple(map(tuple, array.tolist()))
