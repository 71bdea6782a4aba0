"""The answer to "what if I change X?": an effect's size, with its sentences."""

from dataclasses import dataclass, field

import numpy as np

from bang_core.base.references import references_in
from bang_core.base.wording import listed
from bang_core.effects import regressions
from bang_core.effects.adjusting import with_exposure_first
from bang_core.effects.effect_size import EffectSize
from bang_core.effects.estimators.estimate import EffectEstimate
from bang_core.effects.phrases import (
    capitalized,
    change_text,
    claim,
    contrast_text,
    has_sign,
    is_straight,
    limits_text,
    number,
    point_text,
    ratio_text,
    sentences,
    share_text,
)
from bang_core.tables.notes import Note

_BEHIND_AN_ARC = (
    "What looks like a hidden cause can also hide an effect or a loop, of a size that these data cannot tell."
)
WITHIN_A_STEP = "Within one time step:"


@dataclass(frozen=True, eq=False, kw_only=True)
class Answer(EffectSize):
    """What `estimate_effect` returns, in the table's units. Printing it gives the findings in words.

    If the effect is not `identified`, it and its parts and limits are NaN.
    """

    remarks: tuple[Note, ...] = field(repr=False)
    methods: str = field(repr=False)
    """A paragraph on what was run."""
    names: tuple[str, str] = field(repr=False)
    """What is changed and what responds, as the sentences call them."""
    on_arrow: str = field(default="", repr=False)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was done to the table. `notices` has the `warnings` and then these."""
        return tuple(note.notice for note in self.remarks)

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
    def shows_estimate(self) -> bool:
        """Whether the headline quotes `estimate`."""
        return self.estimate is not None and not self.standing.is_surely_zero

    @property
    def headline(self) -> str:
        exposure, outcome = self.names
        if not self.identified:
            return (
                f"The effect of {exposure} on {outcome} is not identified by instruments or adjustment: in "
                "this graph it cannot be told from a hidden cause."
            )
        if self.ruled_out:
            return f"Changing {exposure} does not change {outcome}: your prior knowledge rules that out."
        if self.estimate is None:
            why = "a hidden cause would hide any effect"
            if self.outcome in self.graph.ancestors(self.exposure):
                why = f"it puts {self.outcome} first"
            return f"{self._assumption}. No estimate can check that, because {why}."
        said = claim(self.estimate, exposure, outcome, self.confidence, assigned=self.assigned)
        said = sentences(said, ratio_text(self.ratios, self.confidence))
        if not self.all_readings:
            return capitalized(said) if self.causal.directed else self._assumed_zero(self.estimate, said)
        if self.standing.is_surely_zero:
            why = self.standing.condition(self.standing.own)
            return f"Changing {exposure} does not change {outcome}: the data say that {why}."
        others = [each for each in self.standing.open if each.estimate is not self.estimate]
        if self.assigned and not others:
            return capitalized(said)
        if others or not self.standing.has_firm_path:
            shown = next(each for each in self.all_readings if each.estimate is self.estimate)
            zero = " or ".join(self.standing.condition(each) for each in others if each.estimate is None)
            return sentences(
                f"If {self.standing.condition(shown)}, {said}",
                f"If {zero}, there is no effect." * bool(zero),
                _BEHIND_AN_ARC * (self.standing.own.kind == "hidden"),
            )
        return f"If the graph's best guesses are right, {said}" if self.unsure else capitalized(said)

    @property
    def has_slope(self) -> bool:
        """Whether a number for each unit says anything: not for a curve that turns, or among labels."""
        return not self.shows_estimate or (self.estimate is not None and has_sign(self.estimate))

    @property
    def slopes(self) -> list[tuple[str, float]]:
        """The rows of `table` that say something, with the effect that the headline quotes."""
        rows = dict(zip(self.table.estimate, self.table.value, strict=True)) if self.has_slope else {}
        if len(self.causal.directed) <= 1:
            rows = {name: value for name, value in rows.items() if name not in ("Direct", "Indirect")}
        if self._supposed is None or not rows:
            return list(rows.items())
        del rows["Total effect"]
        name = "Effect, if it comes first" if self.all_readings else "Effect, with an arrow"
        name = "Total effect" if self.assigned and self.all_readings else name
        return [(name, self._supposed.response.change / self.compared.span), *rows.items()]

    @property
    def slopes_heading(self) -> str:
        is_bent = self.shows_estimate and self.estimate is not None and not is_straight(self.estimate)
        averaged = f", on average {contrast_text(self.compared)}" * (
            is_bent and len(self.compared.points) > 2
        )
        return f"For each unit of {self.exposure}{averaged}"

    @property
    def explanation(self) -> str:
        """Why the regressions can differ from the effect."""
        ignored = f", with no allowance for {listed(self.allowed_for)}" if self.allowed_for else ""
        raw = f"Both fit straight lines{ignored}." * self.treated
        ends = self.exposure, self.outcome
        graph = self.graph if self._supposed is None else with_exposure_first(self.graph, *ends)
        return sentences(self.on_arrow, regressions.explanation(graph, *ends), raw)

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
        what = "this" if has_sign(self.estimate) else f"the change {contrast_text(self.compared)}"
        return (
            f"To undo {what}, a hidden cause would have to explain {_percent(self.robustness)} of what is "
            f"unexplained in both {self.exposure} and {self.outcome}. With {_percent(to_interval)}, the "
            "interval would reach zero."
        )

    @property
    def doubt(self) -> str:
        """How far the answer hangs on the graph."""
        if not self.all_readings:
            return "This takes the graph as given: it does not allow for an edge being wrong."
        if self.ruled_out:
            return ""
        unsure = f"These links are not known to be firm: {listed(self.unsure, 4)}." * bool(self.unsure)
        if len(self.standing.open) > 1:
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
        for reading in self.standing.told if len(self.standing.told) > 1 else ():
            size = (
                change_text(reading.estimate.response, self.confidence) if reading.estimate else "no effect"
            )
            share = f" ({share_text(reading.share)} of the plausible graphs)"
            lines.append(f"If {self.standing.condition(reading)}{share}: {size}")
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
        lines = [
            WITHIN_A_STEP * self.in_series,
            self.headline,
            *(f"  {line}" for line in self.level_lines * (self.has_slope or len(self.level_lines) > 6)),
        ]
        lines += [f"Warning: {warning}" for warning in self.warnings]
        if self.reading_lines:
            lines += [
                f"The change {contrast_text(self.compared)}:",
                *(f"  {each}" for each in self.reading_lines),
            ]
        if self.slopes:
            lines.append(f"{self.slopes_heading}:")
            lines += [f"  {name:<27}{number(value)}" for name, value in self.slopes]
            lines.append(self.explanation)
        return "\n".join(filter(None, [*lines, self.advice, self.sensitivity, self.doubt]))

    @property
    def _supposed(self) -> EffectEstimate | None:
        """The estimate that the headline quotes, if the graph itself has no causal path."""
        return self.estimate if self.shows_estimate and not self.causal.directed else None

    def _assumed_zero(self, estimate: EffectEstimate, said: str) -> str:
        lower, upper = estimate.response.limits(self.confidence)
        agree = lower <= 0 <= upper and not estimate.response.turns
        verdict = "and the data do not disagree" if agree else "but the data disagree"
        return f"{self._assumption}, {verdict}. With an arrow between them, {said}"

    @property
    def _assumption(self) -> str:
        return "The graph assumes that changing {} does not change {}".format(*self.names)


def _percent(share: float) -> str:
    return f"{share:.1%}" if share < 0.095 or share > 0.99 else f"{share:.0%}"
