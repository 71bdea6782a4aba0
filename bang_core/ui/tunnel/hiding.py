"""Taking a cause out of the table, to see its arrows turn into arcs."""

import streamlit as st

from bang_core.base.wording import counted, listed
from bang_core.case_studies.catalog import TUNNEL_COLOURS
from bang_core.case_studies.tunnel import Hiding, TunnelStudy, hiding_scores
from bang_core.graph.comparison import compare
from bang_core.graph.drawing.cliques import HIDDEN, Cliques
from bang_core.graph.drawing.layout import EdgeKey, edge_keys
from bang_core.graph.drawing.styles import EdgeStyle, NodeStyle
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.ui.case_story import placed
from bang_core.ui.compare.pictures import routed, titled_graph
from bang_core.ui.graph_view import LegendItem
from bang_core.ui.tab_memory import keep_work

_HEIGHT = 400
# The readings make a ring, which leaves room for an arc between any two.
_PLACES = {
    "red": (0, 50),
    "green": (0, 165),
    "blue": (0, 280),
    "current": (190, 165),
    "ir_1": (250, 20),
    "ir_2": (400, 0),
    "ir_3": (520, 95),
    "vis_3": (520, 235),
    "vis_2": (400, 330),
    "vis_1": (250, 310),
}


def show_hiding(study: TunnelStudy) -> None:
    st.markdown(
        "Suppose that nobody had recorded one of the lamp's colours. It would still drive every reading, so "
        "the readings would move together with no arrow to explain it. Its arrows should turn into **arcs**, "
        f"the mark of a hidden common cause. {_record(study)}"
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**Hide from the table:**", width="content")
        chosen = st.pills(
            "Hide from the table",
            TUNNEL_COLOURS,
            selection_mode="multi",
            key="tunnel-hidden",
            label_visibility="collapsed",
            persist_state="session",
        )
        hiding = next(each for each in study.trials.hidings if set(each.hidden) == set(chosen))
        st.markdown(_outcome(hiding), width="stretch")
    merged = bool(chosen) and st.toggle(
        "Draw a clique of arcs as one hidden node", True, key="tunnel-merged", persist_state="session"
    )
    keep_work(["tunnel-hidden", "tunnel-merged"], bool(chosen))
    wrong: dict[EdgeKey, EdgeStyle] = {
        key: EdgeStyle("✕", "bad")
        for key in edge_keys(hiding.graph)
        if hiding.truth.relation(key[0], key[2]) != key[1]
    }
    left, right = st.columns(2)
    with left:
        _show("**Our graph**", "ours", hiding.graph, hiding.hidden, merged=merged, edges=wrong)
    with right:
        _show("**The true graph** of what is left", "truth", hiding.truth, hiding.hidden, merged=merged)
    st.caption(
        "These runs take the lamp and its seven readings. "
        "The LEDs and polarisers are allowed for, but not drawn."
    )
    with st.expander("Every choice, scored"):
        st.table(hiding_scores(study).rename_axis("Hidden"))


def _show(
    title: str,
    key: str,
    graph: MixedGraph,
    hidden: tuple[str, ...],
    *,
    merged: bool,
    edges: dict[EdgeKey, EdgeStyle] | None = None,
) -> None:
    """The largest cliques take the places of the hidden colours."""
    found = Cliques.of(graph.nodes, graph.bidirected if merged else ()).members
    stands_for = dict(zip(hidden, found, strict=False))
    cliques = Cliques({name: found[name] for name in stands_for.values()})
    places = {stands_for.get(name, name): place for name, place in _PLACES.items()}
    shown = cliques.graph(graph)
    drawn = MixedGraph(places, shown.directed, shown.bidirected)
    titled_graph(
        title,
        drawn,
        routed(placed(places), drawn),
        key=f"tunnel-hidden-{key}",
        height=_HEIGHT,
        nodes=dict.fromkeys(hidden, NodeStyle("muted", "hidden", faded=True)) | dict.fromkeys(found, HIDDEN),
        edges=cliques.styles(edges or {}),
        legend=[LegendItem("✕ not in the true graph", "bad")] * bool(edges),
    )


def _record(study: TunnelStudy) -> str:
    arcs = [compare(each.graph, each.truth).bidirected for each in study.trials.hidings if each.hidden]
    found, true = sum(each.shared for each in arcs), sum(each.true for each in arcs)
    verdict = "**Our default method fails this test.** " * (2 * found < true)
    return f"{verdict}Over the {len(arcs)} ways to hide colours, it finds {found} of the {true} true arcs."


def _outcome(hiding: Hiding) -> str:
    scores = compare(hiding.graph, hiding.truth)
    arcs = scores.bidirected
    wrong = f"{scores.n_pairs - scores.pairs_right} of {scores.n_pairs} pairs are wrong"
    if not hiding.hidden:
        return f"With nothing hidden there should be no arcs, and we draw {arcs.found or 'none'}; {wrong}."
    return (
        f"Without {listed(hiding.hidden)} there should be {counted(arcs.true, 'arc')}, and **we find "
        f"{arcs.shared}** of them; {wrong}. Before the judge, BANG's own tests had "
        f"{hiding.bang_scores.shared} of them, among {counted(hiding.bang_scores.found, 'arc')}."
    )
