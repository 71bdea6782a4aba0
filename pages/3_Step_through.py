"""Teaches BANG: a run one step at a time, what each part is for, a lab and exercises."""

from bang_core.ui.navigation import Page
from bang_core.ui.page import setup_page
from bang_core.ui.stepper.page import show_page

setup_page(Page.STEP_THROUGH)
show_page()
