"""Where one user's drawing is kept, and how it travels to other pages."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

from bang_core.graph.mixed_graph import MixedGraph
from bang_core.tables.dataset import dataset_of
from bang_core.tables.selection import Selection
from bang_core.teaching.drawing.history import History
from bang_core.teaching.drawing.presets import presets
from bang_core.teaching.drawing.sampling import Sampling
from bang_core.teaching.drawing.sketch import Sketch
from bang_core.ui.dataset import Oracle, Subject
from bang_core.ui.error_choice import ERROR_LABELS
from bang_core.ui.navigation import Page
from bang_core.ui.state import received
from bang_core.ui.tab_memory import keep_work

_KEY = "drawing"


@dataclass(frozen=True, eq=False)
class DrawnDataset(Subject):
    """Keeps the drawing, so that Step through can show its arrangement and its true effects."""

    sketch: Sketch | None = None
    sampling: Sampling | None = None

    @classmethod
    def of(cls, sketch: Sketch, sampling: Sampling) -> "DrawnDataset":
        drawn: dict[str, Any] = {"truth": sketch.graph, "sketch": sketch, "sampling": sampling}
        if sampling.is_exact:
            note = "No sample: every test is answered exactly from the graph that you drew."
            oracle = Oracle(sampling.seed, sketch.weights)
            return cls("Your drawing (exact oracle)", note=note, oracle=oracle, **drawn)
        errors, frame, names = ERROR_LABELS[sampling.errors], sampling.sample(sketch), sketch.graph.nodes
        note = f"Simulated from your drawing with seed {sampling.seed}. Errors: {errors}."
        # Every drawn variable is meant, whatever its name or values would suggest in an upload.
        data = dataset_of(frame, Selection(names, keep=names), codes={})
        return cls("Your drawing (simulated)", frame, note=note, data=data, **drawn)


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
