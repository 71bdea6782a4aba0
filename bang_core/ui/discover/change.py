"""What the last change did to the graph, and the way back."""

from dataclasses import replace

import streamlit as st

from bang_core.ui.asking.changes import Change, changes_between, describe_changes
from bang_core.ui.discover.workspace import Run, Source
from bang_core.ui.text import bold, escape_markdown
from bang_core.ui.trust.shared import workings_of

_MOST_LISTED = 40


def last_changes(source: Source) -> list[Change]:
    """Among the variables of both runs."""
    if not source.earlier or source.run is None:
        return []
    results = source.earlier[-1].result, source.run.result
    before, after = (each.findings(workings_of(each).edge_confidence) for each in results)
    shared = set(results[0].nodes) & set(results[1].nodes)
    return [change for change in changes_between(before, after) if set(change.pair) <= shared]


def show_change(source: Source, changes: list[Change]) -> None:
    if not source.earlier or (run := source.run) is None or run.choices != source.choices:
        return
    with st.container(key="change", gap=None):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            what = escape_markdown(run.change or "New choices")
            # The links among the columns that were there before would say little of a graph of new nodes.
            is_regrouped = run.result.design.hidden != source.earlier[-1].result.design.hidden
            st.markdown(
                f"{what}." if is_regrouped else f"{what}: **{describe_changes(changes)}**.", width="stretch"
            )
            st.button("Undo", type="tertiary", icon=":material/undo:", on_click=source.go_back)
        if changes and not is_regrouped:
            with st.container(horizontal=True, horizontal_alignment="distribute"):
                _list_changes(changes)
                if _has_new_arrows(run):
                    st.button(
                        "Rearrange",
                        type="tertiary",
                        icon=":material/account_tree:",
                        help="Put causes before effects again.",
                        on_click=setattr,
                        args=(source, "run", replace(run, placed_as=None)),
                    )


def _list_changes(changes: list[Change]) -> None:
    lines = [f"{' and '.join(map(bold, each.pair))}: {each.what}" for each in changes[:_MOST_LISTED]]
    lines += [f"{len(changes) - _MOST_LISTED} more"] * (len(changes) > _MOST_LISTED)
    st.popover("Which pairs", type="tertiary").markdown("\n".join(f"- {line}" for line in lines))


def _has_new_arrows(run: Run) -> bool:
    """New since the nodes were placed."""
    return run.placed_as is not None and not {*run.result.graph.directed} <= {*run.placed_as.graph.directed}
