"""How each pair fares at other test levels."""

from functools import partial

import pandas as pd
import streamlit as st

from bang_core.reporting import tables
from bang_core.results.result import Result
from bang_core.ui.export import download_table
from bang_core.ui.jobs import run_job
from bang_core.ui.trust.shared import explain_missing_data, tag_of, workings_of
from bang_core.validation.levels import across_levels


def levels_panel(result: Result, frame: pd.DataFrame | None, *, key: str) -> None:
    st.markdown(f"**Does BANG's own graph depend on the test level?** {tables.LEVELS_EXPLAINED}")
    workings = workings_of(result)
    if frame is not None:
        start = st.button("Try other levels", key=f"{key}-run")
        work, keep = partial(across_levels, result, frame), partial(setattr, workings, "levels")
        run_job(key, tag_of(result), work, label="Test levels", start=start, on_done=keep)
    elif workings.levels is None:
        explain_missing_data(result, "comparison of levels")
    if (levels := workings.levels) is None:
        return
    column = "bang_relation"
    st.markdown(tables.levels_summary(levels, column))
    st.dataframe(tables.levels_table(levels, column), hide_index=True)
    st.caption("Relations read from First to Second. Pairs with no edge at any level are not listed.")
    download_table(levels, "levels", key=f"{key}-download")
