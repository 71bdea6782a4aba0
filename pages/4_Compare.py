from bang_core.ui.compare.page import show_compare
from bang_core.ui.navigation import Page
from bang_core.ui.page import setup_page

setup_page(Page.COMPARE, "How close is a graph to the truth, to your own hypothesis, or to another method's?")
show_compare()
