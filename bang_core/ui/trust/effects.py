"""Direct and total effects with their intervals."""

import pandas as pd
import streamlit as st

from bang_core.reporting.tables import EFFECTS_EXPLAINED, TOTALS_EXPLAINED, rated_effects_table
from bang_core.results.result import Result
from bang_core.ui.export import download_table
from bang_core.ui.trust.shared import Workings, workings_of

_CONFIDENCES = (0.9, 0.95, 0.99)


def effects_panel(result: Result, frame: pd.DataFrame | None, *, key: str) -> None:
    workings = workings_of(result)
    if frame is not None:
        _choose_confidence(workings, f"{key}-confidence")
    intervals = workings.intervals_of(result, frame)
    brackets = f", with {intervals.confidence:.0%} intervals in brackets. {intervals.about}"
    st.markdown(f"{EFFECTS_EXPLAINED} The table is in original units{brackets if intervals.units else '.'}")
    effects = intervals.table
    findings = result.links(workings.edge_confidence)
    st.dataframe(
        rated_effects_table(effects, result.graph, findings, result.assigned_in_design), hide_index=True
    )
    if workings.edge_confidence is not None:
        st.caption(TOTALS_EXPLAINED)
    download_table(effects, "effects", key=f"{key}-download")


def _choose_confidence(workings: Workings, key: str) -> None:
    st.session_state[key] = workings.confidence
    st.segmented_control(
        "Width of the intervals",
        _CONFIDENCES,
        format_func="{:.0%}".format,
        key=key,
        required=True,
        on_change=lambda: setattr(workings, "confidence", st.session_state[key]),
    )
