"""The part of `bang effect` that follows a change in a series over the steps ahead."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from bang_core.base.errors import InputError
from bang_core.cli.output import notify
from bang_core.cli.result_text import section
from bang_core.effects.answer import Answer
from bang_core.effects.phrases import sentences
from bang_core.effects.response import response_over_time
from bang_core.effects.response_words import response_doubt, response_sentence, response_table
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.results.result import Result
from bang_core.tables.dataset import Dataset


def series_response(
    found: Result | MixedGraph, frame: Dataset, ends: Edge, design: Mapping[str, Any], confidence: float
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


def with_response(answer: Answer, response: pd.DataFrame | None) -> str:
    if response is None:
        return str(answer)
    table = response_table(response, answer.confidence)
    steps = section("Steps ahead", list(table.itertuples(index=False)), "change", table.columns[-1])
    said = sentences(response_sentence(response, answer.exposure, answer.outcome), response_doubt(answer))
    return f"Over time:\n{said}\n\n{steps}\n\n{answer}"
