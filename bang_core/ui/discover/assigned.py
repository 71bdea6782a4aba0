"""What a trial was run to find out: the effect of each assigned column, in the table's units."""

import streamlit as st

from bang_core.results.result import Result
from bang_core.ui.text import escape_markdown

_MOST_SHOWN = 2


def show_assigned(result: Result) -> None:
    if result.settings.assigned and (
        lines := (effects := result.intervals.value.assigned).sentences(_MOST_SHOWN)
    ):
        with st.container(key="assigned", border=True, gap="xsmall"):
            for line in lines:
                st.markdown(escape_markdown(line))
            st.caption(effects.remark("open **What if I change X?** below", _MOST_SHOWN))
