"""The colours of graphs and plots: after Okabe and Ito, at shades that read on white and on black."""

from typing import Literal

Tone = Literal["bidirected", "focus", "second", "good", "bad", "warn", "muted"]

COLORS: dict[str, str] = {
    "directed": "#56677c",
    "bidirected": "#d2691e",
    "focus": "#1f83c9",
    "second": "#b565a7",
    "good": "#009e73",
    "bad": "#d6303f",
    "warn": "#c99400",
    "muted": "#8f98a3",
}
