"""Answers to "Could a change b, or b change a?", held as ordinary knowledge.

An answer only rules arrows out. Whether the arrow that it allows is there is still for the data to say.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import networkx as nx

from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.graph.mixed_graph import Edge


@dataclass(frozen=True)
class Reply:
    """That `first` could change `second` and not the reverse, or else that neither could change the other."""

    first: str
    second: str
    is_neither: bool = False

    @property
    def pair(self) -> Edge:
        return self.first, self.second

    @property
    def forbidden(self) -> tuple[Edge, ...]:
        return (self.pair, self.pair[::-1]) if self.is_neither else (self.pair[::-1],)


def possible_answers(first: str, second: str) -> tuple[Reply, Reply, Reply]:
    return Reply(first, second), Reply(second, first), Reply(first, second, is_neither=True)


def true_answer(arrows: Iterable[Edge], first: str, second: str) -> Reply | None:
    """One could change the other if the true arrows lead to it. None, for "don't know", if both could."""
    graph = nx.DiGraph(list(arrows))
    graph.add_nodes_from([first, second])
    *ways, neither = possible_answers(first, second)
    right = [answer for answer in ways if nx.has_path(graph, *answer.pair)]
    return None if len(right) == 2 else next(iter(right), neither)


def answers_in(knowledge: Knowledge) -> list[Reply]:
    """One for each pair with a forbidden arrow, oldest first."""
    found: dict[frozenset[str], Reply] = {}
    for source, target in knowledge.forbidden:
        pair = frozenset((source, target))
        found[pair] = Reply(target, source, is_neither=pair in found)
    return list(found.values())


def with_answer(knowledge: Knowledge, answer: Reply) -> Knowledge:
    """It takes the place of any earlier answer about the pair, and of whatever else contradicts it."""
    tiers = knowledge.tiers
    required = tuple(edge for edge in knowledge.required if edge not in answer.forbidden)
    if not answer.is_neither and Knowledge(tiers).forbids(*answer.pair):
        tiers = Knowledge(tiers).without([answer.first]).tiers
    forbidden = *without_answer(knowledge, answer).forbidden, *answer.forbidden
    return replace(knowledge, tiers=tiers if len(tiers) > 1 else (), forbidden=forbidden, required=required)


def without_answer(knowledge: Knowledge, answer: Reply) -> Knowledge:
    others = (edge for edge in knowledge.forbidden if set(edge) != set(answer.pair))
    return replace(knowledge, forbidden=tuple(others))


def with_order(knowledge: Knowledge, tiers: Iterable[Iterable[str]]) -> tuple[Knowledge, list[Reply]]:
    """With these tiers in place of its own; and the answers that had to go because they ran against them."""
    order = Knowledge(tiers)
    against = [each for each in answers_in(knowledge) if not each.is_neither and order.forbids(*each.pair)]
    for answer in against:
        knowledge = without_answer(knowledge, answer)
    required = tuple(edge for edge in knowledge.required if not order.forbids(*edge))
    against += [Reply(*edge) for edge in knowledge.required if edge not in required]
    return replace(knowledge, tiers=order.tiers if len(order.tiers) > 1 else (), required=required), against
