"""Why one pair of variables came out as it did."""

from collections.abc import Callable

import streamlit as st

from bang_core.graph.mixed_graph import Edge
from bang_core.ui.discover.reading import relation_words
from bang_core.ui.discover.shown import Shown
from bang_core.ui.discover.workspace import Run
from bang_core.ui.navigation import Page
from bang_core.ui.stepper.explanation import show_step
from bang_core.ui.text import bold


def show_pair(run: Run, shown: Shown, pair: Edge, *, on_close: Callable[[], None] | None = None) -> None:
    result = run.result
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(f"{relation_words(*pair, shown.graph.relation(*pair))}.{_size(shown, pair, run.log)}")
        if on_close is not None:
            st.button("Close", type="tertiary", icon=":material/close:", on_click=on_close)
    index = result.trace.deciding_step(*pair, refined=shown.refined)
    if index is None:
        st.caption("No test settled this pair: the search stopped at a cap before it came to them.")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        maker = "the refinement (an extension)" if index >= result.trace.refinement_start else "BANG"
        st.caption(f"Decided by {maker} at step {index + 1:,} of {len(result.trace):,}.", width="content")
        st.page_link(
            Page.STEP_THROUGH.path,
            label="Watch this step",
            icon=Page.STEP_THROUGH.icon,
            query_params={"step": str(index + 1)},
        )
    show_step(result, index, run.dataset.frame, key="discover-evidence", pair=pair)


def show_pair_in_dialog(
    run: Run, shown: Shown, pair: Edge, on_close: Callable[[], None] | None = None
) -> None:
    """For when the place beside the graph is out of sight."""
    dialog = st.dialog("What decided this pair", width="medium", on_dismiss=on_close or "rerun")
    dialog(show_pair)(run, shown, pair)


def _size(shown: Shown, pair: Edge, log: tuple[str, ...]) -> str:
    for source, target, effect in shown.effects[["source", "target", "effect"]].to_numpy():
        if {source, target} == set(pair):
            change = "raises" if effect > 0 else "lowers"
            cause = f"the logarithm of {bold(source)}" if source in log else bold(source)
            outcome = f"the logarithm of {bold(target)}" if target in log else bold(target)
            return f" One unit more of {cause} {change} {outcome} by {abs(effect):.3g}."
    return ""
