"""Changing what a graph says about one pair."""

from collections.abc import Iterator
from contextlib import suppress

from bang_core.base.errors import InputError
from bang_core.graph.mixed_graph import MixedGraph

RELATIONS = ("none", "->", "<-", "<->")


def with_relation(graph: MixedGraph, first: str, second: str, relation: str) -> MixedGraph:
    """`relation`, read from `first` to `second`, in place of the pair's edges. A cycle is refused."""
    pair = {first, second}
    arrows = {"->": [(first, second)], "<-": [(second, first)]}.get(relation, [])
    return MixedGraph(
        graph.nodes,
        [edge for edge in graph.directed if set(edge) != pair] + arrows,
        [edge for edge in graph.bidirected if set(edge) != pair] + [(first, second)] * (relation == "<->"),
    )


def alternatives(graph: MixedGraph, first: str, second: str) -> Iterator[tuple[str, MixedGraph]]:
    """Each other relation that makes no cycle, with its graph."""
    for relation in RELATIONS:
        if relation != graph.relation(first, second):
            with suppress(InputError):
                yield relation, with_relation(graph, first, second, relation)


def describe_change(first: str, second: str, old: str, new: str) -> str:
    shown = {"->": f"{first} → {second}", "<-": f"{second} → {first}", "<->": f"{first} ↔ {second}"}
    before = shown.get(old.removeprefix("bow"))
    if old == "none":
        return f"add {shown[new]}"
    if new == "none":
        return f"drop {before}"
    if new == "<->":
        return f"make {before} an arc"
    return f"replace {before} with {shown[new]}" if old == "<->" else f"reverse {before}"
