"""From a table to its causal graph."""

from bang_core.ui.discover.controls import show_controls
from bang_core.ui.discover.result_view import show_run
from bang_core.ui.navigation import Page
from bang_core.ui.page import heading, setup_page

setup_page(Page.DISCOVER)
source = show_controls(heading(Page.DISCOVER, "From a table to its causal graph."))
if source is not None and source.run is not None:
    show_run(source, source.run)
