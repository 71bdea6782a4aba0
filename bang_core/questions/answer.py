"""The answer to "what if I change X?", and its sentences."""

from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np
import pandas as pd

from bang_core.base.wording import listed
from bang_core.estimating.estimate import Estimate
from bang_core.estimating.exposure import Exposure, Value
from bang_core.graph.adjustment import adjustment_set
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.paths import causal_paths, confounding_paths
from bang_core.questions import regressions
from bang_core.questions.methods import references_in
from bang_core.questions.phrases import (
    capitalized,
    change_text,
    claim,
    contrast_text,
    has_sign,
    limits_text,
    number,
    point_text,
    sentences,
)
from bang_core.questions.readings import OPEN, Reading
from bang_core.questions.scrutiny import Scrutiny

__all__ = ["Answer", "number"]


@dataclass(frozen=True, eq=False)
class Answer:
    """What `estimate_effect` returns, in the table's units. Printing it gives the findings in words.

    If the effect is not `identified`, it and its parts and limits are NaN.
    """

    exposure: str
    outcome: str
    identified: bool
    effect: float
    """The total effect: `change` for each unit of the exposure."""
    lower: float
    upper: float
    """For a discovered graph, the limits span every reading that is open."""
    direct: float
    """With the outcome's other causes held fixed. NaN also if a bow hides the parts and not the total."""
    unadjusted: float
    """The slope of a plain regression of the outcome on the exposure."""
    fully_adjusted: float
    """The slope of a regression on all the graph's other variables too."""
    confidence: float = field(repr=False)
    graph: MixedGraph = field(repr=False)
    compared: Exposure = field(repr=False)
    estimate: Estimate | None = field(repr=False)
    """What the graph gives or, if it has no causal path, what the exposure would do if it came first."""
    scrutiny: Scrutiny = field(repr=False)
    notes: tuple[str, ...] = field(repr=False)
    """What was done to the table. `notices` has the `warnings` and then these."""
    methods: str = field(repr=False)
    """A paragraph on what was run."""
    allowed_for: tuple[str, ...] = field(repr=False)
    """The columns of groups, time, covariates and weights."""
    robustness: float = field(default=np.nan, repr=False)
    """Cinelli and Hazlett's robustness value. NaN for an assigned exposure, or with instruments."""
    logged: frozenset[str] = field(default=frozenset(), repr=False)
    """The columns whose logarithms were taken before the analysis."""
    event: str = field(default="", repr=False)
    """If the outcome is yes or no, the value whose chance changes."""
    assigned: bool = field(default=False, repr=False)
    all_readings: tuple[Reading, ...] = field(default=(), repr=False)
    """Empty if the graph is taken as given."""
    firm: frozenset[frozenset[str]] | None = field(default=None, repr=False)
    """The pairs whose relation is known to be firm. None if the graph is taken as given."""

    def rated(self, confidence: pd.DataFrame | None) -> "Answer":
        """With the firm links taken from what `edge_confidence` gave."""
        if self.firm is None or confidence is None:
            return self
        firm = confidence[confidence["kind"] == "firm"]
        return replace(self, firm=frozenset(map(frozenset, zip(firm["first"], firm["second"], strict=True))))

    @property
    def contrast(self) -> tuple[Value, Value]:
        """The two values of the exposure that are compared: from and to."""
        return self.compared.contrast

    @property
    def change(self) -> float:
        """The mean change in the outcome between the contrast's two values."""
        return self.effect * self.compared.span + 0.0

    @property
    def indirect(self) -> float:
        return self.effect - self.direct

    @property
    def turns(self) -> bool:
        """Whether the outcome clearly both rises and falls, so that the effect has no one sign."""
        return self.estimate is not None and self.estimate.response.turns

    @property
    def estimator(self) -> str:
        return self.estimate.estimator if self.estimate else ""

    @property
    def adjusted_for(self) -> tuple[str, ...]:
        """What the estimate did adjust for, which may be more than the smallest `adjustment`."""
        return self.estimate.covariates if self.estimate else ()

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
    def treated(self) -> bool:
        """Whether the estimate allows for anything that the two plain regressions do not."""
        curved = self.estimate is not None and self.estimate.shape in ("log", "spline")
        return bool(self.allowed_for or curved)

    @property
    def warnings(self) -> tuple[str, ...]:
        about_graph = (each.warning for each in self.all_readings if each.estimate is self.estimate)
        return (*self.scrutiny.warnings, *filter(None, about_graph)) if self.shows_estimate else ()

    @property
    def notices(self) -> tuple[str, ...]:
        return (*self.warnings, *self.notes)

    @property
    def references(self) -> tuple[str, ...]:
        """The sources that `methods` cites."""
        return references_in(self.methods)

    @property
    def curve(self) -> pd.DataFrame | None:
        """The change from the contrast's start, by level or over the range: value, change, lower, upper."""
        if self.estimate is None:
            return None
        response = self.estimate.response
        values = [self.compared.shown(place) for place in range(len(response.changes))]
        lower, upper = response.band(self.confidence)
        return pd.DataFrame({"value": values, "change": response.changes, "lower": lower, "upper": upper})

    @property
    def by_level(self) -> pd.DataFrame | None:
        """If the effect differs much with another variable: variable, level, change, lower, upper."""
        rows = [
            (self.scrutiny.modifier, words, each.change, *each.limits(self.confidence))
            for words, each in self.scrutiny.by_level.items()
        ]
        return pd.DataFrame(rows, columns=["variable", "level", "change", "lower", "upper"]) if rows else None

    @property
    def readings(self) -> pd.DataFrame | None:
        """For a discovered graph, the contrast under each reading: reading, share, change, lower, upper."""
        if not self.all_readings:
            return None
        rows = [(self._condition(each), each.share, *self._figures(each)) for each in self._told]
        return pd.DataFrame(rows, columns=["reading", "share", "change", "lower", "upper"])

    @property
    def plausible(self) -> pd.DataFrame | None:
        """For a discovered graph, a row for each plausible one: graph, share, effect, lower, upper."""
        rows: list[tuple] = []
        for reading in self.all_readings:
            effect, *limits = np.array(self._figures(reading)) / self.compared.span
            for graph, share in reading.graphs.items():
                has_path = self.exposure in graph.ancestors(self.outcome)
                rows.append((graph, share, *((effect, *sorted(limits)) if has_path else (0.0, 0.0, 0.0))))
        rows.sort(key=lambda row: (row[0] != self.graph, -row[1]))
        return pd.DataFrame(rows, columns=["graph", "share", "effect", "lower", "upper"]) if rows else None

    @property
    def zero_share(self) -> float | None:
        """The share of the plausible graphs that have no causal path; None for a given graph."""
        table = self.plausible
        return None if table is None else float(table.share[table.effect == 0].sum())

    @property
    def unsure(self) -> list[str]:
        """The discovered links between the two that are not known to be firm."""
        pairs = dict.fromkeys(
            (*self.causal.directed, *self.confounding.directed, *self.confounding.bidirected)
        )
        return [f"{u} — {v}" for u, v in pairs if self.firm is not None and {u, v} not in self.firm]

    @property
    def shows_estimate(self) -> bool:
        """Whether the headline quotes `estimate`."""
        return self.estimate is not None and not self._is_surely_zero

    @property
    def headline(self) -> str:
        exposure, outcome = self.names
        if not self.identified:
            return (
                f"The effect of {exposure} on {outcome} is not identified by instruments or adjustment: in "
                "this graph it cannot be told from a hidden cause."
            )
        if self.estimate is None:
            why = "a hidden cause would hide any effect"
            if self.outcome in self.graph.ancestors(self.exposure):
                why = f"it puts {self.outcome} first"
            return f"{self._assumption}. No estimate can check that, because {why}."
        said = claim(self.estimate, exposure, outcome, self.confidence)
        if not self.all_readings:
            return capitalized(said) if self.causal.directed else self._assumed_zero(self.estimate, said)
        if self._is_surely_zero:
            why = self._condition(self._own)
            return f"Changing {exposure} does not change {outcome}: the data say that {why}."
        others = [each for each in self._open if each.estimate is not self.estimate]
        if self.assigned and not others:
            return capitalized(said)
        if others or not self._has_firm_path:
            shown = next(each for each in self.all_readings if each.estimate is self.estimate)
            zero = " or ".join(self._condition(each) for each in others if each.estimate is None)
            return sentences(
                f"If {self._condition(shown)}, {said}", f"If {zero}, there is no effect." * bool(zero)
            )
        return f"If the graph's best guesses are right, {said}" if self.unsure else capitalized(said)

    @property
    def names(self) -> tuple[str, str]:
        """What is changed and what responds, as the sentences call them."""
        exposure, outcome = (
            f"the logarithm of {name}" if name in self.logged else name
            for name in (self.exposure, self.outcome)
        )
        return exposure, f"the chance that {outcome} is {self.event}" if self.event else outcome

    @property
    def table(self) -> pd.DataFrame:
        """The effect, its parts and the regressions, for each unit. What is not identified has no row."""
        rows = {
            "Total effect": self.effect,
            "Direct": self.direct,
            "Indirect": self.indirect,
            "Plain regression": self.unadjusted,
            "Regression on everything": self.fully_adjusted,
        }
        return pd.DataFrame(rows.items(), columns=["estimate", "value"]).dropna(ignore_index=True)

    @property
    def has_slope(self) -> bool:
        """Whether a number for each unit says anything: not for a curve that turns, or among labels."""
        return not self.shows_estimate or (self.estimate is not None and has_sign(self.estimate))

    @property
    def explanation(self) -> str:
        """Why the regressions can differ from the effect."""
        ignored = f", with no allowance for {listed(self.allowed_for)}" if self.allowed_for else ""
        raw = f"Both fit straight lines{ignored}." * self.treated
        return sentences(regressions.explanation(self.graph, self.exposure, self.outcome), raw)

    @property
    def advice(self) -> str:
        """How to get the number by regression, if that can be done."""
        if not self.identified:
            return "No set of the graph's variables serves to adjust for."
        return self.scrutiny.advice * self.shows_estimate

    @property
    def sensitivity(self) -> str:
        """How strong a hidden cause would have to be."""
        if self.estimate is None or not self.shows_estimate or np.isnan(self.robustness):
            return ""
        if not (to_interval := self.estimate.response.robustness(self.confidence)):
            return ""
        return (
            f"To undo this, a hidden cause would have to explain {_percent(self.robustness)} of what is "
            f"unexplained in both {self.exposure} and {self.outcome}. With {_percent(to_interval)}, the "
            "interval would reach zero."
        )

    @property
    def doubt(self) -> str:
        """How far the answer hangs on the graph."""
        if not self.all_readings:
            return "This takes the graph as given: it does not allow for an edge being wrong."
        unsure = f"These links are not known to be firm: {listed(self.unsure, 4)}." * bool(self.unsure)
        if len(self._open) > 1:
            ends = limits_text(*sorted(end * self.compared.span + 0.0 for end in (self.lower, self.upper)))
            return sentences(
                unsure, f"Over all the readings that are open, the interval for the change is {ends}."
            )
        if self.causal.directed or not self.shows_estimate or self.assigned:
            return unsure
        return sentences(
            unsure, "The graph has no path between them, but a missing arrow is not a zero effect."
        )

    @property
    def reading_lines(self) -> list[str]:
        """Empty if only one reading is worth telling."""
        lines = []
        for reading in self._told if len(self._told) > 1 else ():
            size = (
                change_text(reading.estimate.response, self.confidence) if reading.estimate else "no effect"
            )
            share = f" ({reading.share:.0%} of the plausible graphs)" * (not np.isnan(reading.share))
            lines.append(f"If {self._condition(reading)}{share}: {size}")
        return lines

    @property
    def level_lines(self) -> list[str]:
        """Each level against the contrast's start, if there are more than two."""
        curve, compared = self.curve, self.compared
        if curve is None or not (self.shows_estimate and compared.has_levels and len(curve) > 2):
            return []
        start = point_text(compared, compared.start)
        return [
            f"{point_text(compared, place)} against {start}: {number(change)} ({limits_text(lower, upper)})"
            for place, (change, lower, upper) in enumerate(curve[["change", "lower", "upper"]].to_numpy())
            if place != compared.start
        ]

    def __str__(self) -> str:
        lines = [self.headline, *(f"  {line}" for line in self.level_lines)]
        lines += [f"Warning: {warning}" for warning in self.warnings]
        if self.reading_lines:
            lines += [
                f"The change {contrast_text(self.compared)}:",
                *(f"  {each}" for each in self.reading_lines),
            ]
        if self.has_slope and len(self.table):
            lines.append(f"For each unit of {self.exposure}:")
            lines += [f"  {name:<26}{number(value)}" for name, value in self.table.itertuples(index=False)]
            lines.append(self.explanation)
        return "\n".join(filter(None, [*lines, self.advice, self.sensitivity, self.doubt]))

    @property
    def _own(self) -> Reading:
        return next(each for each in self.all_readings if self.graph in each.graphs)

    @property
    def _open(self) -> list[Reading]:
        return [each for each in self.all_readings if each.share >= OPEN or each is self._own]

    @property
    def _told(self) -> list[Reading]:
        """That the exposure comes first is told even if the data are against it: the user may know better."""
        return [each for each in self.all_readings if each.kind == "first" or each in self._open]

    @property
    def _is_surely_zero(self) -> bool:
        if not self.all_readings or self._own.estimate is not None or len(self._open) > 1:
            return False
        if self._own.kind == "hidden":
            return not self.unsure
        return self._is_firm_path(self.outcome, self.exposure)

    @property
    def _has_firm_path(self) -> bool:
        return self._is_firm_path(self.exposure, self.outcome)

    def _is_firm_path(self, source: str, target: str) -> bool:
        arrows = [edge for edge in self.graph.directed if frozenset(edge) in (self.firm or ())]
        return source in MixedGraph(self.graph.nodes, arrows).ancestors(target)

    def _figures(self, reading: Reading) -> tuple[float, float, float]:
        if reading.estimate is None:
            return 0.0, 0.0, 0.0
        return reading.estimate.response.change, *reading.estimate.response.limits(self.confidence)

    def _condition(self, reading: Reading) -> str:
        first = f"{self.exposure} comes first"
        if reading.kind == "reverse":
            return f"{self.outcome} comes first"
        if reading.kind == "hidden":
            return "a hidden cause accounts for their link"
        if reading.kind == "past hidden":
            return f"{first} but a hidden cause also links them"
        thirds = (
            [each.third for each in self._open if each.third] if reading.kind == "first" else [reading.third]
        )
        held = [name in reading.estimate.covariates for name in thirds if reading.estimate]
        parts = [f"{listed(compress(thirds, held))} should be adjusted for"] * any(held)
        parts += [f"{listed(compress(thirds, np.logical_not(held)))} should not be adjusted for"] * (
            not all(held)
        )
        if reading.kind == "first" and any(each.kind == "past hidden" for each in self._open):
            parts.append("no hidden cause links them")
        return listed([first] * (not (self.assigned and parts)) + parts)

    def _assumed_zero(self, estimate: Estimate, said: str) -> str:
        lower, upper = estimate.response.limits(self.confidence)
        agree = lower <= 0 <= upper and not estimate.response.turns
        verdict = "and the data do not disagree" if agree else "but the data disagree"
        return f"{self._assumption}, {verdict}. With an arrow between them, {said}"

    @property
    def _assumption(self) -> str:
        return "The graph assumes that changing {} does not change {}".format(*self.names)


def _percent(share: float) -> str:
    return f"{share:.1%}" if share < 0.095 or share > 0.99 else f"{share:.0%}"
