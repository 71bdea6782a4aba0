"""Panels that say how far a result can be trusted. `frame` is the analysed data, or None if there is none."""

from bang_core.ui.trust.bootstrap import bootstrap_panel
from bang_core.ui.trust.checks import checks_panel
from bang_core.ui.trust.effects import effects_panel
from bang_core.ui.trust.knowledge import knowledge_editor
from bang_core.ui.trust.levels import levels_panel
from bang_core.ui.trust.report import report_button
from bang_core.ui.trust.shared import WORKINGS, tag_of, workings_of

__all__ = [
    "WORKINGS",
    "bootstrap_panel",
    "checks_panel",
    "effects_panel",
    "knowledge_editor",
    "levels_panel",
    "report_button",
    "tag_of",
    "workings_of",
]
