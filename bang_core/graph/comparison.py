"""Scoring an estimated graph against a true one.

Every pair of variables has one relation in each graph (no edge, an arrow either way, a bidirected edge, or
a bow), and so one verdict. The figures all count pairs or edges, and mean little until they are set beside
what a graph with no edges would get: `Comparison.empty`.
"""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Literal

from bang_core.base.errors import InputError
from bang_core.base.wording import named
from bang_core.graph.mixed_graph import Edge, MixedGraph, Relation, check_graph
from bang_core.graph.projection import project

Verdict = Literal["right", "reversed", "wrong kind", "missing", "extra"]

_EDGES: dict[Relation, frozenset[str]] = {
    "none": frozenset(),
    "->": frozenset({"->"}),
    "<-": frozenset({"<-"}),
    "<->": frozenset({"<->"}),
    "bow->": frozenset({"->", "<->"}),
    "bow<-": frozenset({"<-", "<->"}),
}


@dataclass(frozen=True)
class PairVerdict:
    """One pair's relation in each graph, read from `first` to `second`."""

    first: str
    second: str
    truth: Relation
    estimate: Relation

    @property
    def verdict(self) -> Verdict:
        if self.estimate == self.truth:
            return "right"
        if self.estimate == "none":
            return "missing"
        if self.truth == "none":
            return "extra"
        return "reversed" if _EDGES[self.truth] ^ _EDGES[self.estimate] == {"->", "<-"} else "wrong kind"


@dataclass(frozen=True)
class Retrieval:
    """How many items were found, how many are true, and how many are both. A ratio of nothing is None."""

    found: int
    true: int
    shared: int

    @classmethod
    def of(cls, found: Set[object], true: Set[object]) -> "Retrieval":
        return cls(len(found), len(true), len(found & true))

    @property
    def precision(self) -> float | None:
        return self.shared / self.found if self.found else None

    @property
    def recall(self) -> float | None:
        return self.shared / self.true if self.true else None

    @property
    def f1(self) -> float | None:
        return 2 * self.shared / (self.found + self.true) if self.found + self.true else None


@dataclass(frozen=True)
class Comparison:
    """Two graphs on the same variables, and how far they agree. Made by `compare`."""

    estimate: MixedGraph
    truth: MixedGraph

    @cached_property
    def pairs(self) -> tuple[PairVerdict, ...]:
        return tuple(
            PairVerdict(u, v, self.truth.relation(u, v), self.estimate.relation(u, v))
            for u, v in combinations(self.truth.nodes, 2)
        )

    @property
    def n_pairs(self) -> int:
        return len(self.pairs)

    @property
    def pairs_right(self) -> int:
        return sum(pair.estimate == pair.truth for pair in self.pairs)

    @property
    def exact(self) -> bool:
        return self.estimate == self.truth

    @property
    def shd(self) -> int:
        """Structural Hamming distance: the fewest edges to add, delete or change to reach the truth.

        Without bows it is the number of wrong pairs.
        """
        edges = ((_EDGES[pair.estimate], _EDGES[pair.truth]) for pair in self.pairs)
        return sum(max(len(found - true), len(true - found)) for found, true in edges)

    @property
    def directed(self) -> Retrieval:
        return Retrieval.of(set(self.estimate.directed), set(self.truth.directed))

    @property
    def bidirected(self) -> Retrieval:
        return Retrieval.of(unordered(self.estimate.bidirected), unordered(self.truth.bidirected))

    @property
    def adjacencies(self) -> Retrieval:
        """Pairs joined by an edge of any kind."""
        found, true = (unordered(graph.directed + graph.bidirected) for graph in (self.estimate, self.truth))
        return Retrieval.of(found, true)

    @cached_property
    def ancestors(self) -> Retrieval:
        """Ordered pairs (u, v) with a directed path from u to v."""
        found, true = (
            {(u, v) for v in graph.nodes for u in graph.ancestors(v)} for graph in (self.estimate, self.truth)
        )
        return Retrieval.of(found, true)

    @property
    def ancestor_accuracy(self) -> float:
        """The share of the p(p - 1) ordered pairs (u, v) that are right about u being an ancestor of v."""
        wrong = self.ancestors.found + self.ancestors.true - 2 * self.ancestors.shared
        return 1 - wrong / (2 * self.n_pairs)

    @cached_property
    def empty(self) -> "Comparison":
        """The same comparison for a graph with no edges."""
        return Comparison(MixedGraph(self.truth.nodes), self.truth)


def compare(
    estimate: MixedGraph,
    truth: MixedGraph,
    *,
    project_truth: bool = False,
    names: Mapping[str, str] | None = None,
) -> Comparison:
    """Score one graph against another on the same variables.

    Args:
        estimate: the graph to judge.
        truth: the graph to judge it by.
        project_truth: replace a truth that has bows by its projection, the most that BANG can recover.
        names: maps names in the estimate to names in the truth.

    Returns:
        A comparison with `exact`, `pairs_right` of `n_pairs`, `shd` (the fewest edits to reach the truth),
        `ancestor_accuracy`, and a verdict on each of its `pairs`. Its `directed`, `bidirected`,
        `adjacencies` and `ancestors` each have a `precision` and a `recall`. `empty` scores the graph with
        no edges, which is the yardstick.

    Examples:
        >>> from bang_core import MixedGraph, compare
        >>> truth = MixedGraph("abc", [("a", "b"), ("b", "c")])
        >>> scores = compare(MixedGraph("abc", [("a", "b")], [("b", "c")]), truth)
        >>> scores.pairs_right, scores.n_pairs, scores.empty.pairs_right
        (2, 3, 1)
        >>> scores.directed.precision, scores.directed.recall
        (1.0, 0.5)
    """
    check_graph(estimate, "estimate")
    check_graph(truth, "truth")
    if names is not None:
        renamed = estimate.renamed(names)
        if unknown := _only_in(list(names), estimate.nodes):
            raise InputError(f"The estimate has no variable named {named(unknown)}.")
        estimate = renamed
    check_same_variables(estimate.nodes, truth.nodes)
    return Comparison(estimate, project(truth) if project_truth else truth)


def check_same_variables(estimate: Sequence[str], truth: Sequence[str]) -> None:
    sides = {"estimate": _only_in(estimate, truth), "truth": _only_in(truth, estimate)}
    if any(sides.values()):
        lists = " ".join(f"Only in the {side}: {named(only)}." for side, only in sides.items() if only)
        raise InputError(f"The two graphs have different variables. {lists}")
    if len(truth) < 2:
        raise InputError("A comparison needs at least two variables.")


def suggest_names(estimate: Sequence[str], truth: Sequence[str]) -> dict[str, str]:
    """Match the names that differ only in case, accents, spaces and punctuation, where just one fits."""
    own, others = _only_in(estimate, truth), _only_in(truth, estimate)
    own_keys, other_keys = [_plain(name) for name in own], [_plain(name) for name in others]
    return {
        name: others[other_keys.index(key)]
        for name, key in zip(own, own_keys, strict=True)
        if key and own_keys.count(key) == other_keys.count(key) == 1
    }


def unordered(edges: Iterable[Edge]) -> set[frozenset[str]]:
    return set(map(frozenset, edges))


def _only_in(names: Sequence[str], others: Sequence[str]) -> list[str]:
    return [name for name in names if name not in others]


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", name)).casefold()
