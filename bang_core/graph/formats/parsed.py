"""What every reader returns and every writer returns."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

from bang_core.base.arguments import check_type
from bang_core.base.errors import InputError
from bang_core.base.wording import named, quoted
from bang_core.graph.edges import Positions
from bang_core.graph.marginal import marginalize, measured_nodes
from bang_core.graph.mixed_graph import Edge, MixedGraph

MAX_NODES = 300
_MAX_LATENT = 1000


@dataclass(frozen=True)
class ParsedGraph:
    """A graph that was read, any positions that came with it, and what the reader has to say."""

    graph: MixedGraph
    positions: Positions = field(default_factory=dict)
    notices: tuple[str, ...] = ()
    measured: "ParsedGraph | None" = None

    @property
    def with_hidden(self) -> "ParsedGraph":
        """With the unobserved nodes that have indicators enough to be fitted."""
        return self.measured or self


@dataclass(frozen=True)
class Export:
    """A graph as text. `renamed` maps each name that the format cannot hold to the name written."""

    text: str
    renamed: Mapping[str, str] = field(default_factory=dict)
    remarks: tuple[str, ...] = ()

    @property
    def notices(self) -> tuple[str, ...]:
        if not self.renamed:
            return self.remarks
        changes = ", ".join(f"{old!r} as {new!r}" for old, new in self.renamed.items())
        return (f"This format cannot hold every name, so it has {changes}.", *self.remarks)


def check_size(n_nodes: int) -> None:
    if n_nodes > MAX_NODES:
        raise InputError(f"A graph file may have at most {MAX_NODES} variables; this one has more.")


def check_positions(positions: Positions | None) -> None:
    check_type("positions", positions, Mapping | None, "a dict from names to (x, y)")
    for name, point in (positions or {}).items():
        try:
            x, y = point
            usable = math.isfinite(x) and math.isfinite(y)
        except (TypeError, ValueError):
            usable = False
        if not usable:
            raise InputError(f"The position of {name!r} must be two finite numbers, not {point!r}.")


def position_from(text: str) -> tuple[float, float]:
    try:
        x, y = map(float, text.split(","))
    except ValueError:
        x = y = math.nan
    if not (math.isfinite(x) and math.isfinite(y)):
        raise InputError(f"A position is two numbers, as in 1,2, not {quoted(text)}.")
    return x, y


def assemble(
    nodes: Iterable[str],
    directed: Iterable[Edge],
    bidirected: Iterable[Edge],
    *,
    latent: Collection[str] = (),
    selected: Collection[str] = (),
    positions: Positions | None = None,
    notices: Iterable[str] = (),
) -> ParsedGraph:
    """The graph among the observed nodes: a latent node becomes the edges that it induces."""
    names = list(nodes)
    check_size(len(set(names) - set(latent)))
    if len(latent) > _MAX_LATENT:
        raise InputError(f"A graph file may have at most {_MAX_LATENT:,} unobserved variables.")
    graph = MixedGraph(names, directed, bidirected)
    said, measured = list(notices), None
    if kept := set(measured_nodes(graph, latent)):
        rest = assemble(
            names,
            graph.directed,
            graph.bidirected,
            latent=set(latent) - kept,
            selected=selected,
            positions=positions,
            notices=said,
        )
        measured = rest.with_hidden
    if hidden := [name for name in names if name in latent]:
        graph = marginalize(graph, hidden)
        said.append(
            f"The file marks {named(hidden)} as unobserved. Each was replaced by the edges it induces."
        )
    if chosen := [name for name in names if name in selected]:
        said.append(
            f"The file marks {named(chosen)} as deciding which rows were sampled (selection). Each is kept "
            "as an ordinary variable, so the graph lacks the dependence that selection creates."
        )
    placed = {name: point for name, point in (positions or {}).items() if name in graph.nodes}
    return ParsedGraph(graph, placed, tuple(said), measured)
