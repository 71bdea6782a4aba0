"""Draw a mixed graph, simulate from it, and see whether BANG finds it."""

import streamlit as st

from bang_core.ui.draw.canvas import show_canvas
from bang_core.ui.draw.sampling import choose_sampling, send_buttons
from bang_core.ui.draw.session import open_drawing
from bang_core.ui.draw.side import side_panel
from bang_core.ui.page import Page, setup_page

setup_page(Page.DRAW, "Draw a system, simulate data from it, and see whether BANG finds it again.")
history = open_drawing()

left, right = st.columns([5, 3])
with left.container(gap="xsmall"):
    show_canvas(history, height=484)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        sampling = choose_sampling()
        send_buttons(history.sketch, sampling)
with right.container(gap="xsmall"):
    side_panel(history, sampling)
