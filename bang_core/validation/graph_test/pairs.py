"""Each pair's relation, set against the other three that it could have.

One wrong edge spoils the fit of its neighbours too. So the best change is made first, and a pair is
contradicted only if its change still pays after the better ones. Untidy data can make a wrong change pay,
so the only change that is tried is one that discovery, which knows how often that happens, finds firm. Nor is
an edge supported that discovery does not find firm. An edge is never contradicted for doing nothing visible:
it may be real and weak.
"""

import math
from collections.abc import Set
from dataclasses import dataclass

from bang_core.base.monitor import Monitor
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.graph.projection import project
from bang_core.validation.graph_test.changes import alternatives, describe_change, with_relation
from bang_core.validation.graph_test.misfit import CHANCE, Misfit
from bang_core.validation.resampling import pairs_cause_first

SUPPORTED, CONTRADICTED, UNTESTABLE = "supported", "contradicted", "not testable"
# A change must save this many nats a row, and this many in all.
_TOLERANCE = 0.002
_EVIDENCE = 5.0
# No real arrow fits perfectly, and an arc would excuse any misfit, so that change must save this much more.
_ARROW_SLACK = 0.004
# A link is ruled out only with rows enough to show a correlation of this size.
SLIGHT = 0.1

_MISSING = "The two are still related once the rest of the graph is allowed for, and this edge explains it."
_HIDDEN = "No arrow explains all of their link, as if something unmeasured affected both."
_TURNED = "The data fit clearly better with the arrow the other way round."
_ARROW = "An arrow explains the whole link, and does so only this way round."
_HARMFUL = "The rest of the graph fits clearly better without this edge."


@dataclass(frozen=True)
class PairVerdict:
    verdict: str
    reason: str
    better: str = ""
    gain: float = math.nan


BLURRED = PairVerdict(
    UNTESTABLE, "Your graph has both an arrow and a hidden cause here or nearby, and the two look alike."
)
NOT_NEEDED = PairVerdict(
    UNTESTABLE, "The graph fits about as well without it, so its direction cannot be told."
)


