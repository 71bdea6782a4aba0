"""The tabs under the graph."""

import pandas as pd
import streamlit as st

from bang_core.graph.mixed_graph import Edge, Relation
from bang_core.ui.discover.shown import Shown, refinement_changes
from bang_core.ui.discover.workspace import Run
from bang_core.ui.graph_view import select_pair
from bang_core.ui.trust import bootstrap_panel, checks_panel, effects_panel, levels_panel

_LINKS: dict[Relation, str] = {
    "none": "no link",
    "->": "→ direct effect",
    "<-": "← direct effect",
    "<->": "↔ hidden common cause",
}
_ROW_HEIGHT = 35


def show_tabs(run: Run, shown: Shown, *, graph_key: str) -> None:
    result, frame = run.result, run.dataset.frame
    panels = {"Edges": lambda: _edges(shown, graph_key)}
    if result.settings.refine:
        panels["What the refinement changed"] = lambda: _changes(run, graph_key)
    if result.oracle is None:
        panels |= {
            "Effects and intervals": lambda: effects_panel(
                result, frame, key="discover-effects", groups=run.groups
            ),
            "Assumption checks": lambda: checks_panel(result, frame, key="discover-checks"),
            "Bootstrap": lambda: bootstrap_panel(
                result, frame, key="discover-bootstrap", groups=run.groups, layout=shown.layout
            ),
            "Test levels": lambda: levels_panel(result, frame, key="discover-levels"),
        }
    tabs = st.tabs(list(panels), key="discover-tab", on_change="rerun")
    for position, (tab, panel) in enumerate(zip(tabs, panels.values(), strict=True)):
        if tab.open:
            with tab:
                if position > 1 and not shown.refined and result.settings.refine:
                    st.caption("This tab describes the refined graph. For BANG's own, run without refining.")
                panel()


def _edges(shown: Shown, graph_key: str) -> None:
    table = shown.edge_table()
    if table.empty:
        st.caption("The graph has no edges.")
        return
    table["type"] = table["type"].map({"directed": _LINKS["->"], "bidirected": _LINKS["<->"]})
    columns = {
        "source": st.column_config.TextColumn("From"),
        "type": st.column_config.TextColumn("Link"),
        "target": st.column_config.TextColumn("To"),
        "standardized": st.column_config.NumberColumn(
            "Standardised effect",
            format="%+.2f",
            help="Standard deviations of the effect for one standard deviation of the cause.",
        ),
        "effect": st.column_config.NumberColumn(
            "Effect in original units", format="%+.3g", help="Units of the effect for one unit of the cause."
        ),
    }
    _pair_table(table, columns, graph_key, f"edges-{shown.refined}")


def _changes(run: Run, graph_key: str) -> None:
    changes = refinement_changes(run.result)
    st.markdown(
        "The refinement is this project's extension, not part of the published method. It starts from BANG's "
        "graph and looks for one whose residuals are more independent. It does better in simulations, but "
        "has no proof of correctness." + ("" if changes else " **Here it changed nothing.**")
    )
    if changes:
        rows = [(pair.first, pair.second, _LINKS[pair.truth], _LINKS[pair.estimate]) for pair in changes]
        titles = {"source": "First", "target": "Second", "before": "BANG alone", "after": "Refined"}
        columns = {name: st.column_config.TextColumn(title) for name, title in titles.items()}
        _pair_table(pd.DataFrame(rows, columns=list(titles)), columns, graph_key, "changes")


def _pair_table(table: pd.DataFrame, columns: dict, graph_key: str, name: str) -> None:
    """A table whose rows select their pair in the graph."""
    key = f"{graph_key}-{name}"
    pairs: list[Edge] = list(zip(table["source"], table["target"], strict=True))

    def select() -> None:
        rows = st.session_state[key].selection.rows
        select_pair(graph_key, pairs[rows[0]] if rows and rows[0] < len(pairs) else None)

    st.dataframe(
        table,
        key=key,
        hide_index=True,
        column_order=list(columns),
        column_config=columns,
        placeholder="",
        height=_ROW_HEIGHT * (min(len(table), 14) + 1) + 3,
        on_select=select,
        selection_mode="single-row",
    )
    st.caption("Tick a row to see, beside the graph, the test that decided it.")
