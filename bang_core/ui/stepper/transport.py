"""The buttons and the scrubber. They move at once in the browser, and Python follows."""

from collections.abc import Callable, Mapping

import streamlit as st

from bang_core.graph.drawing.palette import COLORS
from bang_core.teaching.replay.run import Replay
from bang_core.ui.assets import component

_KEY = "transport"
_HANDLED = "transport-moves-handled"


_component = component("transport", "stepper/transport")


def show_transport(
    replay: Replay,
    position: int,
    *,
    stops: list[int] | None,
    query: Mapping[str, str],
    go: Callable[[int], None],
) -> None:
    """`stops` are where Next stops, or None for every step.

    `query` is the part of the URL that names the run, and `go` receives each new position.
    """
    run = str(id(replay))

    def moved() -> None:
        move = st.session_state[_KEY].get("move")
        if move and move["serial"] > st.session_state.get(_HANDLED, 0):
            st.session_state[_HANDLED] = move["serial"]
            if move["run"] == run:
                go(move["position"])

    data = {
        "run": run,
        "query": query,
        "position": position,
        "first": replay.first,
        "end": replay.end,
        "stops": stops,
        "phases": replay.phases,
        "marks": [
            *(
                {"at": at, "sign": "◆", "color": COLORS["focus"]}
                for at in replay.notes.keys() - replay.mistakes
            ),
            *({"at": at, "sign": "✕", "color": COLORS["bad"]} for at in replay.mistakes),
        ],
        "handled": st.session_state.get(_HANDLED, 0),
    }
    _component(key=_KEY, data=data, on_move_change=moved)
