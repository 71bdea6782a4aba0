"""Draw a mixed graph, and simulate from it."""

import streamlit as st

from bang_core.ui.draw.canvas import show_canvas
from bang_core.ui.draw.sampling import choose_sampling, send_buttons
from bang_core.ui.draw.session import keep_drawing, open_drawing
from bang_core.ui.draw.side import side_panel
from bang_core.ui.navigation import Page
from bang_core.ui.page import setup_page

setup_page(Page.DRAW, "Draw a system, simulate from it, and see what BANG makes of it.")
history = open_drawing()
left, right = (column.container(gap="xsmall") for column in st.columns([5, 3]))
with left:
    show_canvas(history, height=484)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        sampling = choose_sampling()
        send_buttons(history.sketch.observed, sampling)
with right:
    side_panel(history, sampling)
keep_drawing(history)
