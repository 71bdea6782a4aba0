"""From a table to its causal graph."""

from bang_core.ui.discover.controls import show_controls
from bang_core.ui.discover.result_view import show_run
from bang_core.ui.page import Page, setup_page

setup_page(Page.DISCOVER, "Find which variables affect which, and which share a cause that was not measured.")
if run := show_controls():
    show_run(run)
