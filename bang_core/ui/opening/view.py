"""Mounts the opening lesson. Python hears from it only when the reader leaves, so it never waits."""

from collections.abc import Callable
from functools import cache
from typing import Any

import msgspec
import streamlit as st

from bang_core.teaching.lessons.opening import WORLDS, screens
from bang_core.teaching.markup import emphasised, paragraphs
from bang_core.teaching.style import TONES_CSS
from bang_core.ui.assets import read_asset

_component = st.components.v2.component(
    "opening_lesson",
    html=read_asset("opening/opening.html"),
    css=f".opening {{{TONES_CSS}}}\n{read_asset('opening/opening.css')}",
    js="".join(read_asset(f"opening/{name}.js") for name in ("cloud", "diagram", "opening")),
)


def show_opening(leave: Callable[[], None]) -> None:
    data = {**_content(), "screen": st.query_params.get("screen", "1")}
    _component(key="opening", data=data, on_leave_change=leave)


@cache
def _content() -> dict[str, Any]:
    return {
        "screens": [
            msgspec.to_builtins(screen)
            | {"text": str(paragraphs(screen.text)), "finding": str(emphasised(screen.finding))}
            for screen in screens()
        ],
        "worlds": {
            name: {
                "kinds": world.kinds,
                "dots": world.dots().round(3).to_dict("list"),
                "bell": world.dots(bell_shaped=True).round(3).to_dict("list"),
                "corners": world.corners().round(3).to_dict("list"),
            }
            for name, world in WORLDS.items()
        },
    }
