"""The landing page."""

import streamlit as st

from bang_core.graph.drawing.styles import effect_styles
from bang_core.ui.dataset import first_example
from bang_core.ui.graph_view import graph_view
from bang_core.ui.navigation import Page
from bang_core.ui.page import setup_page
from bang_core.ui.state import hand_over
from bang_core.ui.text import escape_markdown

setup_page(Page.HOME)

words, picture = st.columns([5, 6], gap="large", vertical_alignment="center")
with words:
    st.title("What causes what?", anchor=False)
    st.markdown(
        "Give BANG a table of measurements. It finds **which variables directly affect which**, how "
        "strongly, and which are only linked by **a cause that nobody measured**.\n\n"
        "Correlation cannot tell these apart, but the shapes of the distributions often can. Effects may "
        "be straight or curved, but must not run in a loop. Where the table cannot settle a direction, BANG "
        "says so, and every link comes with a confidence."
    )
    st.caption("After Wang and Drton, *Causal Discovery with Unobserved Confounding and Non-Gaussian Data*.")
with picture:
    example = first_example()
    sizes = {(u, v): size for u, v, _, size in example.result.effects.to_numpy()}
    graph_view(example.result.graph, key="landing", edges=effect_styles(sizes), height=385)
    found = f"{example.dataset.name}, as found from {example.result.n_rows:,} rows by our extension of BANG."
    st.caption(escape_markdown(f"{found} {example.dataset.note}"))

analyse, learn, ecology = st.columns(3, border=True)
with analyse:
    st.markdown("Upload a CSV or Excel file. Get the graph, the effect sizes and a figure for your paper.")
    if st.button("Analyse a file", type="primary", icon=Page.DISCOVER.icon):
        hand_over(Page.DISCOVER, "file")
with learn:
    st.markdown("See in five minutes how dots can show a direction. Then watch the algorithm decide.")
    if st.button("Learn the method", icon=Page.STEP_THROUGH.icon):
        st.switch_page(Page.STEP_THROUGH.path, query_params={"view": "start"})
with ecology:
    st.markdown("Does productivity drive plant diversity? See how BANG fares on real grassland plots.")
    if st.button("See the ecology study", icon=Page.ECOLOGY.icon):
        st.switch_page(Page.ECOLOGY.path)
