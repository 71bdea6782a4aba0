"""The dialog that asks which rows to keep."""

import numpy as np
import streamlit as st

from bang_core.base.wording import counted
from bang_core.tables.selection import RowRule
from bang_core.ui.discover.advice import Edit
from bang_core.ui.discover.advice_view import apply_edit
from bang_core.ui.discover.workspace import Source, workspace

_MOST_LABELS = 12


def show_dialog(source: Source) -> None:
    if workspace().asks_rows and source.choices is not None:
        st.dialog("Keep only some rows", width="medium", on_dismiss=_close)(_body)(source)


def _body(source: Source) -> None:
    answer = _ask_rows(source)

    def accept() -> None:
        if answer is not None:
            apply_edit(source, *answer)
        _close()

    st.button("Apply", type="primary", disabled=answer is None, on_click=accept)
    if not workspace().asks_rows:
        st.rerun()


def _close() -> None:
    workspace().asks_rows = False


def _ask_rows(source: Source) -> tuple[Edit, str] | None:
    """The edit and its description, once there is one."""
    st.caption(
        "Use this to take one condition or period from a pooled table. Choosing rows by an effect can link "
        "its causes, so choose by something that came first."
    )
    table = source.table
    column = st.selectbox("Choose rows by", list(table.columns), None, placeholder="Row number")
    if column is not None and (
        table[column].dtype.kind not in "iuf" or table[column].nunique() <= _MOST_LABELS
    ):
        labels = table[column].astype("string").dropna().unique()
        if not (kept := st.multiselect("Keep", sorted(labels), key=f"rows-labels-{column}")):
            return None
        rule = RowRule(column, labels=tuple(kept))
    else:
        values = (
            np.array([1, len(table)]) if column is None else table[column].to_numpy(float, na_value=np.nan)
        )
        values = values[np.isfinite(values)]
        left, right = st.columns(2)
        low = left.number_input("From", value=values.min().item(), format="%g", key=f"rows-from-{column}")
        high = right.number_input("To", value=values.max().item(), format="%g", key=f"rows-to-{column}")
        rule = RowRule(column, (low, high))
    n_kept = int(rule.keeps(table).sum())
    st.caption(f"That keeps {n_kept:,} of {counted(len(table), 'row')}.")
    if not 0 < n_kept < len(table):
        return None
    return lambda choices: choices.adding("rows", [rule]), f"Keep the rows where {rule}"
