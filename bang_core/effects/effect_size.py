"""The numbers and tables of one effect."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from bang_core.effects.estimators.estimate import EffectEstimate
from bang_core.effects.estimators.exposure import Exposure, Value
from bang_core.effects.estimators.generalised import Ratios
from bang_core.effects.levels import Curve
from bang_core.effects.readings import Reading
from bang_core.effects.scrutiny import Scrutiny
from bang_core.effects.standing import Standing
from bang_core.graph.adjustment import adjustment_set
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.paths import causal_paths, confounding_paths


@dataclass(frozen=True, eq=False)
class EffectSize:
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
    estimate: EffectEstimate | None = field(repr=False)
    """What the graph gives or, if it has no causal path, what the exposure would do if it came first."""
    scrutiny: Scrutiny = field(repr=False)
    allowed_for: tuple[str, ...] = field(repr=False)
    """The columns of groups, time, covariates and weights."""
    robustness: float = field(default=np.nan, repr=False)
    """Cinelli and Hazlett's robustness value. NaN for an assigned exposure, or with instruments."""
    assigned: bool = field(default=False, repr=False)
    all_readings: tuple[Reading, ...] = field(default=(), repr=False)
    """Empty if the graph is taken as given."""
    firm: frozenset[frozenset[str]] | None = field(default=None, repr=False)
    """The pairs whose relation is known to be firm. None if the graph is taken as given."""
    ruled_out: bool = field(default=False, repr=False)
    """Whether the knowledge that discovery was given leaves the exposure no route to the outcome."""
    in_series: bool = field(default=False, repr=False)
    """If so, the effect is that within one time step."""
    ratios: Ratios | None = field(default=None, repr=False)
    survival: tuple[Curve, ...] = field(default=(), repr=False)
    """For a time to an event: the Kaplan-Meier curve at each level of the exposure."""

    @property
    def ratio(self) -> tuple[float, ...] | None:
        """The contrast's odds, rate or hazard ratio, and its lower and upper limit. None for an amount."""
        return None if self.ratios is None else self.ratios.between(self.compared.end, self.confidence)

    def rated(self, confidence: pd.DataFrame | None) -> Self:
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
    def curve(self) -> pd.DataFrame | None:
        """The change from the contrast's start, by level or over the range: value, change, lower, upper, and
        any `ratio`."""
        if self.estimate is None:
            return None
        response = self.estimate.response
        values = [self.compared.shown(place) for place in range(len(response.changes))]
        lower, upper = response.band(self.confidence)
        table = pd.DataFrame({"value": values, "change": response.changes, "lower": lower, "upper": upper})
        if self.ratios is None:
            return table
        return table.assign(ratio=[self.ratios.between(place, self.confidence)[0] for place in table.index])

    @property
    def by_level(self) -> pd.DataFrame | None:
        """If the effect differs much with another variable: variable, level, change, lower, upper."""
        rows = [
            (self.scrutiny.modifier, words, each.change, *each.limits(self.confidence))
            for words, each in self.scrutiny.by_level.items()
        ]
        return pd.DataFrame(rows, columns=["variable", "level", "change", "lower", "upper"]) if rows else None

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
    def readings(self) -> pd.DataFrame | None:
        """For a discovered graph, the contrast under each reading: reading, share, change, lower, upper."""
        if not self.all_readings or self.ruled_out:
            return None
        rows = [
            (self.standing.condition(each), each.share, *self._figures(each)) for each in self.standing.told
        ]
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
    def standing(self) -> Standing:
        return Standing(self.graph, self.exposure, self.outcome, self.assigned, self.all_readings, self.firm)

    @property
    def unsure(self) -> list[str]:
        """The discovered links between the two that are not known to be firm."""
        return self.standing.unsure

    def _figures(self, reading: Reading) -> tuple[float, float, float]:
        if reading.estimate is None:
            return 0.0, 0.0, 0.0
        return reading.estimate.response.change, *reading.estimate.response.limits(self.confidence)
