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
from bang_core.ui.questions.assessment import TEST
from bang_core.ui.questions.effect import WHAT_IF
from bang_core.ui.state import received

SIMULATE = "Simulate"
_KEY, _TASK = "drawing", "drawing-task"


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
            st.session_state[_TASK] = SIMULATE
            history.edit(lambda _: sketch)
            st.session_state.update({f"sample-{name}": value for name, value in vars(sampling).items()})
    return history


def choose_task() -> str:
    st.session_state.setdefault(_TASK, SIMULATE)
    tasks = SIMULATE, TEST, WHAT_IF
    task = st.segmented_control(
        "Task", tasks, key=_TASK, required=True, label_visibility="collapsed", persist_state="session"
    )
    return task or SIMULATE


def drawn_sketch() -> Sketch | None:
    history = st.session_state.get(_KEY)
    return history.sketch if history and history.sketch.positions else None


def drawn_graph() -> MixedGraph | None:
    sketch = drawn_sketch()
    return sketch.graph if sketch else None


def is_redrawn(sketch: Sketch) -> bool:
    """Whether the user's drawing has become another model than `sketch`."""
    return _KEY in st.session_state and not st.session_state[_KEY].sketch.is_same_model(sketch)
