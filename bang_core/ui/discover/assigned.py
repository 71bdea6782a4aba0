"""What a trial was run to find out: the effect of each assigned column, in the table's units."""

from functools import partial

import streamlit as st

from bang_core.base.errors import InputError
from bang_core.reporting.assigned import assigned_effects
from bang_core.ui.attempts import attempted
from bang_core.ui.discover.workspace import Run
from bang_core.ui.text import escape_markdown

_MOST_SHOWN = 2


def show_assigned(run: Run) -> None:
    if run.dataset.frame is None or not run.result.settings.roles["assigned"]:
        return
    work = partial(assigned_effects, run.result, run.dataset.frame, most=_MOST_SHOWN)
    if isinstance(effects := attempted("discover-assigned", run, work), InputError) or not effects.sentences:
        return
    with st.container(key="assigned", border=True, gap="xsmall"):
        for line in effects.sentences:
            st.markdown(escape_markdown(line))
        st.caption(effects.remark("open **What if I change X?** below"))
