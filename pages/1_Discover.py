"""From a table to its causal graph."""

from bang_core.ui.discover.controls import show_controls
from bang_core.ui.discover.result_view import show_run
from bang_core.ui.page import Page, heading, setup_page

setup_page(Page.DISCOVER)
if run := show_controls(heading(Page.DISCOVER, "From a table to its causal graph.")):
    show_run(run)
