"""BANG: Algorithms 1 to 4 of Wang and Drton, as one generator of steps.

Every pair starts as siblings. A set of siblings is *certified* as parents of v when subtracting their
debiased effects leaves a residual independent of their own residuals. Siblings whose residuals are
independent are dropped. When nothing more can be certified, the parents that are only ancestors are pruned,
and the pairs that are still siblings are the confounded ones.
"""

from collections.abc import Generator, Iterable, Iterator
from itertools import combinations

import networkx as nx
import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.monitor import Monitor
from bang_core.discovery.bang.residuals import Residual, ResidualTester
from bang_core.discovery.knowledge.constraints import Constraints
from bang_core.discovery.record import steps
from bang_core.discovery.record.settings import Settings
from bang_core.discovery.record.steps import Step
from bang_core.stats.independence.interface import Outcome


class Bang:
    """One run. Variables are visited in the order of `names`."""

    def __init__(
        self, names: tuple[str, ...], tester: ResidualTester, settings: Settings, monitor: Monitor
    ) -> None:
        self._names, self._tester, self._settings, self._monitor = names, tester, settings, monitor
        self._constraints = Constraints.of(settings.knowledge, names)
        self._nodes = range(len(names))
        self.residuals = [Residual(node) for node in self._nodes]
        self._siblings = [set(self._nodes) - {node} for node in self._nodes]
        self._dag = nx.empty_graph(self._nodes, create_using=nx.DiGraph)
        # A test of the same residuals would fail again, so it is neither rerun nor listed twice.
        self._failed_pairs: set[frozenset[Residual]] = set()
        self._failed_certificates: set[tuple[int, tuple[Residual, ...]]] = set()
        self._cut_short = False

    def keep_only(self, neighbours: Array) -> Step:
        """Before the steps: the pairs that `neighbours` does not mark are not siblings."""
        self._siblings = [set(np.flatnonzero(row).tolist()) for row in neighbours]
        pairs = np.argwhere(np.triu(neighbours))
        return steps.PairsScreened(tuple((self._names[u], self._names[v]) for u, v in pairs))

    def steps(self, *, screening: bool = True, pruning: bool = True) -> Iterator[Step]:
        """Algorithm 1. The switches are for teaching; with no `screening`, siblings are tested only last."""
        yield from self._fit_required_edges()
        size, largest = 1, self._settings.max_set_size
        while size <= max(map(len, self._siblings)):
            if largest is not None and size > largest:
                yield steps.CapReached("max_set_size", largest)
                break
            if size > 1:
                yield steps.SetSizeRaised(size)
            updated = False
            for node in self._nodes:
                self._report(f"BANG: trying causes {size} at a time")
                if screening:
                    yield from self._prune_siblings(node)
                if (yield from self._certify_parents(node, size)):
                    updated = True
                    yield from self._fit_required_edges()
            if self._cut_short:
                yield steps.CapReached("max_tests", self._settings.max_tests or 0)
                for node in self._nodes:
                    yield from self._prune_siblings(node)
                break
            size = 1 if updated else size + 1
        if pruning:
            yield from self._prune_ancestors()
        if not screening:
            for node in self._nodes:
                yield from self._prune_siblings(node)
        yield from self._drop_unconfounded()

    def _prune_siblings(self, node: int) -> Iterator[Step]:
        """Algorithm 2."""
        for other in sorted(self._siblings[node]):
            pair = frozenset((self.residuals[node], self.residuals[other]))
            if pair in self._failed_pairs:
                continue
            outcome, passed = self._test([self.residuals[other]], self.residuals[node])
            yield steps.PairTested(self._names[node], self._names[other], outcome, passed)
            if passed:
                self._separate(node, [other])
                yield steps.SiblingRemoved(self._names[node], self._names[other], outcome)
            else:
                self._failed_pairs.add(pair)

    def _certify_parents(self, node: int, size: int) -> Generator[Step, None, bool]:
        """Algorithm 3. Returns whether the node gained parents."""
        present = self.residuals[node].parents
        eligible = self._siblings[node] & self._constraints.allowed_parents[node]
        if len(eligible) >= size and self._dag.succ[node]:
            # A descendant can pass on a sample, and would close a cycle.
            eligible -= nx.descendants(self._dag, node)
        certified: list[tuple[Outcome, Residual]] = []
        for candidates in combinations(sorted(eligible), size):
            parents = sorted(present + candidates)
            others = self._residuals_of(parents)
            if (node, others) in self._failed_certificates:
                continue
            if len(self._failed_certificates) == self._settings.max_tests:
                self._cut_short = True
                break
            residual = self._tester.debias(node, others)
            outcome, passed = self._test(others, residual)
            effects = residual.effects if residual else ()
            yield steps.CertificateTried(
                self._names[node], self._named(candidates), self._named(parents), effects, outcome, passed
            )
            if residual and passed:
                certified.append((outcome, residual))
            else:
                self._failed_certificates.add((node, others))
        if certified:
            yield self._accept(node, certified)
        return bool(certified)

    def _accept(self, node: int, certified: list[tuple[Outcome, Residual]]) -> Step:
        certified.sort(key=lambda entry: entry[0].p_value)
        union = {parent for _, residual in certified for parent in residual.parents}
        outcome, residual = certified[0][0], self._tester.debias(node, self._residuals_of(sorted(union)))
        if residual is None:
            # The sets cannot be solved for together; the strongest goes first.
            outcome, residual = certified[-1]
        added = sorted(set(residual.parents) - set(self.residuals[node].parents))
        self._adopt(residual)
        return steps.ParentsCertified(
            self._names[node], self._named(added), self._named(residual.parents), residual.effects, outcome
        )

    def _prune_ancestors(self) -> Iterator[Step]:
        """Algorithm 4."""
        self._report("BANG: pruning indirect causes")
        for node in list(nx.lexicographical_topological_sort(self._dag)):
            for ancestor in self.residuals[node].parents:
                if ancestor in self._constraints.required_parents[node]:
                    continue
                present = self.residuals[node].parents
                rest = [parent for parent in present if parent != ancestor]
                residual = self._tester.debias(node, self._residuals_of(rest))
                outcome, passed = self._test(self._residuals_of(present), residual)
                subject = self._names[node], self._names[ancestor], self._named(rest)
                yield steps.AncestorTested(*subject, residual.effects if residual else (), outcome, passed)
                if residual and passed:
                    self._adopt(residual)
                    yield steps.AncestorPruned(*subject, residual.effects, outcome)

    def _fit_required_edges(self) -> Iterator[Step]:
        """Required edges have no certificate, so their effects are solved again as their causes settle."""
        required = self._constraints.required_parents
        if not any(required):
            return
        self._dag.add_edges_from((parent, node) for node in self._nodes for parent in required[node])
        for node in list(nx.lexicographical_topological_sort(self._dag)):
            if not required[node]:
                continue
            parents = tuple(sorted(self._dag.pred[node]))
            residual = self._tester.debias(node, self._residuals_of(parents))
            residual = residual or Residual(node, parents, (0.0,) * len(parents))
            if residual != self.residuals[node]:
                self._adopt(residual)
                yield steps.KnowledgeApplied(self._names[node], self._named(parents), residual.effects, ())

    def _drop_unconfounded(self) -> Iterator[Step]:
        """This comes last because, until then, a sibling is also a candidate parent."""
        for node, (_, parents, effects) in enumerate(self.residuals):
            if others := sorted(self._siblings[node] & self._constraints.unconfounded[node]):
                self._separate(node, others)
                yield steps.KnowledgeApplied(
                    self._names[node], self._named(parents), effects, self._named(others)
                )

    def _test(self, others: Iterable[Residual], target: Residual | None) -> tuple[Outcome, bool]:
        self._monitor.check()
        outcome = self._tester.test(tuple(others), target)
        return outcome, outcome.p_value > self._settings.alpha

    def _adopt(self, residual: Residual) -> None:
        node = residual.node
        self._dag.remove_edges_from((parent, node) for parent in self.residuals[node].parents)
        self._dag.add_edges_from((parent, node) for parent in residual.parents)
        self.residuals[node] = residual
        self._separate(node, residual.parents)

    def _separate(self, node: int, others: Iterable[int]) -> None:
        for other in others:
            self._siblings[node].discard(other)
            self._siblings[other].discard(node)

    def _report(self, message: str) -> None:
        n_nodes = len(self._names)
        settled = 1 - sum(map(len, self._siblings)) / max(1, n_nodes * (n_nodes - 1))
        spent = len(self._failed_certificates) / (self._settings.max_tests or float("inf"))
        self._monitor.report(max(settled, spent), message)

    def _residuals_of(self, nodes: Iterable[int]) -> tuple[Residual, ...]:
        return tuple(self.residuals[node] for node in nodes)

    def _named(self, nodes: Iterable[int]) -> tuple[str, ...]:
        return tuple(self._names[node] for node in nodes)
