"""The part of `bang effect` that follows a change in a series over the steps ahead."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from bang_core.base.errors import InputError
from bang_core.commands.output import notify
from bang_core.commands.result_text import section
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.questions.response import response_over_time, response_sentence
from bang_core.results.result import Result


def series_response(
    found: Result | MixedGraph, frame: pd.DataFrame, ends: Edge, design: Mapping[str, Any], confidence: float
) -> pd.DataFrame | None:
    """None unless the rows are a series. The answer within a step stands even if this cannot be given."""
    if not design.get("time"):
        return None
    roles = () if isinstance(found, Result) else ("time", "groups", "adjust", "without")
    try:
        return response_over_time(found, frame, *ends, confidence=confidence, **{k: design[k] for k in roles})
    except InputError as error:
        notify(f"note: There is no response over time. {error}")
        return None


def with_response(answer: str, response: pd.DataFrame | None, ends: Edge, confidence: float) -> str:
    if response is None:
        return answer
    rows = [
        (row["after"], f"{row['effect']:.3g}", "{lower:.3g} to {upper:.3g}".format(**row))
        for _, row in response.iterrows()
    ]
    table = section("Steps ahead", rows, "change", f"{100 * confidence:g}% interval")
    return f"Within one time step:\n{answer}\n\nOver time:\n{response_sentence(response, *ends)}\n\n{table}"
