"""The controls for which columns are analysed, and for how the rows came about."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd
import streamlit as st

from bang_core.base.limits import MAX_ANALYSED_COLUMNS
from bang_core.base.wording import counted
from bang_core.preparing.columns import CONSTANT
from bang_core.preparing.screening import Screened
from bang_core.ui.discover.choices import Choices

_PREVIEW_ROWS = 100
_PREVIEW_COLUMNS = 200


def choose_columns(choices: Choices, screened: Screened, *, key: str) -> Choices:
    """The widgets start from `choices`, so other choices need another `key`."""
    offered = [
        name
        for name, each in screened.columns.items()
        if each.values is not None and each.reason != CONSTANT and name not in choices.design
    ]
    left, right = st.columns([3, 1])
    picked = left.multiselect(
        "Columns to analyse",
        offered,
        [name for name in choices.variables if name in offered],
        key=f"{key}-columns-{hash(choices.design)}",
        wrap=True,
        help=f"From 2 to {MAX_ANALYSED_COLUMNS} measurements. Leave out categories coded as numbers, and "
        "columns computed from others.",
    )
    log = right.multiselect(
        "Take the logarithm of",
        picked,
        [name for name in choices.log if name in picked],
        key=f"{key}-log-{hash(tuple(picked))}",
        wrap=True,
        placeholder="Where it fits better",
        help="The run tries logarithms by itself. Name a column here to insist, and to get its effects on "
        "the natural-log scale.",
    )
    if tuple(picked) != choices.variables:
        choices = replace(choices, columns=(*picked, *(x for x in choices.columns if x in choices.design)))
    return replace(choices, log=tuple(log))


def choose_design(choices: Choices, names: Sequence[str], *, key: str) -> Choices:
    """The groups, the time and the covariates, none of which is drawn."""
    row = st.container(horizontal=True)

    def one(role: str, label: str, nothing: str, help: str) -> str | None:
        options = [None, *names]
        index = options.index(getattr(choices, role))
        return row.selectbox(label, options, index, lambda name: name or nothing, f"{key}-{role}", help)

    groups = one(
        "groups",
        "Groups",
        "None: rows are independent",
        "The column that says which site, person or batch a row is from. Rows are then compared within their "
        "groups, so that differences between groups do not pass for causes.",
    )
    time = one(
        "time",
        "Time",
        "None: row order means nothing",
        "The column that puts a series in order, within any groups. The past is then allowed for, and the "
        "graph is of effects within one time step.",
    )
    adjust = row.multiselect(
        "Adjust for",
        names,
        choices.adjust,
        key=f"{key}-adjust",
        placeholder="Nothing",
        help="Numbers or labels, such as age or sex, that may affect the variables and are not affected by "
        "them. They are allowed for, but not drawn.",
    )
    return replace(choices, groups=groups, time=time, adjust=tuple(adjust))


def show_preview(table: pd.DataFrame, *, key: str) -> None:
    size = f"{counted(len(table), 'row')}, {counted(table.shape[1], 'column')}"
    with st.expander(f"Preview the table ({size})", key=key):
        preview = table.iloc[:_PREVIEW_ROWS, :_PREVIEW_COLUMNS]
        st.dataframe(preview, hide_index=True, height=min(250, 38 + 35 * len(preview)), placeholder="–")
        if preview.shape != table.shape:
            st.caption(f"Showing {counted(len(preview), 'row')} and {counted(preview.shape[1], 'column')}.")
