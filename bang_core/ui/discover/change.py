"""What the last change did to the graph, and the way back."""

from collections import Counter

import streamlit as st

from bang_core.base.wording import counted, listed
from bang_core.graph.comparison import PairVerdict, compare
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.report.findings import relation_phrase
from bang_core.ui.discover.workspace import Run, Source
from bang_core.ui.text import bold, escape_markdown
from bang_core.ui.trust import workings_of

_MOST_LISTED = 40


def show_change(source: Source) -> None:
    if not source.earlier or (run := source.run) is None or run.choices != source.choices:
        return
    before = source.earlier[-1]
    pairs = changed_pairs(before.result.graph, run.result.graph)
    with st.container(key="change", border=True, gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            change = bold(f"{run.change or 'New choices'}:")
            st.markdown(f"{change} {describe_changes(pairs)}.{_firm_counts(before, run)}", width="stretch")
            st.button("Undo", icon=":material/undo:", on_click=source.go_back)
        if pairs:
            with st.expander("Which pairs", type="compact"):
                rest = [f"{len(pairs) - _MOST_LISTED} more"] * (len(pairs) > _MOST_LISTED)
                st.caption("\n".join(f"- {line}" for line in [*map(_line, pairs[:_MOST_LISTED]), *rest]))


def changed_pairs(before: MixedGraph, after: MixedGraph) -> list[PairVerdict]:
    """Among the variables of both, with the earlier relation as `truth` and the later one as `estimate`."""
    names = [name for name in after.nodes if name in before.nodes]
    if len(names) < 2:
        return []
    pairs = compare(after.subgraph(names), before.subgraph(names)).pairs
    return [pair for pair in pairs if pair.verdict != "right"]


def describe_changes(pairs: list[PairVerdict]) -> str:
    counts = Counter(
        "appeared"
        if pair.truth == "none"
        else "went"
        if pair.estimate == "none"
        else "changed direction or kind"
        for pair in pairs
    )
    return (
        listed(f"{counted(count, 'link')} {what}" for what, count in counts.most_common())
        or "no link changed"
    )


def _firm_counts(*runs: Run) -> str:
    tables = [workings_of(run.result).edge_confidence for run in runs]
    counts = [int((table["kind"] == "firm").sum()) for table in tables if table is not None]
    return f" Firm findings: {counts[1]}, from {counts[0]}." if len(set(counts)) == 2 else ""


def _line(pair: PairVerdict) -> str:
    def words(relation: str) -> str:
        return (
            "↔" if relation == "<->" else relation_phrase(pair.first, relation, pair.second, escape_markdown)
        )

    return f"{bold(pair.first)}, {bold(pair.second)}: was {words(pair.truth)}, now {words(pair.estimate)}"
