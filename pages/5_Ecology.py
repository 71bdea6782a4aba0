from bang_core.ui.ecology.page import show_ecology
from bang_core.ui.page import Page, setup_page

setup_page(Page.ECOLOGY)
show_ecology()