class PairWeighing:
    """`found` is the discovered graph, and `firm` has the pairs whose relation there is firm.

    Other pairs are as `pairs_cause_first` gives them.
    """

    def __init__(
        self, misfit: Misfit, graph: MixedGraph, found: MixedGraph, firm: Set[frozenset[str]]
    ) -> None:
        self._misfit, self._graph, self._found, self._firm = misfit, graph, found, firm
        self.tolerance = _TOLERANCE + _EVIDENCE / misfit.n_rows
        self._chance = CHANCE / misfit.n_rows

    def findings(self, monitor: Monitor) -> dict[Edge, PairVerdict]:
        graph, seen, pairs = self._graph, project(self._graph), pairs_cause_first(self._graph)
        findings = {pair: BLURRED for pair in pairs if graph.relation(*pair) != seen.relation(*pair)}
        disputed = [
            pair
            for pair in pairs
            if pair not in findings
            and frozenset(pair) in self._firm
            and graph.relation(*pair) != self._found.relation(*pair)
        ]
        graph, wrong = self._mend(disputed, graph, monitor.portion(0, 0.6))
        findings |= wrong
        for pair in disputed:
            if pair not in findings and (finding := self._simpler(graph, pair)):
                graph, findings[pair] = with_relation(graph, *pair, finding.better), finding
        for done, pair in enumerate(rest := [pair for pair in pairs if pair not in findings]):
            monitor.report(0.6 + 0.4 * done / len(rest), "Weighing the support for each pair")
            findings[pair] = (self._gap if graph.relation(*pair) == "none" else self._edge)(graph, pair)
        return findings

    def _mend(
        self, pairs: list[Edge], graph: MixedGraph, monitor: Monitor
    ) -> tuple[MixedGraph, dict[Edge, PairVerdict]]:
        """The graph after the changes that pay, and a finding for each."""
        wrong, before = dict[Edge, PairVerdict](), None
        while graph != before:
            before = graph
            offers: dict[Edge, tuple[float, str]] = {}
            for pair in (pair for pair in pairs if pair not in wrong):
                monitor.report((len(wrong) + len(offers)) / len(pairs), "Trying single changes")
                offers[pair] = self._best_change(graph, pair)
            # Gains mostly fall as the graph is mended, so a stale offer is priced again only when it leads.
            while offers and offers[pair := max(offers, key=offers.__getitem__)][0] > self.tolerance:
                if (fresh := self._best_change(graph, pair)) != offers[pair]:
                    offers[pair] = fresh
                    continue
                gain, better = offers.pop(pair)
                reason = _reason(graph.relation(*pair), better)
                graph = with_relation(graph, *pair, better)
                wrong[pair] = PairVerdict(CONTRADICTED, reason, better, gain)
        return graph, wrong

    def _best_change(self, graph: MixedGraph, pair: Edge) -> tuple[float, str]:
        """If it could also be made to the graph as it was given. Saved fees are no evidence."""
        relation = self._found.relation(*pair)
        if not all(relation in dict(alternatives(each, *pair)) for each in (graph, self._graph)):
            return 0.0, ""
        before, after = map(self._misfit.price, (graph, with_relation(graph, *pair, relation)))
        gain = min(before.total - after.total, before.misfit - after.misfit)
        return gain - _ARROW_SLACK * (relation == "<->" and graph.relation(*pair) == "->"), relation

    def _simpler(self, graph: MixedGraph, pair: Edge) -> PairVerdict | None:
        """For an arc: an arrow that fits as well, could have failed to, and is what discovery finds."""
        better = self._found.relation(*pair)
        if (
            graph.relation(*pair) == "<->"
            and better in ("->", "<-")
            and better in dict(alternatives(self._graph, *pair))
            and self._losses(graph, pair).get(better, math.inf) <= self._chance
            and self._backwards(graph, *pair[:: 1 if better == "->" else -1]) > self.tolerance
        ):
            return PairVerdict(CONTRADICTED, _ARROW, better, 0.0)
        return None

    def _gap(self, graph: MixedGraph, pair: Edge) -> PairVerdict:
        if self._misfit.price(graph).dependence[tuple(map(self._misfit.names.index, pair))] > self.tolerance:
            return PairVerdict(UNTESTABLE, "The two are somewhat related, but no edge is clearly called for.")
        if self._chance >= SLIGHT**2 / 2:
            return PairVerdict(UNTESTABLE, "There are too few rows to rule out a small link.")
        return PairVerdict(SUPPORTED, "No link of a size that matters is left between the two.")

    def _edge(self, graph: MixedGraph, pair: Edge) -> PairVerdict:
        losses = self._losses(graph, pair)
        if losses["none"] <= self._chance:
            return NOT_NEEDED
        # An arc claims less than an arrow, so it often fits too. The arrow's further claim counts for it if
        # that holds, and could have failed.
        arc_loss = losses.get("<->", -math.inf)
        if -self.tolerance < arc_loss <= self._chance and self._backwards(graph, *pair) > self._chance:
            del losses["<->"]
        rival = min(losses, key=losses.__getitem__)
        if losses[rival] > self._chance:
            if frozenset(pair) not in self._firm or self._found.relation(*pair) != graph.relation(*pair):
                return PairVerdict(
                    UNTESTABLE, "It fits well in your graph, but the data alone do not settle its kind."
                )
            return PairVerdict(
                SUPPORTED, "The link is needed, and no other kind or direction explains it as well."
            )
        change = describe_change(*pair, graph.relation(*pair), rival)
        how = "better" if losses[rival] < -self.tolerance else "about as well"
        doubt = ", though that evidence is not reliable here" * (how == "better")
        return PairVerdict(UNTESTABLE, f"The two are linked, but it would fit {how} to {change}{doubt}.")

    def _backwards(self, graph: MixedGraph, parent: str, child: str) -> float:
        return self._misfit.backward_misfit(with_relation(graph, parent, child, "<->"), parent, child)

    def _losses(self, graph: MixedGraph, pair: Edge) -> dict[str, float]:
        """How much more misfit each other relation leaves."""
        price = self._misfit.price
        return {
            relation: price(other).misfit - price(graph).misfit
            for relation, other in alternatives(graph, *pair)
        }


def _reason(drawn: str, better: str) -> str:
    if better == "none":
        return _HARMFUL
    if drawn == "none":
        return _MISSING
    return _HIDDEN if better == "<->" else _ARROW if drawn == "<->" else _TURNED
