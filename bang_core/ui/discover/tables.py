"""The tabs under the graph."""

from typing import Any

import pandas as pd
import streamlit as st

from bang_core.graph.mixed_graph import Edge, Relation
from bang_core.ui.discover.pair import show_pair_in_dialog
from bang_core.ui.discover.shown import Shown, refinement_changes
from bang_core.ui.discover.workspace import Run
from bang_core.ui.trust import bootstrap_panel, checks_panel, effects_panel, levels_panel

_LINKS: dict[Relation, str] = {
    "none": "no link",
    "->": "→ direct effect",
    "<-": "← direct effect",
    "<->": "↔ hidden common cause",
}
_EFFECTS, _CHECKS = "Effects and intervals", "Assumption checks"
_ROW_HEIGHT = 35


def show_tabs(run: Run, shown: Shown) -> None:
    result, frame = run.result, run.dataset.frame
    panels = {"Edges": lambda: _edges(run, shown)}
    if result.settings.refine:
        panels["What the refinement changed"] = lambda: _changes(run)
    if result.oracle is None:
        panels |= {
            _EFFECTS: lambda: effects_panel(result, frame, key="discover-effects", groups=run.groups),
            _CHECKS: lambda: checks_panel(result, frame, key="discover-checks"),
            "Bootstrap": lambda: bootstrap_panel(result, frame, key="discover-bootstrap", groups=run.groups),
            "Test levels": lambda: levels_panel(result, frame, key="discover-levels"),
        }
    tabs = st.tabs(list(panels), key="discover-tab", on_change="rerun")
    for tab, (title, panel) in zip(tabs, panels.items(), strict=True):
        if tab.open:
            with tab:
                if title in (_EFFECTS, _CHECKS) and not shown.refined and result.settings.refine:
                    st.caption("This tab describes the refined graph. For BANG's own, run without refining.")
                panel()


def _edges(run: Run, shown: Shown) -> None:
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
    if pair := _pair_table(table, columns, "discover-edge-button"):
        show_pair_in_dialog(run, shown, pair)


def _changes(run: Run) -> None:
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
        if chosen := _pair_table(pd.DataFrame(rows, columns=list(titles)), columns, "discover-change-button"):
            show_pair_in_dialog(run, Shown(run.result), chosen)


def _pair_table(table: pd.DataFrame, columns: dict[str, Any], key: str) -> Edge | None:
    """Returns the pair whose button was just pressed."""
    button = st.column_config.ButtonColumn("Evidence", type="tertiary", key=key)
    st.dataframe(
        table.assign(why="Show the test"),
        hide_index=True,
        column_order=[*columns, "why"],
        column_config={**columns, "why": button},
        placeholder="",
        height=_ROW_HEIGHT * (min(len(table), 14) + 1) + 3,
    )
    if (click := st.session_state.get(key)) is None:
        return None
    return table["source"].iloc[click.row], table["target"].iloc[click.row]
