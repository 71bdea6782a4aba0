"""Local search over directed acyclic graphs; the bidirected edges fall out of the score."""

from collections.abc import Iterable, Iterator

import numpy as np

from bang_core.base.arrays import Array
from bang_core.discovery.exact.fitting import ExactFit, Fitter
from bang_core.discovery.exact.proposals import best_proposals, parent_sets
from bang_core.discovery.knowledge.constraints import Rules
from bang_core.graph.matrices import ancestry

_MIN_GAIN = 0.01
_NEW_PARENTS = 6
# A graph met before is climbed again only if its effects now fit better by this much.
_REVISIT_GAIN = 5.0


class Search:
    """Remembers where it has been, and stops once the sample has scored `budget` residuals."""

    def __init__(self, fitter: Fitter, rules: Rules, budget: float) -> None:
        self.fitter, self._rules, self._budget = fitter, rules, budget
        self.cut_short = False
        self._visited: dict[bytes, float] = {}
        self._settled: set[bytes] = set()
        self._kicked: set[bytes] = set()
        self.lowest = np.full((3, *rules.allowed.shape), np.inf)
        """[arrow, arc or no edge, child, parent]: the best score met with the pair so related."""

    def start(self, parents: Array) -> ExactFit:
        """Fit a graph from scratch."""
        order = np.argsort(ancestry(parents).sum(axis=1), kind="stable")
        return self.fitter.refit(parents, np.zeros(parents.shape), order)

    def climb(self, fit: ExactFit) -> Iterator[ExactFit]:
        """Give variables better parents until none can be given any. Yields each improvement."""
        while self._may_continue():
            self.note(fit)
            key, before = fit.parents.tobytes(), fit
            if self._visited.get(key, np.inf) < fit.score + _REVISIT_GAIN:
                return
            self._visited[key] = fit.score
            for fit in self._sweep(before):
                yield fit
            if fit is before:
                return
            yield (fit := self.fitter.polish(fit))

    def note(self, fit: ExactFit) -> None:
        absent = ~(fit.parents | fit.parents.T | fit.confounded)
        np.minimum(self.lowest, fit.score, out=self.lowest, where=[fit.parents, fit.confounded, absent])

    def toggles(self, fit: ExactFit) -> Array:
        """[child, parent]: what it costs to drop an arrow, or to put one in place of an arc; else NaN."""
        costs = np.full(fit.parents.shape, np.nan)
        nodes, others = np.nonzero(
            fit.parents | fit.confounded & self._rules.allowed & ~ancestry(fit.parents).T
        )
        if len(nodes):
            sets = fit.parents[nodes] ^ np.eye(len(costs), dtype=bool)[others]
            found = best_proposals(self.fitter, fit, nodes, sets, finalists=len(costs))
            changed = (found.parents ^ fit.parents[found.nodes]).argmax(axis=1)
            costs[found.nodes, changed] = (
                found.prices - (fit.pair_prices.sum(axis=1) + fit.own_prices)[found.nodes]
            )
        return costs

    def summit(self, fit: ExactFit) -> ExactFit:
        return last(self.climb(fit), fit)

    def escape(self, fit: ExactFit, trusted: Array) -> Iterator[ExactFit]:
        """Turn each edge but the `trusted` around and climb. Yields the best graph after every attempt."""
        while kick := next(self._untried_reversals(fit, trusted), None):
            if not self._may_continue():
                return
            parents, changed = kick
            self._kicked.add(parents.tobytes())
            other = self.summit(self.fitter.refit(parents, fit.effects, changed))
            if other.score < fit.score - _MIN_GAIN and (other.parents != fit.parents).any():
                fit = other
            yield fit

    def _may_continue(self) -> bool:
        self.cut_short = self.fitter.sample.evaluations >= self._budget
        return not self.cut_short

    def _untried_reversals(self, fit: ExactFit, trusted: Array) -> Iterator[tuple[Array, tuple[int, int]]]:
        """An edge that cannot be turned around is deleted instead."""
        for child, parent in np.argwhere(fit.parents & ~self._rules.required & ~trusted).tolist():
            parents = fit.parents.copy()
            parents[child, parent] = False
            parents[parent, child] = (
                self._rules.allowed[parent, child] and not ancestry(parents)[child, parent]
            )
            if parents.tobytes() not in self._kicked:
                yield parents, (child, parent)

    def _sweep(self, fit: ExactFit) -> Iterator[ExactFit]:
        """Find each variable's best move, then make those that still help, the largest first."""
        offers = list(self._offers(fit))
        if not offers:
            return
        nodes = np.concatenate([np.full(len(sets), node) for node, _, sets in offers])
        found = best_proposals(self.fitter, fit, nodes, np.concatenate([sets for _, _, sets in offers]))
        gains = (fit.pair_prices.sum(axis=1) + fit.own_prices)[found.nodes] - found.prices
        hopeful = set(found.nodes[gains > _MIN_GAIN].tolist())
        self._settled.update(situation for node, situation, _ in offers if node not in hopeful)
        for index in np.argsort(-gains, kind="stable"):
            node = found.nodes[index]
            if gains[index] <= _MIN_GAIN or node not in hopeful:
                continue
            parents, effects = fit.parents.copy(), fit.effects.copy()
            parents[node], effects[node] = found.parents[index], found.effects[index]
            if not ancestry(parents)[node, node]:
                moved = self.fitter.score(parents, effects)
                if moved.score < fit.score - _MIN_GAIN:
                    hopeful.remove(node)
                    yield (fit := moved)

    def _offers(self, fit: ExactFit) -> Iterator[tuple[int, bytes, Array]]:
        """The parent sets to try for each variable, unless it already refused them in the same situation."""
        eligible = self._rules.allowed & ~ancestry(fit.parents).T & ~fit.parents
        # A missing parent leaves dependence behind, so the most dependent variables are the candidates.
        ranked = np.argsort(np.where(eligible, -fit.pair_prices, np.inf), axis=1, kind="stable")
        removable = fit.parents & ~self._rules.required
        neighbours = fit.parents | fit.parents.T | fit.confounded | ~self.fitter.others
        joinable = neighbours & eligible
        for node, near in enumerate(neighbours):
            situation = b"".join(
                [node.to_bytes(2), near.tobytes(), joinable[node].tobytes(), fit.parents[near].tobytes()]
            )
            if situation in self._settled:
                continue
            new = ranked[node, : min(_NEW_PARENTS, eligible[node].sum())]
            movable = np.concatenate([removable[node].nonzero()[0], new])
            if len(movable):
                yield node, situation, parent_sets(fit.parents[node], movable)


def last(fits: Iterable[ExactFit], default: ExactFit) -> ExactFit:
    """The final item, without keeping the others: each holds columns of features."""
    for fit in fits:
        default = fit
    return default
