"""The controls that replace the drawing by a preset or a random graph."""

from typing import get_args

import streamlit as st

from bang_core.simulation.graphs import RandomKind
from bang_core.teaching.drawing.history import History
from bang_core.teaching.drawing.presets import Starter, presets, random_sketch
from bang_core.teaching.drawing.sketch import MAX_NODES
from bang_core.ui.mirror import mirror_selectbox

_KIND_LABELS = {"bow-free": "Bow-free", "ancestral": "Ancestral", "any": "Bows allowed"}


def preset_shown(history: History) -> Starter | None:
    return next((each for each in presets().values() if each.sketch.is_same_model(history.sketch)), None)


def choose_preset(history: History) -> None:
    by_title = {preset.title: preset for preset in presets().values()}
    shown = preset_shown(history)

    def load(title: str | None) -> None:
        if title:
            history.edit(lambda _: by_title[title].sketch)

    current = shown.title if shown else None
    mirror_selectbox("Preset", list(by_title), current, load, key="preset", placeholder="Start from a preset")


def choose_random(history: History) -> None:
    state = st.session_state

    def load() -> None:
        counts = state["random-nodes"], state["random-arrows"], state["random-arcs"]
        history.edit(lambda _: random_sketch(*counts, state["random-kind"], state["random-seed"]))

    def another() -> None:
        state["random-seed"] += 1
        load()

    with st.popover("Random", icon=":material/casino:"):
        with st.container(horizontal=True, width=520):
            st.number_input("Variables", 2, MAX_NODES, 6, key="random-nodes", persist_state="session")
            st.number_input("Arrows", 0, 200, 6, key="random-arrows", persist_state="session")
            st.number_input("Arcs, at most", 0, 200, 3, key="random-arcs", persist_state="session")
            st.number_input("Graph seed", 0, 10**9, key="random-seed", persist_state="session")
        kinds = get_args(RandomKind)
        st.radio(
            "Kind",
            kinds,
            format_func=_KIND_LABELS.__getitem__,
            key="random-kind",
            horizontal=True,
            persist_state="session",
        )
        with st.container(horizontal=True):
            st.button("Draw it", type="primary", on_click=load)
            st.button("Next seed", on_click=another)
