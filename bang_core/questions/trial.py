"""Each pair's relation, set against the other three that it could have.

One wrong edge spoils the fit of its neighbours too. So the best change is made first, and a pair is
contradicted only if its change still pays after the better ones. Nor is a relation contradicted that
discovery finds in the same table, which gives the test discovery's tolerance of untidy data.
"""

import math
from dataclasses import dataclass

from bang_core.discovery.flexible.parents import Parent
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.graph.projection import project
from bang_core.inference.resampling import pairs_cause_first
from bang_core.monitor import Monitor
from bang_core.questions.changes import alternatives, describe_change, with_relation
from bang_core.questions.misfit import CHANCE, Misfit

SUPPORTED, CONTRADICTED, UNTESTABLE = "supported", "contradicted", "not testable"
# A change must save this many nats a row, and this many in all.
_TOLERANCE = 0.002
_EVIDENCE = 5.0
# No real arrow fits perfectly, and an arc would excuse any misfit, so that change must save this much more.
_ARROW_SLACK = 0.008
# A link is ruled out only with rows enough to show a correlation of this size.
_SLIGHT = 0.1


@dataclass(frozen=True)
class Finding:
    verdict: str
    reason: str
    better: str = ""
    gain: float = math.nan


class Trial:
    """`found` is the discovered graph. Pairs are as `pairs_cause_first` gives them."""

    def __init__(self, misfit: Misfit, graph: MixedGraph, found: MixedGraph) -> None:
        self._misfit, self._graph, self._found = misfit, graph, found
        self.tolerance = _TOLERANCE + _EVIDENCE / misfit.n_rows
        self._chance = CHANCE / misfit.n_rows

    def findings(self, monitor: Monitor) -> dict[Edge, Finding]:
        graph, seen, pairs = self._graph, project(self._graph), pairs_cause_first(self._graph)
        blurred = Finding(
            UNTESTABLE, "A bow hides this: a direct effect and a hidden cause look alike there."
        )
        findings = {pair: blurred for pair in pairs if graph.relation(*pair) != seen.relation(*pair)}
        disputed = [
            pair
            for pair in pairs
            if pair not in findings and graph.relation(*pair) != self._found.relation(*pair)
        ]
        graph = self._mend(disputed, findings, monitor.portion(0, 0.6))
        for pair in disputed:
            if pair not in findings and (finding := self._simpler(graph, pair)):
                graph, findings[pair] = with_relation(graph, *pair, finding.better), finding
        for done, pair in enumerate(rest := [pair for pair in pairs if pair not in findings]):
            monitor.report(0.6 + 0.4 * done / len(rest), "Weighing the support for each pair")
            findings[pair] = (self._gap if graph.relation(*pair) == "none" else self._edge)(graph, pair)
        return findings

    def _mend(self, pairs: list[Edge], findings: dict[Edge, Finding], monitor: Monitor) -> MixedGraph:
        """The graph after the changes that pay, each of which is added to `findings`."""
        graph, offers = self._graph, {}
        for done, pair in enumerate(pairs):
            monitor.report(done / len(pairs), "Trying single changes")
            offers[pair] = self._best_change(graph, pair)
        # Gains mostly fall as the graph is mended, so a stale offer is priced again only when it leads.
        while offers and offers[pair := max(offers, key=offers.__getitem__)][0] > self.tolerance:
            if (fresh := self._best_change(graph, pair)) != offers[pair]:
                offers[pair] = fresh
                continue
            gain, better = offers.pop(pair)
            reason = "As drawn, errors that should be independent are not. This change mends that."
            graph, findings[pair] = (
                with_relation(graph, *pair, better),
                Finding(CONTRADICTED, reason, better, gain),
            )
        return graph

    def _best_change(self, graph: MixedGraph, pair: Edge) -> tuple[float, str]:
        """Among those that could also be made to the graph as it was given. Saved fees are no evidence."""
        before, possible = self._misfit.price(graph), dict(alternatives(self._graph, *pair))
        gains = []
        for relation, other in alternatives(graph, *pair):
            if relation in possible:
                after = self._misfit.price(other)
                slack = _ARROW_SLACK * (relation == "<->" and graph.relation(*pair) == "->")
                gains.append(
                    (min(before.total - after.total, before.misfit - after.misfit) - slack, relation)
                )
        return max(gains)

    def _simpler(self, graph: MixedGraph, pair: Edge) -> Finding | None:
        """A relation that claims more, fits as well, and is the one that discovery finds."""
        drawn, better = graph.relation(*pair), self._found.relation(*pair)
        if not (better == "none" or drawn == "<->") or better not in dict(alternatives(self._graph, *pair)):
            return None
        losses = self._losses(graph, pair)
        if losses.get(better, math.inf) > self._chance:
            return None
        if better == "none" and self._could_show(graph, pair):
            reason = "The graph fits as well without it, and there are rows enough to show a small link."
        elif better != "none" and losses.get("<-" if better == "->" else "->", 0) > 2 * self.tolerance:
            reason = "An arrow explains the whole link, and does so only this way round."
        else:
            return None
        return Finding(CONTRADICTED, reason, better, 0.0)

    def _gap(self, graph: MixedGraph, pair: Edge) -> Finding:
        if self._misfit.price(graph).dependence[tuple(map(self._misfit.names.index, pair))] > self.tolerance:
            return Finding(
                UNTESTABLE, "Their errors are somewhat dependent, but no edge is clearly called for."
            )
        if not self._could_show(graph, pair):
            return Finding(UNTESTABLE, "No link shows, but there are too few rows to rule out a small one.")
        return Finding(SUPPORTED, "Their errors show no dependence that matters.")

    def _edge(self, graph: MixedGraph, pair: Edge) -> Finding:
        losses = self._losses(graph, pair)
        # An arc claims less than an arrow, so it often fits too. The arrow's further claim counts for it if
        # that holds, and can fail, as it does for the reversed arrow.
        if losses.get("<-", 0) > self._chance and losses.get("<->", -math.inf) > -self.tolerance:
            del losses["<->"]
        rival = min(losses, key=losses.__getitem__)
        if losses[rival] > self._chance:
            return Finding(
                SUPPORTED, "The link is needed, and no other kind or direction explains it as well."
            )
        change = describe_change(*pair, graph.relation(*pair), rival)
        return Finding(UNTESTABLE, f"The data cannot choose: one could also {change}.")

    def _losses(self, graph: MixedGraph, pair: Edge) -> dict[str, float]:
        """How much more misfit each other relation leaves."""
        price = self._misfit.price
        return {
            relation: price(other).misfit - price(graph).misfit
            for relation, other in alternatives(graph, *pair)
        }

    def _could_show(self, graph: MixedGraph, pair: Edge) -> bool:
        """A parent that is nearly a copy of the others can have a large effect and still not be missed."""
        own, at = 1.0, self._misfit.names.index
        if graph.relation(*pair) == "->":
            others = tuple(Parent(at(node)) for node in sorted(graph.parents(pair[1]) - {pair[0]}))
            own = self._misfit.fitting.equations.regression.variance(at(pair[0]), others)
        return own * _SLIGHT**2 / 2 > self._chance
