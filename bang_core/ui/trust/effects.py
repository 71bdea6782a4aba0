"""Direct and total effects with their intervals."""

import pandas as pd
import streamlit as st

from bang_core.discovery.result import Result
from bang_core.figures.plots import effects_plot
from bang_core.inference.effects import GRAPH_AS_GIVEN, effect_intervals, point_effects
from bang_core.report.tables import EFFECTS_EXPLAINED, effects_table
from bang_core.ui.export import download_table
from bang_core.ui.page import input_errors
from bang_core.ui.trust.shared import (
    Workings,
    choose_group,
    explain_missing_data,
    show,
    workings_of,
)

_CONFIDENCES = (0.9, 0.95, 0.99)


def effects_panel(
    result: Result,
    frame: pd.DataFrame | None,
    *,
    key: str,
    groups: pd.DataFrame | None = None,
    default_group: str | None = None,
) -> None:
    """`groups` holds further columns of the table, under the row labels of `frame`."""
    if not result.graph.directed:
        st.info("The graph has no arrows, so there are no effects to estimate.")
        return
    effects, workings = None, workings_of(result)
    if frame is None:
        explain_missing_data(result, "confidence interval for each effect")
    else:
        with st.container(horizontal=True):
            _choose_confidence(workings, f"{key}-confidence")
            choose_group(workings, frame, groups, default_group, key=f"{key}-group")
        with input_errors():
            effects = _intervals(result, frame, workings)
    if effects is None:
        effects = point_effects(result)
        st.markdown(f"{EFFECTS_EXPLAINED} The table is in original units.")
    else:
        scales = dict(zip(result.nodes, result.scales, strict=True))
        show(effects_plot(effects, workings.confidence, scales), key=f"{key}-plot")
        st.markdown(
            f"{EFFECTS_EXPLAINED} The table is in original units, with {workings.confidence:.0%} confidence "
            f"intervals in brackets. {GRAPH_AS_GIVEN}"
        )
    st.dataframe(effects_table(effects), hide_index=True)
    download_table(effects, "effects", key=f"{key}-download")


def _choose_confidence(workings: Workings, key: str) -> None:
    st.session_state[key] = workings.confidence
    st.segmented_control(
        "Confidence",
        _CONFIDENCES,
        format_func="{:.0%}".format,
        key=key,
        required=True,
        on_change=lambda: setattr(workings, "confidence", st.session_state[key]),
    )


def _intervals(result: Result, frame: pd.DataFrame, workings: Workings) -> pd.DataFrame:
    choice = workings.confidence, workings.group
    if choice not in workings.intervals:
        with st.spinner("Working out the intervals"):
            workings.intervals[choice] = effect_intervals(
                result, frame, confidence=workings.confidence, groups=workings.labels
            )
    return workings.intervals[choice]
