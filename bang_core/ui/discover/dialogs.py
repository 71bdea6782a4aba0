"""The remedies that have to ask something first."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import streamlit as st

from bang_core.base.wording import counted, named
from bang_core.ui.discover.advice import Edit, comes_first
from bang_core.ui.discover.advice_view import apply_edit
from bang_core.ui.discover.choices import Choices, RowRule
from bang_core.ui.discover.workspace import Source, workspace

_MOST_LABELS = 12

Answer = tuple[Edit, str] | None
"""The edit and its description, once there is one."""


def show_dialog(source: Source) -> None:
    if (name := workspace().dialog) is not None and source.choices is not None:
        title, ask = _DIALOGS[name]
        st.dialog(title, width="medium", on_dismiss=_close)(_body)(source, ask)


def _body(source: Source, ask: Callable[[Source, Choices], Answer]) -> None:
    assert source.choices is not None
    answer = ask(source, source.choices)

    def accept() -> None:
        if answer is not None:
            apply_edit(source, *answer)
        _close()

    st.button("Apply", type="primary", disabled=answer is None, on_click=accept)
    if workspace().dialog is None:
        st.rerun()


def _close() -> None:
    workspace().dialog = None


def _ask_order(source: Source, choices: Choices) -> Answer:
    st.caption("What you know settles directions that the data cannot. It is obeyed, whatever they say.")
    names = choices.variables
    first = st.multiselect("These came first", names, help="None of the others can affect them.")
    last = st.multiselect(
        "These came last",
        [name for name in names if name not in first],
        help="They affect none of the others.",
    )
    middle = [name for name in names if name not in first and name not in last]
    if sum(map(bool, (first, middle, last))) < 2:
        return None

    def edit(choices: Choices) -> Choices:
        if choices.knowledge.tiers:
            return comes_first(middle, last)(comes_first(first, middle + last)(choices))
        tiers = tuple(first), tuple(middle), tuple(last)
        return replace(choices, knowledge=replace(choices.knowledge, tiers=tiers))

    said = [f"{named(tier)} came {when}" for tier, when in ((first, "first"), (last, "last")) if tier]
    return edit, f"Say that {', and that '.join(said)}"


def _ask_rows(source: Source, choices: Choices) -> Answer:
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


_DIALOGS: dict[str, tuple[str, Callable[[Source, Choices], Answer]]] = {
    "order": ("Say what came first", _ask_order),
    "rows": ("Keep only some rows", _ask_rows),
}
