"""The tabs under the graph."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from bang_core.effects.intervals import GRAPH_AS_GIVEN
from bang_core.effects.phrases import limits_text, signed
from bang_core.results.delayed import DELAYS_EXPLAINED
from bang_core.results.finding import HEADINGS
from bang_core.results.findings import CONFIDENCE_EXPLAINED
from bang_core.ui.discover.advice_view import show_advice
from bang_core.ui.discover.bang_alone import show_bang_alone
from bang_core.ui.discover.pair import show_pair
from bang_core.ui.discover.shown import Shown
from bang_core.ui.discover.workspace import Run, Source
from bang_core.ui.questions.effect import WHAT_IF, found_effect_panel
from bang_core.ui.trust.bootstrap import bootstrap_panel
from bang_core.ui.trust.checks import checks_panel
from bang_core.ui.trust.effects import effects_panel
from bang_core.ui.widgets import lazy_tabs

_ROW_HEIGHT = 35
_PAIR = "discover-table-pair"


def show_tabs(source: Source, run: Run, shown: Shown) -> None:
    result, frame = run.result, run.dataset.frame
    panels: dict[str, Callable[[], None]] = {}
    if result.oracle is None:
        panels["Cautions and the table"] = lambda: _cautions(source, run)
    panels["Links and effects"] = lambda: _links(source, run, shown)
    if result.oracle is None:
        panels[WHAT_IF] = lambda: found_effect_panel(result, frame, key="discover-effect")
        panels["Bootstrap"] = lambda: bootstrap_panel(result, frame, key="discover-bootstrap")
    panels["BANG alone"] = lambda: show_bang_alone(run)
    lazy_tabs(panels, key="discover-tab")


def _cautions(source: Source, run: Run) -> None:
    show_advice(source)
    if run.dataset.frame is not None:
        folded = st.expander("All the checks, with their plots", key="discover-checks", on_change="rerun")
        if folded.open:
            with folded:
                checks_panel(run.result, run.dataset.frame, key="discover-checks")


def _links(source: Source, run: Run, shown: Shown) -> None:
    if not shown.findings:
        st.caption("There is no link to show.")
        return
    table = links_table(shown)
    button = st.column_config.ButtonColumn("", type="tertiary", key="discover-edge-button")
    st.dataframe(
        table.assign(More="Details"),
        hide_index=True,
        column_config={"More": button, "Effect": st.column_config.TextColumn(width=140)},
        placeholder="",
        height=_ROW_HEIGHT * (min(len(table), 14) + 1) + 3,
    )
    st.caption(
        f"{CONFIDENCE_EXPLAINED} An effect is the direct change in To for one unit of From. Where the slope "
        f"is not constant, it is taken between the quartiles of From. {GRAPH_AS_GIVEN} "
        f"{DELAYS_EXPLAINED * bool(shown.delayed)}"
    )
    if (click := st.session_state.get("discover-edge-button")) is not None:
        st.session_state[_PAIR] = run, shown.findings[click.row].pair
    if (chosen := st.session_state.get(_PAIR)) is not None and chosen[0] is run:
        st.dialog("One link", width="medium", on_dismiss=_close)(_pair_dialog)(source, run)
    if run.result.oracle is None and run.result.graph.directed:
        folded = st.expander(
            "Total effects, if every arrow is right", key="discover-totals", on_change="rerun"
        )
        if folded.open:
            with folded:
                effects_panel(run.result, run.dataset.frame, key="discover-effects")


def links_table(shown: Shown) -> pd.DataFrame:
    rows = []
    for finding in shown.findings:
        has_size, size = finding.has_size, finding.size
        interval = size.limits if has_size else None
        rows.append(
            {
                "From": finding.source,
                "Link": finding.symbol,
                "To": finding.target,
                "Finding": HEADINGS[finding.kind],
                "How sure": finding.sureness or None,
                "Effect": f"{signed(size.effect or 0)}{' (curved)' * finding.curved}"
                if has_size
                else finding.instead_of_size or None,
                "95% interval": interval and limits_text(*interval),
                "In standard deviations": finding.strength or None,
                "What you said": finding.given or None,
            }
        )
    return pd.DataFrame(rows).dropna(axis="columns", how="all")


def _pair_dialog(source: Source, run: Run) -> None:
    # A button in the dialog reruns only the dialog.
    if _PAIR not in st.session_state or source.runs_unasked:
        _close()
        st.rerun()
    show_pair(source, run, st.session_state[_PAIR][1], key="dialog", on_close=_close)


def _close() -> None:
    st.session_state.pop(_PAIR, None)
