"""What an experiment was run to find out: its arms' means and contrasts, whatever the graph shows."""

import streamlit as st

from bang_core.effects.assigned import Comparison
from bang_core.reporting.plots.experiment import comparison_plot
from bang_core.reporting.tables import balance_table
from bang_core.results.result import Result
from bang_core.ui.export import download_table
from bang_core.ui.plots import show_captioned
from bang_core.ui.text import bold, escape_markdown

_MOST_BESIDE = 3


def show_experiment(result: Result, name: str) -> None:
    """`name` begins the file's."""
    experiment = result.experiment.value
    if not (leading := experiment.leading):
        return
    picture, words = st.container(key="assigned").columns([13, 8], gap="medium")
    with picture:
        chosen = leading[0]
        if len(leading) > 1:
            chosen = st.selectbox("Effect", leading, format_func=_title, label_visibility="collapsed")
        if plot := comparison_plot(chosen):
            show_captioned(plot, key="assigned-plot", height=340)
    with words, st.container(gap="xsmall"):
        st.markdown(f"{bold(chosen.sentence)} {escape_markdown(chosen.remark)}")
        others = (
            x for x in (*leading, *experiment.interactions) if x.outcome == chosen.outcome and x != chosen
        )
        for each in list(dict.fromkeys(others))[:_MOST_BESIDE]:
            st.markdown(escape_markdown(each.sentence))
        st.caption(escape_markdown(experiment.remark))
        if not (balance := balance_table(experiment)).empty:
            st.expander("How alike the arms were", type="compact").dataframe(balance, hide_index=True)
        download_table(experiment.table, "contrasts", key="assigned-table", prefix=f"{name}-")


def _title(comparison: Comparison) -> str:
    factors = " with ".join(filter(None, [comparison.treatment, comparison.other]))
    return f"{factors}, on {comparison.measure or comparison.outcome}"
