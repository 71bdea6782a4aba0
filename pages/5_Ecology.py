from bang_core.ui.ecology.page import show_ecology
from bang_core.ui.page import Page, setup_page

setup_page(
    Page.ECOLOGY,
    "Does productivity drive plant diversity, or the reverse? 1126 grassland plots in 39 sites.",
)
show_ecology()
