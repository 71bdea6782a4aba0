"""A list whose choice is also changed by other controls."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import streamlit as st

Option = TypeVar("Option")


def mirror_selectbox(
    label: str,
    options: Sequence[Option],
    current: Option | None,
    pick: Callable[[Any], object],
    *,
    key: str,
    **looks: Any,
) -> None:
    """Show `current`, and pass the user's own choices to `pick`.

    Each value gets a widget of its own. If one widget's value were set from Python, a quick second click
    elsewhere would send the old value back, and Streamlit would take it for the user's choice.
    """
    index = None if current is None else options.index(current)
    key = f"{key}-{index}"

    def picked() -> None:
        # An interrupted run can make Streamlit report a change where there was none.
        if (choice := st.session_state[key]) != current:
            pick(choice)

    st.selectbox(label, options, index, key=key, on_change=picked, label_visibility="collapsed", **looks)
