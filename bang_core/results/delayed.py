"""The delayed effects of a series as findings, beside those within a step."""

from collections import defaultdict
from dataclasses import dataclass, replace

import pandas as pd

from bang_core.discovery.record.confidence import FIRM
from bang_core.discovery.record.delays import DelayedArrow
from bang_core.discovery.record.found import Discovery
from bang_core.effects.intervals import NO_ONE_SLOPE
from bang_core.effects.phrases import limits_text, number
from bang_core.effects.sizes import Size
from bang_core.graph.drawing.styles import EFFECT_SIZES, EdgeStyle, FindingKind, delayed_style
from bang_core.results.finding import HEADINGS, EdgeFinding, Name
from bang_core.results.findings import SWITCHED_CAUSE
from bang_core.tables.series.times import Step

DELAYS_EXPLAINED = (
    "A delayed effect is the change in the target, so much later, when the source is raised by one unit for "
    "one step and the target's other causes and its own past are held still. Its confidence is the estimated "
    "chance that there is a direct effect with just that delay or, if the source is switched only a few "
    "times, with any delay."
)


@dataclass(frozen=True)
class DelayedFinding(EdgeFinding):
    lag: int = 1
    delay: str = ""
    """In the user's units: "2 days"."""
    delays: str = ""
    """If the pair has several that are as firm as this one, all of them in few words."""

    @property
    def symbol(self) -> str:
        return f"→ after {self.delay}"

    @property
    def cells(self) -> tuple[str, str, str]:
        """The delay, the effect and its interval, for a table."""
        if self.size.turns:
            return self.delay, NO_ONE_SLOPE, ""
        return self.delay, number(self.size.effect or 0), limits_text(*self.size.limits or (0, 0))

    def sentence(self, name: Name = str) -> str:
        if self.kind == "firm":
            return f"{self._signed_claim(name)} after {self.delay}"
        return (
            f"{self.pattern(name)}, {self.delay} earlier. Perhaps {name(self.source)} → {name(self.target)}"
        )

    def style(self, *, sizes: bool = True) -> EdgeStyle:
        size = f"{self.strength} " * (sizes and self.kind == "firm" and not self.delays)
        tooltip = f"after {self.delay}, {HEADINGS[self.kind].lower()}, {self.sureness}"
        label, measure = self.delays or f"{size}after {self.delay}", EFFECT_SIZES * bool(size)
        return replace(delayed_style(self.kind), label=label, tooltip=tooltip, measure=measure)


def delayed_findings(result: Discovery) -> list[DelayedFinding]:
    if result.delays is None:
        return []
    found, lags = [], defaultdict(list)
    for arrow in result.delays.arrows:
        lags[arrow.source, arrow.target, _kind(arrow)].append(arrow.lag)
    for arrow in result.delays.arrows:
        kind = _kind(arrow)
        found.append(
            DelayedFinding(
                arrow.source,
                "~>",
                arrow.target,
                kind,
                confidence=arrow.confidence,
                is_tested=arrow.turns,
                runner_up="none",
                size=Size(
                    arrow.source,
                    arrow.target,
                    "direct",
                    arrow.effect,
                    arrow.lower,
                    arrow.upper,
                    None,
                    arrow.standardized,
                    turns=arrow.turns,
                ),
                logged=result.logged,
                caveat=SWITCHED_CAUSE * (arrow.source in result.delays.switched),
                two_valued=result.two_valued,
                lag=arrow.lag,
                delay=result.delays.step.times(arrow.lag),
                delays=_several(lags[arrow.source, arrow.target, kind], result.delays.step),
            )
        )
    return found


def _kind(arrow: DelayedArrow) -> FindingKind:
    return "firm" if arrow.confidence >= FIRM else "tentative"


def _several(lags: list[int], step: Step) -> str:
    """Short enough for an arrow's label, however many there are."""
    if len(lags) == 1:
        return ""
    first, last = step.length(min(lags)), step.times(max(lags))
    if len(lags) == 2:
        return f"after {first} and {last}"
    is_unbroken = len(lags) == max(lags) - min(lags) + 1
    return f"after {first} to {last}" if is_unbroken else f"{len(lags)} delays, {first} to {last}"


def delayed_table(result: Discovery) -> pd.DataFrame:
    rows = [(*each.pair, *each.cells, each.kind) for each in delayed_findings(result)]
    return pd.DataFrame(rows, columns=["Source", "Target", "After", "Effect", "95% interval", "Finding"])


def delays_sought(result: Discovery) -> str:
    """A sentence, or nothing if the rows were no series."""
    if result.delays is None:
        return ""
    return f"Delays of up to {result.delays.step.times(result.delays.horizon)} were looked for."
