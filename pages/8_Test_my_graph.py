from bang_core.ui.navigation import Page
from bang_core.ui.page import setup_page
from bang_core.ui.questions.page import show_own_graph

setup_page(Page.TEST)
show_own_graph()
