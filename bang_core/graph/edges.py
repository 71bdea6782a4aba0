"""The little that a drawing has to know of a graph. With no more than this, a graph can draw itself."""

from collections.abc import Mapping
from typing import Literal, Protocol

Edge = tuple[str, str]
Mark = Literal["tail", "arrow", "circle"]
Positions = Mapping[str, tuple[float, float]]
"""Node centres, with y growing downwards."""
SIGNS = {"none": "no edge", "->": "→", "<-": "←", "<->": "↔", "bow->": "→ and ↔", "bow<-": "← and ↔"}
"""How a pair's relation is written for people."""


class Edges(Protocol):
    @property
    def nodes(self) -> tuple[str, ...]: ...
    @property
    def directed(self) -> tuple[Edge, ...]: ...
    @property
    def bidirected(self) -> tuple[Edge, ...]: ...
