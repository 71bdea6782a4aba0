"""Replays a run of BANG one step at a time: a lesson, a drawing or the user's own data."""

from bang_core.ui.page import Page, setup_page
from bang_core.ui.stepper.player import show_player

setup_page(Page.STEP_THROUGH)
show_player()
