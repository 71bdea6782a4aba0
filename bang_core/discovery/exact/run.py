"""The exact model from start to finish, told as steps."""

from collections.abc import Iterator

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.monitor import Monitor
from bang_core.discovery.exact.features import ScoredRows
from bang_core.discovery.exact.fitting import ExactFit, Fitter
from bang_core.discovery.exact.search import Search, last
from bang_core.discovery.knowledge.constraints import Rules
from bang_core.discovery.neighbours import WIDE
from bang_core.discovery.record.settings import Settings
from bang_core.discovery.record.steps import CapReached, Move, RefinementMove, Step

# With more rows than this, the broad search uses a subsample and only the last climb uses them all.
_SEARCH_ROWS = 30_000


class ExactModel:
    """One run, on standardised `columns` in the order of `names`."""

    def __init__(self, names: tuple[str, ...], columns: Array, settings: Settings, monitor: Monitor) -> None:
        self._names, self._columns, self._settings, self._monitor = names, columns, settings, monitor
        self._rules = Rules.of(settings.knowledge, names)
        self._searches: list[Search] = []
        self.fit: ExactFit
        self._shown_score: float | None = None

    def steps(self, parents: Array, rival: Array) -> Iterator[Step]:
        """Start from the arrows in `parents`, and again from `rival`.

        Every move but the last lowers the score.
        """
        self._rival = rival
        self._monitor.report(0, "Refining: scoring BANG's graph")
        search = self._search(self._columns)
        self.fit = search.start(parents)
        yield self._step("rescore", self.fit, None)
        if self._columns.shape[1] <= _SEARCH_ROWS:
            for move, fit in self._explore(search, self.fit):
                yield from self._advance(move, fit)
        else:
            yield from self._advance("restart", search.start(self._best_on_subsample()))
            self._monitor.report(0.9, "Refining: checking the graph on all rows")
            for fit in search.climb(self.fit):
                yield from self._advance("parents", fit)
        if any(search.cut_short for search in self._searches):
            yield CapReached("max_evaluations", self._settings.max_evaluations or 0)
        self._monitor.report(0.95, "Refining: fitting all effects together")
        before, self.fit = self.fit, search.fitter.settle(self.fit)
        search.note(self.fit)
        yield self._step("settle", self.fit, before)

    @property
    def search(self) -> Search:
        """The one on all rows."""
        return self._searches[0]

    def dependence(self) -> tuple[Array, float]:
        """After the steps: what confounding would save each pair, and the fee that it must exceed."""
        prices = self.search.fitter.prices
        savings = np.maximum(prices.pairs(self.fit.moments)[1], 0)
        np.fill_diagonal(savings, 0)
        return np.minimum(savings, savings.T), prices.confounding_fee

    def _explore(self, search: Search, best: ExactFit) -> Iterator[tuple[Move, ExactFit]]:
        """Climb from BANG's graph, the rival and the empty one, then try to escape from the best summit."""
        start = best
        for best in search.climb(start):
            yield "parents", best
        self._monitor.report(0.15, "Refining: starting again from other graphs")
        # In a wide table a climb from nothing is long, and few of the edges are in doubt.
        wide = len(self._names) > WIDE
        for parents in (self._rival,) if wide else (self._rival, self._rules.required):
            other = search.summit(search.start(parents))
            if other.score < best.score:
                yield "restart", (best := other)
        for attempt, fit in enumerate(search.escape(best, self._rival & wide), start=1):
            # The number of attempts is not known beforehand; it is usually about the number of variables.
            done = attempt / (attempt + len(self._names))
            self._monitor.report(0.3 + 0.6 * done, f"Refining: turning edges around (attempt {attempt})")
            yield "parents", fit

    def _best_on_subsample(self) -> Array:
        rows = np.random.default_rng(0).choice(self._columns.shape[1], _SEARCH_ROWS, replace=False)
        columns = self._columns[:, rows]
        search = self._search(columns - columns.mean(axis=1, keepdims=True))
        start = search.start(self.fit.parents)
        return last((fit for _, fit in self._explore(search, start)), start).parents

    def _search(self, columns: Array) -> Search:
        fitter = Fitter(ScoredRows(columns, self._monitor), self._rules.unconfounded)
        self._searches.append(Search(fitter, self._rules, self._settings.max_evaluations or np.inf))
        return self._searches[-1]

    def _advance(self, move: Move, fit: ExactFit) -> Iterator[Step]:
        """Keep a better fit. It is a step only if its directed edges differ."""
        before = self.fit
        if fit.score < before.score:
            self.fit = fit
            if (fit.parents != before.parents).any():
                yield self._step(move, fit, before)

    def _step(self, move: Move, fit: ExactFit, before: ExactFit | None) -> RefinementMove:
        names = self._names
        changed = np.flatnonzero((fit.parents != (before or fit).parents).any(axis=1))
        score_before, self._shown_score = self._shown_score, fit.score
        return RefinementMove(
            move=move,
            targets=tuple(names[node] for node in changed),
            directed=tuple((names[parent], names[child]) for child, parent in np.argwhere(fit.parents)),
            effects=tuple(fit.effects[fit.parents].tolist()),
            bidirected=tuple((names[u], names[v]) for u, v in np.argwhere(np.triu(fit.confounded))),
            score_before=score_before,
            score=fit.score,
        )
