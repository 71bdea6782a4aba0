"""Bringing a reference and an estimate with different variables onto the same ones."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import streamlit as st

from bang_core.base.wording import counted, listed
from bang_core.graph.comparison import suggest_names
from bang_core.graph.marginal import marginalize
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.ui.text import bold

_ACROSS = 4


@dataclass(frozen=True)
class Match:
    truth: MixedGraph
    """Under the estimate's names, without the variables that the estimate lacks."""
    left_out: tuple[str, ...] = ()
    """The estimate's variables that the reference lacks."""


def match_variables(nodes: Sequence[str], truth: MixedGraph) -> Match | None:
    """Ask which of the reference's variables are which of `nodes`; None until that is settled."""
    own = [node for node in nodes if node not in truth.nodes]
    others = [node for node in truth.nodes if node not in nodes]
    if not own and not others:
        return Match(truth)
    key = "compare-match-" + hashlib.sha256(ascii((own, others)).encode()).hexdigest()[:12]
    message = st.empty()
    likely = suggest_names(own, others)
    is_plain = len(likely) == len(own) == len(others)
    title = (
        f"Matched {counted(len(likely), 'name')} spelled differently" if is_plain else "Match the variables"
    )
    with st.expander(title, expanded=not is_plain, icon=":material/join_inner:"):
        names = _chosen_names(own, others, likely, key) if own and others else {}
        unmatched = [node for node in own if node not in names]
        hidden = [node for node in others if node not in names.values()]
        rest = _settle_the_rest(unmatched, hidden, key) if unmatched or hidden else ""
    if twice := [bold(name) for name, count in Counter(names.values()).items() if count > 1]:
        message.error(f"{listed(twice)} can be matched to only one variable.", icon=":material/error:")
        return None
    if rest is None:
        sides = (("the graph to judge", unmatched), ("the reference", hidden))
        lists = [f"Only in {side}: {listed(map(bold, only), 8)}." for side, only in sides if only]
        message.warning(
            " ".join(["The two graphs have different variables.", *lists]), icon=":material/warning:"
        )
        return None
    truth = marginalize(truth, hidden).renamed({other: name for name, other in names.items()})
    if rest == "add":
        return Match(MixedGraph([*truth.nodes, *unmatched], truth.directed, truth.bidirected))
    if len(truth.nodes) < 2:
        message.warning(f"The graphs share {counted(len(truth.nodes), 'variable')}; a comparison needs two.")
        return None
    return Match(truth, tuple(unmatched))


def _chosen_names(own: list[str], others: list[str], likely: dict[str, str], key: str) -> dict[str, str]:
    st.caption(
        "What does the reference call each of these? Names that differ only in spelling are filled in."
    )
    chosen = {}
    for index, name in enumerate(own):
        if index % _ACROSS == 0:
            row = st.columns(_ACROSS, vertical_alignment="bottom")
        chosen[name] = row[index % _ACROSS].selectbox(
            bold(name),
            others,
            index=others.index(likely[name]) if name in likely else None,
            key=f"{key}-{index}",
            placeholder="Not in the reference",
            persist_state="session",
        )
    return {name: other for name, other in chosen.items() if other is not None}


def _settle_the_rest(unmatched: list[str], hidden: list[str], key: str) -> str | None:
    choices = {"hide": "Leave them out: paths through them become edges between the others"}
    if unmatched:
        rest = ", and leave out its own" if hidden else ""
        choices["add"] = f"Add those that the reference lacks to it, with no edges{rest}"
    label = f"For the {counted(len(unmatched) + len(hidden), 'variable')} that only one graph has"
    return st.radio(label, choices, None, choices.__getitem__, key=f"{key}-rest", persist_state="session")
