"""Where one user's drawing is kept, and how it travels to other pages."""

from dataclasses import dataclass

import streamlit as st

from bang_core.graph.mixed_graph import MixedGraph
from bang_core.teaching.drawing.history import History
from bang_core.teaching.drawing.presets import presets
from bang_core.teaching.drawing.sampling import Sampling
from bang_core.teaching.drawing.sketch import Sketch
from bang_core.ui.dataset import Subject
from bang_core.ui.navigation import Page
from bang_core.ui.state import received
from bang_core.ui.tab_memory import keep_work

_KEY = "drawing"


@dataclass(frozen=True, eq=False)
class DrawnDataset(Subject):
    """Keeps the drawing, so that Step through can show its arrangement and its true effects."""

    sketch: Sketch | None = None
    sampling: Sampling | None = None


def open_drawing() -> History:
    """The user's drawing: at first a preset. A graph, or a sketch with its sampling, may be handed over."""
    if _KEY not in st.session_state:
        st.session_state[_KEY] = History(next(iter(presets().values())).sketch)
    history: History = st.session_state[_KEY]
    if (parcel := received(Page.DRAW)) is not None:
        if isinstance(parcel, MixedGraph):
            history.edit(lambda _: Sketch.of(parcel))
        else:
            sketch, sampling = parcel
            history.edit(lambda _: sketch)
            st.session_state.update({f"sample-{name}": value for name, value in vars(sampling).items()})
    return history


def keep_drawing(history: History) -> None:
    keep_work([_KEY, *(f"sample-{name}" for name in vars(Sampling()))], bool(history.past))


def drawn_sketch() -> Sketch | None:
    history = st.session_state.get(_KEY)
    return history.sketch.observed if history and history.sketch.positions else None


def drawn_graph() -> MixedGraph | None:
    sketch = drawn_sketch()
    return sketch.graph if sketch else None


def is_redrawn(sketch: Sketch) -> bool:
    """Whether the user's drawing has become another model than `sketch`."""
    return _KEY in st.session_state and not st.session_state[_KEY].sketch.observed.is_same_model(sketch)
