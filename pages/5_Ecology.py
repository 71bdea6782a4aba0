from bang_core.ui.ecology.page import show_ecology
from bang_core.ui.navigation import Page
from bang_core.ui.page import setup_page

setup_page(Page.ECOLOGY)
show_ecology()
