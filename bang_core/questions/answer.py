"""The answer to "what if I change X?", and its sentences."""

import math
from dataclasses import dataclass, field, replace

import networkx as nx
import pandas as pd

from bang_core.base.wording import listed
from bang_core.graph.adjustment import adjustment_set
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.paths import causal_paths, confounding_paths


@dataclass(frozen=True, eq=False)
class Answer:
    """What `estimate_effect` returns, in the table's units. Printing it gives the findings in words.

    If the effect is not `identified`, it and its parts and limits are NaN.
    """

    exposure: str
    outcome: str
    identified: bool
    effect: float
    """The total effect: the mean change in the outcome for one unit more of the exposure."""
    lower: float
    upper: float
    direct: float
    """NaN also if a bow hides the parts and not the total."""
    unadjusted: float
    """The slope of a plain regression of the outcome on the exposure."""
    fully_adjusted: float
    """The slope of a regression on all the graph's other variables too."""
    confidence: float = field(repr=False)
    graph: MixedGraph = field(repr=False)
    plausible: pd.DataFrame | None = field(repr=False)
    """For a discovered graph, a row for each plausible one: graph, share, effect, lower, upper."""
    notices: tuple[str, ...] = field(repr=False)
    allowed_for: tuple[str, ...] = field(repr=False)
    """The columns of groups, time and covariates."""
    treated: bool = field(repr=False)
    """Whether the fit did anything that the regressions do not, such as set wild cells aside."""
    logged: frozenset[str] = field(default=frozenset(), repr=False)
    """The columns whose logarithms were taken before the analysis."""
    firm: frozenset[frozenset[str]] | None = field(default=None, repr=False)
    """The pairs whose relation is known to be firm. None if the graph is taken as given."""

    def rated(self, confidence: pd.DataFrame | None) -> "Answer":
        """With what `edge_confidence` gave. Until then no link of a discovered graph counts as firm."""
        if self.firm is None or confidence is None:
            return self
        firm = confidence[confidence["kind"] == "firm"]
        return replace(self, firm=frozenset(map(frozenset, zip(firm["first"], firm["second"], strict=True))))

    @property
    def unsure(self) -> list[str]:
        """The discovered links between the two that are not known to be firm."""
        pairs = (*self.causal.directed, *self.confounding.directed, *self.confounding.bidirected)
        firm = self.firm
        return [f"{u} — {v}" for u, v in dict.fromkeys(pairs) if firm is not None and {u, v} not in firm]

    @property
    def indirect(self) -> float:
        return self.effect - self.direct

    @property
    def adjustment(self) -> tuple[str, ...] | None:
        """A smallest set to adjust for, which may be empty; None if no set serves."""
        return adjustment_set(self.graph, self.exposure, self.outcome)

    @property
    def causal(self) -> MixedGraph:
        """The graph with only the arrows that carry the effect."""
        return causal_paths(self.graph, self.exposure, self.outcome)

    @property
    def confounding(self) -> MixedGraph:
        """The graph with only the edges that link the two without carrying an effect."""
        return confounding_paths(self.graph, self.exposure, self.outcome)

    @property
    def zero_share(self) -> float | None:
        """The share of the plausible graphs that have no causal path; None for a given graph."""
        table = self.plausible
        return None if table is None else float(table.share[table.effect == 0].sum())

    @property
    def headline(self) -> str:
        exposure, outcome = (
            f"the logarithm of {name}" if name in self.logged else name
            for name in (self.exposure, self.outcome)
        )
        if not self.identified:
            return (
                f"The effect of {exposure} on {outcome} is not identified by instruments or adjustment: in "
                "this graph it cannot be told from a hidden cause."
            )
        # Digits enough to tell the limits apart.
        width, size = self.upper - self.lower, max(-self.lower, self.upper)
        digits = max(3, math.ceil(math.log10(size / width)) + 1) if width else 3
        verb, sign = ("raises", 1) if self.lower > 0 else ("lowers", -1) if self.upper < 0 else ("changes", 1)
        lower, upper = (number(end, digits) for end in sorted((sign * self.lower, sign * self.upper)))
        limits = f"{self.confidence * 100:g}% interval {lower} to {upper}"
        if self.causal.directed:
            amount = number(sign * self.effect, digits)
            zero = ", so perhaps not at all" * (verb == "changes")
            claim = f"one unit more of {exposure} {verb} {outcome} by {amount} ({limits}){zero}."
        else:
            doubt = f" ({limits}, allowing for other graphs)" if self.lower < self.upper else ""
            claim = f"changing {exposure} does not change {outcome}: no causal path leads there{doubt}."
        if self.unsure:
            return f"If the graph's best guesses are right, {claim}"
        return claim[0].upper() + claim[1:]

    @property
    def table(self) -> pd.DataFrame:
        """The effect and its parts beside the regressions. What is not identified has no row."""
        rows = {
            "Total effect": self.effect,
            "Direct": self.direct,
            "Indirect": self.indirect,
            "Plain regression": self.unadjusted,
            "Regression on everything": self.fully_adjusted,
        }
        return pd.DataFrame(rows.items(), columns=["estimate", "value"]).dropna(ignore_index=True)

    @property
    def explanation(self) -> str:
        """Why the regressions can differ from the effect."""
        graph, ends, back = self.graph, (self.exposure, self.outcome), self.confounding
        sources = {u for u, _ in back.directed}
        causes = [node for node in graph.nodes if node in sources and node not in ends]
        if self.outcome in graph.ancestors(self.exposure):
            plain = f"picks up the effect of {self.outcome} on {self.exposure}"
        elif causes or back.bidirected:
            hidden = ["a hidden cause"] * bool(back.bidirected)
            plain = f"mixes in confounding through {listed([*hidden, *causes], 4)}"
        else:
            plain = "meets no confounding in this graph"
        mediators = [node for node in graph.nodes if node not in ends and self.causal.parents(node)]
        later = [node for node in graph.nodes if node in graph.descendants(self.outcome) - set(ends)]
        if mediators:
            full = f"blocks the part that runs through {listed(mediators, 4)}"
        elif self.adjustment is None:
            full = "cannot remove that"
        elif later:
            full = f"holds fixed {listed(later, 4)}, which {self.outcome} affects"
        elif colliders := self._colliders():
            full = f"opens a false path by holding {listed(colliders, 4)} fixed"
        else:
            full = "is sound for this pair"
        ignored = f", with no allowance for {listed(self.allowed_for)}" if self.allowed_for else ""
        raw = f" Both fit straight lines to the table as recorded{ignored}." if self.treated else ""
        return f"A plain regression {plain}; a regression on everything {full}.{raw}"

    @property
    def advice(self) -> str:
        """What to adjust for."""
        if (chosen := self.adjustment) is not None:
            names = listed([*chosen, *self.allowed_for], 30)
            return f"To get it by regression, adjust for {names or 'nothing'}."
        rests = " The estimate rests on the linear model." * bool(self.identified and self.causal.directed)
        return f"No set of the graph's variables serves to adjust for.{rests}"

    @property
    def doubt(self) -> str:
        """How far the answer hangs on the graph."""
        unsure = f"These links are not known to be firm: {listed(self.unsure, 4)}. " if self.unsure else ""
        return unsure + self._over_graphs()

    def __str__(self) -> str:
        rows = (f"  {name:<26}{number(value)}" for name, value in self.table.itertuples(index=False))
        return "\n".join([self.headline, *rows, self.explanation, self.advice, self.doubt])

    def _over_graphs(self) -> str:
        if (table := self.plausible) is None:
            return "This takes the graph as given: it does not allow for an edge being wrong."
        if len(table) == 1:
            return "Random halves of the data all gave this same graph."
        low, high = number(table.effect.min()), number(table.effect.max())
        spread = f"is {low}" if low == high else f"runs from {low} to {high}"
        return (
            f"Over {len(table)} plausible graphs the effect {spread}, and it is zero in "
            f"{self.zero_share:.0%} of them, by weight. The interval allows for that."
        )

    def _colliders(self) -> list[str]:
        """With all else held fixed, a path stays open only if arrowheads meet at each of its inner nodes."""
        graph, ends = self.graph, (self.exposure, self.outcome)
        arcs = nx.Graph(graph.subgraph(node for node in graph.nodes if node not in ends).bidirected)
        arcs.add_nodes_from(node for node in graph.nodes if node not in ends)
        for district in nx.connected_components(arcs):
            into = set().union(*(graph.parents(node) | graph.siblings(node) for node in district))
            if into >= set(ends):
                return [node for node in graph.nodes if node in district]
        return []


def number(value: float, digits: int = 3) -> str:
    """With no exponent for everyday sizes."""
    if value and not 10 ** (digits - 1) <= abs(value) + 0.5 < 1e9:
        return f"{value:#.{digits}g}"
    return f"{value + 0.0:,.0f}"
