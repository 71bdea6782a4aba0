"""What the panels have worked out about a result, so that each other and the report can use it."""

from contextlib import suppress
from dataclasses import dataclass, field

import pandas as pd
import streamlit as st

from bang_core.base.errors import InputError
from bang_core.discovery.asking.disputes import Dispute
from bang_core.effects.intervals import DEFAULT_CONFIDENCE, effect_intervals
from bang_core.reporting.assessment import Assessment
from bang_core.reporting.plots.checks import Plot
from bang_core.results.result import Result
from bang_core.validation.checks import Checks, Finding
from bang_core.validation.resampling import Bootstrap

WORKINGS = "trust-workings"
_RESULTS_KEPT = 12


@dataclass
class Workings:
    confidence: float = DEFAULT_CONFIDENCE
    group_choices: pd.DataFrame | None = None
    group: str | None = None
    checks: Checks | None = None
    saved_checks: tuple[Finding, ...] | None = None
    """From a saved result, which has no rows to check."""
    edge_confidence: pd.DataFrame | None = None
    plots: dict[str, Plot] | None = None
    intervals: dict[float, pd.DataFrame] = field(default_factory=dict)
    bootstrap: Bootstrap | None = None
    levels: pd.DataFrame | None = None
    disputes: tuple[Dispute, ...] | None = None

    def keep_confidence(self, ratings: pd.DataFrame) -> None:
        """The checks speak differently of firm links, so they are made again."""
        self.edge_confidence, self.checks = ratings, None

    def keep_bootstrap(self, group: str | None, resampled: Bootstrap) -> None:
        self.bootstrap = resampled if group == self.group else None

    def intervals_of(self, result: Result, frame: pd.DataFrame | None) -> pd.DataFrame | None:
        if frame is not None and self.confidence not in self.intervals:
            self.intervals[self.confidence] = effect_intervals(result, frame, confidence=self.confidence)
        return self.intervals.get(self.confidence)

    def assessment(self, result: Result, frame: pd.DataFrame | None) -> Assessment:
        """What a saved result keeps."""
        checks, intervals = self.checks.findings if self.checks else self.saved_checks, None
        with suppress(InputError):
            intervals = self.intervals_of(result, frame)
        return Assessment(
            checks,
            self.edge_confidence,
            self.confidence,
            intervals,
            self.bootstrap,
            self.levels,
            disputes=self.disputes,
        )

    def adopt(self, saved: Assessment) -> None:
        """Take from a saved result whatever has not been worked out here."""
        self.saved_checks = saved.checks
        for name in ("edge_confidence", "bootstrap", "levels", "disputes"):
            if getattr(self, name) is None:
                setattr(self, name, getattr(saved, name))
        if saved.intervals is not None and not self.intervals:
            self.confidence, self.intervals = saved.confidence, {saved.confidence: saved.intervals}

    @property
    def labels(self) -> pd.Series | None:
        return None if self.group is None or self.group_choices is None else self.group_choices[self.group]


def tag_of(result: Result) -> tuple[object, ...]:
    return result.fingerprint, result.settings, result.graph


def workings_of(result: Result, saved: Assessment | None = None) -> Workings:
    kept: dict[object, Workings] = st.session_state.setdefault(WORKINGS, {})
    tag = tag_of(result)
    kept[tag] = kept.pop(tag) if tag in kept else Workings(edge_confidence=result.chances)
    if len(kept) > _RESULTS_KEPT:
        del kept[next(iter(kept))]
    if saved is not None:
        kept[tag].adopt(saved)
    return kept[tag]


def explain_missing_data(result: Result, needs: str) -> None:
    if result.n_rows is None:
        st.info(f"The exact oracle has no sample and makes no mistakes, so there is no {needs}.")
    else:
        st.info(f"A saved result does not hold its data. Run it again from the table to get the {needs}.")
