"""Markdown for the docs."""

from collections.abc import Iterable

import pandas as pd

from bang_core.simulation.studies.summary import MEASURES, failure_notices


def markdown(table: pd.DataFrame) -> str:
    lines: list[Iterable[object]] = [table.columns, ["---"] * table.shape[1], *table.to_numpy(dtype=object)]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def figure(cell: pd.Series, measure: str, *, interval: bool = False) -> str:
    """One measure of one line of a summary."""
    text = MEASURES[measure].text
    if not interval or pd.isna(cell[f"{measure}_low"]):
        return text(cell[measure])
    return f"{text(cell[measure])} ({text(cell[f'{measure}_low'])} to {text(cell[f'{measure}_high'])})"


def paragraphs(*parts: str, rows: pd.DataFrame | None = None) -> str:
    """With a study's `rows`, any failures among them are reported at the end."""
    return "\n\n".join(filter(None, [*parts, *([] if rows is None else failure_notices(rows))]))
