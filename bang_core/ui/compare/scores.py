"""The figures and the table of pairs under the pictures."""

import streamlit as st

from bang_core.graph.comparison import Comparison
from bang_core.graph.comparison_tables import edge_table, overall_table, pair_table
from bang_core.graph.edges import SIGNS
from bang_core.ui.compare.own_result import Findings, finding_words
from bang_core.ui.compare.verdicts import LOOKS
from bang_core.ui.export import download_table


def show_scores(comparison: Comparison) -> None:
    left, right = st.columns((2, 3))
    with left:
        st.table(overall_table(comparison))
        st.caption(
            "The *distance* is the fewest edges to add, delete or change to reach the reference. *Ancestor "
            "accuracy* is the share of right answers to “does A cause B, directly or not?”."
        )
    with right:
        st.table(edge_table(comparison))
        st.caption(
            "*Precision* is the share of what was found that is true, *recall* the share of what is true "
            "that was found, and *F1* their harmonic mean. "
            "With no edges, recall is 0 and there is no precision."
        )


def show_pairs(comparison: Comparison, findings: tuple[Findings, Findings]) -> None:
    """`findings` are the estimate's and the truth's."""
    table = pair_table(comparison)
    pairs = list(map(frozenset, zip(table["first"], table["second"], strict=True)))
    worded = {}
    for side, own in zip(("estimate", "truth"), map(finding_words, findings), strict=True):
        worded[side] = table[side].map(SIGNS)
        if own:
            table[f"{side}_finding"] = [own.get(pair) for pair in pairs]
            worded[side] = table[f"{side}_finding"].fillna(worded[side])
    with st.container(horizontal=True, vertical_alignment="center"):
        everything = st.toggle("List the right pairs too", key="compare-pairs-all", persist_state="session")
        download_table(table, "pairs", key="compare-pairs-download")
    shown = table if everything else table[table["verdict"] != "right"]
    if shown.empty:
        st.caption("No pair is wrong.")
        return
    signs = {verdict: f"{look.sign} {verdict}" for verdict, look in LOOKS.items()}
    st.dataframe(
        {
            "First": shown["first"],
            "Second": shown["second"],
            "Estimate": worded["estimate"][shown.index],
            "Reference": worded["truth"][shown.index],
            "Verdict": shown["verdict"].map(signs),
        },
        hide_index=True,
    )
    st.caption("An arrow on its own reads from First to Second.")
