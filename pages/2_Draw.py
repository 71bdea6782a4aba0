"""Draw a mixed graph, and then simulate from it or put it to a table."""

import streamlit as st

from bang_core.ui.draw.canvas import show_canvas
from bang_core.ui.draw.questions import question_panel
from bang_core.ui.draw.sampling import choose_sampling, send_buttons
from bang_core.ui.draw.session import SIMULATE, choose_task, open_drawing
from bang_core.ui.draw.side import editors, side_panel
from bang_core.ui.page import Page, heading, setup_page

setup_page(Page.DRAW)
history = open_drawing()
with heading(Page.DRAW, "Draw a system: simulate from it, or put it to your data."):
    task = choose_task()

left, right = (column.container(gap="xsmall") for column in st.columns([5, 3]))
if task == SIMULATE:
    with left:
        show_canvas(history, height=484)
        with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
            sampling = choose_sampling()
            send_buttons(history.sketch, sampling)
    with right:
        side_panel(history, sampling)
else:
    with right:
        marks = question_panel(history, task)
    with left:
        show_canvas(history, height=484, marks=marks)
        editors(history)
