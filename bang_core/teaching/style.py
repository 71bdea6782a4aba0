"""The style sheet of explanations, which the dashboard and a notebook share."""

from pathlib import Path

from bang_core.graph.drawing.palette import COLORS


def _read(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


TONES_CSS = "".join(f"--{tone}: {color};" for tone, color in COLORS.items())
PANEL_CSS = f".panel {{{TONES_CSS}}}\n{_read('panel.css')}"
# Nested, so that no rule reaches the rest of the notebook.
NOTEBOOK_CSS = f".bang-steps {{\n{PANEL_CSS}\n{_read('notebook.css')}}}"
