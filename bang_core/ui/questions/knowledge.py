"""A drawing on its way to Discover, as prior knowledge."""

import streamlit as st

from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.ui.navigation import Page

_KEY = "knowledge-from-drawing"


def knowledge_of(graph: MixedGraph) -> Knowledge:
    """Discovery draws no bows, so a bow is left free, as is a pair with no edge."""
    arrows = [edge for edge in graph.directed if edge not in graph.bows]
    arcs = [pair for pair in graph.bidirected if graph.relation(*pair) == "<->"]
    return Knowledge(required=arrows, forbidden=[*arcs, *((v, u) for u, v in arcs)])


def knowledge_button(graph: MixedGraph) -> None:
    help = "Discover again, keeping your arrows and allowing no arrow where you drew an arc."
    knowledge = knowledge_of(graph)
    if st.button("Use as prior knowledge", icon=Page.DISCOVER.icon, help=help, disabled=not knowledge):
        st.session_state[_KEY] = knowledge
        st.switch_page(Page.DISCOVER.path)


def sent_knowledge() -> Knowledge | None:
    """What the button sent, once."""
    return st.session_state.pop(_KEY, None)
