"""The style sheet of explanations, which the dashboard and a notebook share."""

from pathlib import Path

from bang_core.figures.palette import COLORS

PANEL_CSS = (".panel {" + "".join(f"--{tone}: {color};" for tone, color in COLORS.items()) + "}\n") + Path(
    __file__
).with_name("panel.css").read_text(encoding="utf-8")
