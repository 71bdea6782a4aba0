"""The true reason for a test's answer, and the path of the true graph that is responsible.

Subtract from a target the part of it that really flows through the parents being tried. What is left are
the errors that reach the target by a path that avoids them. If none of those is in a parent's residual, or
shares a hidden cause with one that is, the debiased effects find just that subtraction and the test passes.
So a failure always has a *trek*: a path from one such error to the target, joined to a path to the parent.
The shape of the trek is the reason.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import networkx as nx

from bang_core.discovery.record import steps
from bang_core.graph.drawing.layout import EdgeKey
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.teaching.replay.attempts import is_untested_union
from bang_core.teaching.replay.blindness import is_blind
from bang_core.teaching.replay.exact import ExactRun, ExactTest, Terms

Dependence = Literal[
    "reversed",
    "confounded",
    "effect left in",
    "confounded ancestor",
    "missing co-parent",
    "common cause",
    "earlier mistake",
]
Independence = Literal["true cause", "indirect", "bystander", "explained", "unrelated", "cancelled"]
Luck = Literal["false alarm", "missed", "blind", "gaussian", "unseen", "misfit"]
"""A dependence is "missed" by chance, or the test is "blind" to it. It is "unseen" if we cannot say which."""

_FIRST: tuple[Dependence, ...] = ("reversed", "confounded", "effect left in")


@dataclass(frozen=True)
class Trek:
    """Two directed paths. They start at one node, or at two that share a hidden cause."""

    to_other: steps.Names
    to_target: steps.Names

    @property
    def is_hidden(self) -> bool:
        return self.to_other[0] != self.to_target[0]

    @property
    def edges(self) -> list[EdgeKey]:
        arrows: list[EdgeKey] = [
            (u, "->", v) for leg in (self.to_other, self.to_target) for u, v in pairwise(leg)
        ]
        return [*arrows, (self.to_other[0], "<->", self.to_target[0])] if self.is_hidden else arrows


@dataclass(frozen=True)
class Reason:
    kind: Dependence | Independence
    """Why the exact test comes out as it does."""
    other: str
    """The variable, of those tested against the target, that the reason is about."""
    trek: Trek | None
    test: ExactTest
    luck: Luck | None = None
    """How the sample came to disagree with the exact test; None if it agrees."""


def find_reason(run: ExactRun, index: int, *, errors: str | None = None) -> Reason | None:
    """`errors` names the family of the true errors, if it is known."""
    test, step = run.test(index), run.result.trace[index]
    if test is None:
        return None
    reason = _independence(run, test, step) if test.independent else _dependence(run, test, step)
    if is_untested_union(run.result.trace, index):
        return reason
    if getattr(step, "passed", True) == test.independent:
        return reason
    if test.independent:
        return replace(reason, luck="false alarm")
    return replace(reason, luck=_why_overlooked(test, errors, run.result.moment))


def _why_overlooked(test: ExactTest, errors: str | None, order: int | None) -> Luck:
    if errors is None:
        return "unseen"
    if errors == "gaussian" and test.uncorrelated:
        return "gaussian"
    return "blind" if order and is_blind(test, errors, order) else "missed"


def _paths_into(graph: MixedGraph, target: str, avoiding: Iterable[str] = ()) -> dict[str, steps.Names]:
    """A shortest one from each node that has one, with nothing of `avoiding` between its ends."""
    barred = set(avoiding) - {target}
    upwards = nx.DiGraph((v, u) for u, v in graph.directed if v not in barred)
    upwards.add_node(target)
    return {node: tuple(path[::-1]) for node, path in nx.shortest_path(upwards, target).items()}


def _errors_in(terms: Terms) -> set[str]:
    return {source[0] for source in terms if len(source) == 1}


def _legs(graph: MixedGraph, end: str, errors: set[str], subtracted: steps.Names) -> list[steps.Names]:
    """A path to `end` from each of `errors`, around what has been subtracted if it can be."""
    paths = _paths_into(graph, end) | _paths_into(graph, end, subtracted)
    return [paths[node] for node in graph.nodes if node in errors and node in paths]


def _treks(graph: MixedGraph, to_other: list[steps.Names], to_target: list[steps.Names]) -> Iterator[Trek]:
    for first in to_other:
        linked = graph.siblings(first[0]) | {first[0]}
        yield from (Trek(first, second) for second in to_target if second[0] in linked)


def _dependence(run: ExactRun, test: ExactTest, step: steps.Step) -> Reason:
    graph, target = run.model.graph, test.target
    screening = isinstance(step, steps.Screening)
    left_in = _errors_in(test.residual) if screening else run.model.reaching(target, test.subtracted)
    to_target = _legs(graph, target, left_in, test.subtracted)
    ancestors, subjects = graph.ancestors(target), _subjects(step)
    found = [
        Reason(_shape(trek, other in ancestors and not screening), other, trek, test)
        for other, terms in test.others.items()
        for trek in _treks(graph, _legs(graph, other, _errors_in(terms), test.parents[other]), to_target)
    ]

    def plainness(reason: Reason) -> tuple[int, int, bool]:
        assert reason.trek is not None
        rank = _FIRST.index(reason.kind) if reason.kind in _FIRST else len(_FIRST)
        return rank, len(reason.trek.edges), reason.other not in subjects

    return min(found, key=plainness, default=Reason("earlier mistake", subjects[0], None, test))


def _shape(trek: Trek, tried_as_true_cause: bool) -> Dependence:
    starts_at_other, starts_at_target = len(trek.to_other) == 1, len(trek.to_target) == 1
    if starts_at_target and not trek.is_hidden:
        return "reversed"
    if starts_at_target:
        return "confounded" if starts_at_other else "confounded ancestor"
    if starts_at_other and not trek.is_hidden:
        return "effect left in"
    return "missing co-parent" if tried_as_true_cause else "common cause"


def _independence(run: ExactRun, test: ExactTest, step: steps.Step) -> Reason:
    graph, target, subjects = run.model.graph, test.target, _subjects(step)
    into_target = _paths_into(graph, target)
    # A set is explained by the member that is at fault, if it has one.
    other = next((node for node in subjects if node not in into_target), subjects[0])
    if isinstance(step, steps.Screening):
        legs = [list(paths.values()) for paths in (_paths_into(graph, other), into_target)]
        trek = min(_treks(graph, *legs), key=lambda each: len(each.edges), default=None)
        if trek is None:
            return Reason("unrelated", other, None, test)
        is_open = len(trek.edges) == 1 and not {other, target} & {*test.subtracted, *test.parents[other]}
        untouched = not test.subtracted and not test.parents[other]
        return Reason("cancelled" if is_open or untouched else "explained", other, trek, test)
    if other not in into_target:
        return Reason("bystander", other, None, test)
    if isinstance(step, steps.Certificate):
        return Reason("true cause", other, Trek((other,), into_target[other]), test)
    around = _paths_into(graph, target, test.subtracted).get(other)
    return Reason(
        "cancelled" if around else "indirect", other, Trek((other,), around or into_target[other]), test
    )


def _subjects(step: steps.Step) -> steps.Names:
    """The variables whose link to the target the step is about."""
    match step:
        case steps.PairTested(other=other) | steps.SiblingRemoved(other=other):
            return (other,)
        case steps.AncestorTested(ancestor=ancestor) | steps.AncestorPruned(ancestor=ancestor):
            return (ancestor,)
        case steps.CertificateTried(candidates=members) | steps.ParentsCertified(added=members):
            return members
    return ()
