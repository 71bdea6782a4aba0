"""Direct and total effects with their intervals."""

import pandas as pd
import streamlit as st

from bang_core.base.errors import InputError
from bang_core.effects.intervals import GRAPH_AS_GIVEN, point_effects
from bang_core.graph.mixed_graph import Edge
from bang_core.reporting.tables import EFFECTS_EXPLAINED, TOTALS_EXPLAINED, rated_effects_table
from bang_core.results.findings import findings_of
from bang_core.results.result import Result
from bang_core.ui.export import download_table
from bang_core.ui.page import input_errors
from bang_core.ui.trust.shared import (
    Workings,
    explain_missing_data,
    workings_of,
)

_CONFIDENCES = (0.9, 0.95, 0.99)


def direct_intervals(result: Result, frame: pd.DataFrame | None) -> dict[Edge, tuple[float, float]]:
    """Each arrow's interval; empty if there are none to be had."""
    try:
        effects = workings_of(result).intervals_of(result, frame)
    except InputError:
        return {}
    rows = [] if effects is None else effects[effects.kind == "direct"].to_dict("records")
    return {(row["source"], row["target"]): (row["lower"], row["upper"]) for row in rows}


def effects_panel(result: Result, frame: pd.DataFrame | None, *, key: str) -> None:
    effects, workings = None, workings_of(result)
    if frame is not None:
        _choose_confidence(workings, f"{key}-confidence")
    with input_errors():
        effects = workings.intervals_of(result, frame)
    if effects is None and frame is None:
        explain_missing_data(result, "interval for each effect")
    if effects is None:
        effects = point_effects(result)
        st.markdown(f"{EFFECTS_EXPLAINED} The table is in original units.")
    else:
        st.markdown(
            f"{EFFECTS_EXPLAINED} The table is in original units, with {workings.confidence:.0%} "
            f"intervals in brackets. {GRAPH_AS_GIVEN}"
        )
    findings = findings_of(result, workings.edge_confidence)
    assigned = () if frame is None else result.settings.roles["assigned"]
    st.dataframe(rated_effects_table(effects, result.graph, findings, assigned), hide_index=True)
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
