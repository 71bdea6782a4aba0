"""The effects of a series that take at least one step."""

from dataclasses import astuple, dataclass, fields

import pandas as pd

from bang_core.tables.series.times import Step


@dataclass(frozen=True)
class DelayedArrow:
    source: str
    target: str
    lag: int
    """In steps."""
    effect: float
    """The change in the target for one unit of the source, in the table's units."""
    confidence: float
    """The chance of a direct effect of this sign at this lag, or at any if the source is switched."""
    standardized: float
    lower: float
    """The ends of the effect's 95% interval, which takes the arrows as given."""
    upper: float
    turns: bool = False
    """Whether the effect falls and rises again. It then rests on a test, and no one slope describes it."""


@dataclass(frozen=True)
class Delays:
    step: Step
    horizon: int
    """The longest lag that was looked for."""
    arrows: tuple[DelayedArrow, ...]
    switched: tuple[str, ...] = ()
    """The variables that hold still between a few jumps. The lags of their effects are rough."""


def delays_table(delays: Delays | None) -> pd.DataFrame:
    types = {field.name: field.type for field in fields(DelayedArrow)}
    rows = [(*astuple(arrow), delays.step.times(arrow.lag)) for arrow in delays.arrows] if delays else []
    table = pd.DataFrame(rows, columns=[*types, "after"]).astype(types)
    table.loc[table.turns, ["effect", "confidence", "standardized", "lower", "upper"]] = float("nan")
    return table
