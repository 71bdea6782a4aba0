"""What the panels have worked out about a result, so that each other and the report can use it."""

from dataclasses import dataclass, field

import pandas as pd
import streamlit as st

from bang_core.discovery.result import Result
from bang_core.figures.plots import Plot
from bang_core.inference.checks import Checks
from bang_core.inference.effects import DEFAULT_CONFIDENCE
from bang_core.inference.resampling import Bootstrap
from bang_core.inference.sample import group_columns
from bang_core.ui.plots import show_plot

_RESULTS_KEPT = 3


@dataclass
class Workings:
    confidence: float = DEFAULT_CONFIDENCE
    group_choices: pd.DataFrame | None = None
    group: str | None = None
    checks: Checks | None = None
    plots: dict[str, Plot] | None = None
    intervals: dict[tuple[float, str | None], pd.DataFrame] = field(default_factory=dict)
    bootstrap: Bootstrap | None = None
    levels: pd.DataFrame | None = None

    def keep_bootstrap(self, group: str | None, resampled: Bootstrap) -> None:
        self.bootstrap = resampled if group == self.group else None

    @property
    def labels(self) -> pd.Series | None:
        return None if self.group is None or self.group_choices is None else self.group_choices[self.group]


def tag_of(result: Result) -> tuple[object, ...]:
    return result.fingerprint, result.settings, result.graph


def workings_of(result: Result) -> Workings:
    kept: dict[object, Workings] = st.session_state.setdefault("trust-workings", {})
    tag = tag_of(result)
    kept[tag] = kept.pop(tag, Workings())
    if len(kept) > _RESULTS_KEPT:
        del kept[next(iter(kept))]
    return kept[tag]


def choose_group(
    workings: Workings, frame: pd.DataFrame, groups: pd.DataFrame | None, default: str | None, *, key: str
) -> None:
    """One choice, shown in several panels."""
    if workings.group_choices is None and groups is not None:
        workings.group_choices = group_columns(
            groups.drop(columns=frame.columns, errors="ignore").loc[frame.index]
        )
        workings.group = default if default in workings.group_choices else None
    if workings.group_choices is None or workings.group_choices.empty:
        return

    def remember() -> None:
        workings.group, workings.bootstrap = st.session_state[key], None

    st.session_state[key] = workings.group
    st.selectbox(
        "Rows are grouped by",
        list(workings.group_choices.columns),
        index=None,
        key=key,
        on_change=remember,
        placeholder="Nothing: independent rows",
        help="If rows come from the same site, subject or batch, choose the column that says which. The "
        "intervals and the bootstrap then count groups, not rows, as the independent observations.",
        width=260,
    )


def explain_missing_data(result: Result, needs: str) -> None:
    if result.n_rows is None:
        st.info(f"The exact oracle has no sample and makes no mistakes, so there is no {needs}.")
    else:
        st.info(f"A saved result does not hold its data. Run it again from the table to get the {needs}.")


def show(plot: Plot, *, key: str) -> None:
    show_plot(plot.figure, key=key, height=plot.figure.layout.height)
    st.caption(plot.caption)


def wants_bangs_own(result: Result, key: str) -> bool:
    if not result.settings.refine:
        return False
    options = ("Refined (extension)", "BANG alone")
    return (
        st.segmented_control("Graph", options, default=options[0], required=True, key=f"{key}-which")
        == options[1]
    )
