"""Dense data that the model does not fit: the run must end, name its caps, and stop when asked to."""

import math
import os
import time
from pathlib import Path

import numpy as np
import pandas as pd

from bang_core import discover, read_table
from bang_core.base.errors import Cancelled
from bang_core.tables.frames import as_frame
from benchmarks.suite import SEED, Options, Report
from benchmarks.tables import markdown, paragraphs

_WINE = "winequality-red.continuous.txt"
_COLUMNS = 40
_CANCEL_AFTER_SECONDS = 2.0


def run(options: Options) -> Report:
    tables = _correlated_tables(options.rows(2000))
    wine = Path(os.environ.get("BANG_DATA_DIR", ""), _WINE)
    if wine.is_file():
        tables["red wine"] = read_table(wine).iloc[: options.most_rows]
    lines = []
    for done, (name, frame) in enumerate(tables.items()):
        options.report(done / len(tables), name)
        lines.append({"data": name, **_measure(frame)})
    rows = pd.DataFrame(lines)
    return Report(rows, describe(rows))


def describe(rows: pd.DataFrame) -> str:
    table = rows.assign(
        caps=[", ".join(f"`{cap}`" for cap in caps.split()) or "none" for caps in rows["caps"]]
    )
    for column in ("cancel_seconds", "longest_wait"):
        table[column] = rows[column].map("{:.3f}".format)
    names = {
        "caps": "caps reached",
        "cancel_seconds": "seconds to cancel",
        "longest_wait": "longest possible wait to cancel",
    }
    missing = "" if "red wine" in set(rows["data"]) else f"`BANG_DATA_DIR` did not hold `{_WINE}`."
    return paragraphs(markdown(table.rename(columns=names)), missing)


def _correlated_tables(n_rows: int) -> dict[str, pd.DataFrame]:
    n_columns = min(_COLUMNS, n_rows // 5)  # A trial with few rows cannot have them all.
    random = np.random.default_rng(SEED)
    factors, noise = (
        random.standard_exponential((n_rows, 3)),
        random.standard_exponential((n_rows, n_columns)),
    )
    curved = 3 * np.log1p(factors @ random.uniform(0.2, 1, (3, n_columns))) + noise
    scaled = factors[:, :1] * (1 + noise)
    return {"three curved factors": as_frame(curved), "one shared scale": as_frame(scaled)}


def _measure(frame: pd.DataFrame) -> dict[str, object]:
    polls = [time.perf_counter()]

    def never() -> bool:
        polls.append(time.perf_counter())
        return False

    result = discover(frame, cancel=never)
    polls.append(time.perf_counter())
    seconds = polls[-1] - polls[0]
    return {
        "variables": len(result.nodes),
        "n": result.n_rows,
        "seconds": round(seconds, 1),
        "caps": " ".join(step.cap for step in result.caps_reached),
        "cancel_seconds": round(_time_to_cancel(frame, min(seconds / 3, _CANCEL_AFTER_SECONDS)), 3),
        "longest_wait": round(float(np.diff(polls).max()), 3),
    }


def _time_to_cancel(frame: pd.DataFrame, after: float) -> float:
    """Not a number if the run ended by itself."""
    asked = time.perf_counter() + after
    try:
        discover(frame, cancel=lambda: time.perf_counter() > asked)
    except Cancelled:
        return time.perf_counter() - asked
    return math.nan
