"""What every other method takes and returns, and what it may be scored on."""

from collections.abc import Callable
from dataclasses import dataclass, field
from importlib.util import find_spec
from typing import Literal

from bang_core.base.arrays import Array
from bang_core.base.monitor import Monitor
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.graph.pag import Pag

Claim = Literal["graph", "ancestors", "pag"]
"""What a method sets out to find: every edge, who is an ancestor of whom, or a partial ancestral graph."""

INSTALL_PEERS = 'pip install ".[peers]"'


@dataclass(frozen=True)
class Task:
    """Checked data and the choices for one run."""

    names: tuple[str, ...]
    columns: Array
    """Standardised variables by rows."""
    alpha: float
    restarts: int | None
    seed: int
    monitor: Monitor


@dataclass(frozen=True)
class Estimate:
    """A method's answer: a `graph`, or for the claim "pag" a `pag`.

    Under the claim "ancestors", an arrow says that one variable causes another, directly or not.
    """

    claim: Claim
    graph: MixedGraph | None = None
    pag: Pag | None = None
    undecided: tuple[Edge, ...] = ()
    """Pairs that the method could not put in order."""
    notices: tuple[str, ...] = ()
    seconds: float = field(default=0.0, compare=False)


@dataclass(frozen=True)
class Method:
    """One entry of `METHODS`."""

    label: str
    claim: Claim
    summary: str
    citation: str
    fit: Callable[[Task], Estimate]
    alpha: float | None = None
    """The default level of its tests; None if it has none."""
    needs_peers: bool = False
    quadratic: bool = False
    """Whether it builds n x n matrices."""

    @property
    def available(self) -> bool:
        return not self.needs_peers or find_spec("causallearn") is not None
