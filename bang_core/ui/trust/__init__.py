"""Panels that say how far a result can be trusted. `frame` is the analysed data, or None if there is none."""

from bang_core.ui.trust.bootstrap import bootstrap_panel
from bang_core.ui.trust.checks import checks_panel, passes_checks, show_warnings
from bang_core.ui.trust.effects import effects_panel
from bang_core.ui.trust.knowledge import knowledge_editor
from bang_core.ui.trust.levels import levels_panel
from bang_core.ui.trust.report import report_button

__all__ = [
    "bootstrap_panel",
    "checks_panel",
    "effects_panel",
    "knowledge_editor",
    "levels_panel",
    "passes_checks",
    "report_button",
    "show_warnings",
]
