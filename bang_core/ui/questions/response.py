"""What if I change X in a series? The response over the following steps."""

import pandas as pd
import streamlit as st

from bang_core.base.monitor import Cancel, Progress
from bang_core.effects.response import response_over_time
from bang_core.effects.response_words import response_sentence
from bang_core.graph.mixed_graph import Edge
from bang_core.reporting.plots.series import response_plot
from bang_core.results.result import Result
from bang_core.ui.jobs import run_job
from bang_core.ui.plots import show_captioned
from bang_core.ui.text import bold
from bang_core.ui.trust.shared import tag_of


def show_response(
    result: Result, frame: pd.DataFrame, ends: Edge, level: float, *, key: str
) -> pd.DataFrame | None:
    """Nothing unless the rows are a series."""
    if result.settings.time is None or set(ends) & set(result.trace.treated("group_level")):
        return None

    def follow(progress: Progress, cancel: Cancel) -> pd.DataFrame:
        return response_over_time(result, frame, *ends, confidence=level)

    tag = tag_of(result), ends, level
    response = run_job(f"{key}-response", tag, follow, label="Following the change", start="auto")
    if response is not None:
        with st.container(key=f"{key}-response", gap="xsmall"):
            st.markdown(response_sentence(response, *map(bold, ends)))
            plot = response_plot(response, *ends, level)
            show_captioned(plot, key=f"{key}-response-plot", height=240)
    return response
