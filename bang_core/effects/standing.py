"""Where a pair stands in a discovered graph: which of its readings are open, and which links are firm."""

from dataclasses import dataclass
from itertools import compress

import numpy as np

from bang_core.base.wording import listed
from bang_core.effects.readings import OPEN, Reading
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.paths import causal_paths, confounding_paths


@dataclass(frozen=True, eq=False)
class Standing:
    graph: MixedGraph
    exposure: str
    outcome: str
    assigned: bool
    readings: tuple[Reading, ...]
    firm: frozenset[frozenset[str]] | None

    @property
    def own(self) -> Reading:
        """That of the graph which was found."""
        return next(each for each in self.readings if self.graph in each.graphs)

    @property
    def open(self) -> list[Reading]:
        """The likely ones and, unless the effect is surely zero, one in which there is an effect."""
        supposed = self.own.estimate is None and not self.is_surely_zero
        return [each for each in self.readings if each in self._likely or (supposed and each.kind == "first")]

    @property
    def told(self) -> list[Reading]:
        """That the exposure comes first is told even if the data are against it: the user may know better."""
        return [each for each in self.readings if each.kind == "first" or each in self.open]

    @property
    def unsure(self) -> list[str]:
        """The discovered links between the two that are not known to be firm."""
        ends = self.graph, self.exposure, self.outcome
        causal, confounding = causal_paths(*ends), confounding_paths(*ends)
        pairs = dict.fromkeys((*causal.directed, *confounding.directed, *confounding.bidirected))
        return [f"{u} — {v}" for u, v in pairs if self.firm is not None and {u, v} not in self.firm]

    @property
    def is_surely_zero(self) -> bool:
        if not self.readings or self.own.estimate is not None or len(self._likely) > 1:
            return False
        # An arc may hide an arrow or a loop, so it never shows that there is no effect.
        return self.own.kind != "hidden" and self._is_firm_path(self.outcome, self.exposure)

    @property
    def has_firm_path(self) -> bool:
        return self._is_firm_path(self.exposure, self.outcome)

    def condition(self, reading: Reading) -> str:
        """The words that follow "if"."""
        first = f"{self.exposure} comes first"
        if reading.kind == "reverse":
            return f"{self.outcome} comes first"
        if reading.kind == "hidden":
            return "a hidden cause is their only link"
        if reading.kind == "past hidden":
            return f"{first} but a hidden cause also links them"
        thirds = (
            [each.third for each in self.open if each.third] if reading.kind == "first" else [reading.third]
        )
        held = [name in reading.estimate.covariates for name in thirds if reading.estimate]
        parts = [f"{listed(compress(thirds, held))} should be adjusted for"] * any(held)
        parts += [f"{listed(compress(thirds, np.logical_not(held)))} should not be adjusted for"] * (
            not all(held)
        )
        if reading.kind == "first" and any(each.kind == "past hidden" for each in self.open):
            parts.append("no hidden cause links them")
        return listed([first] * (not (self.assigned and parts)) + parts)

    @property
    def _likely(self) -> list[Reading]:
        return [each for each in self.readings if each.share >= OPEN or each is self.own]

    def _is_firm_path(self, source: str, target: str) -> bool:
        arrows = [edge for edge in self.graph.directed if frozenset(edge) in (self.firm or ())]
        return source in MixedGraph(self.graph.nodes, arrows).ancestors(target)
