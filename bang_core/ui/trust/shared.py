"""What the panels have worked out about a result, so that each other and the report can use it."""

from dataclasses import dataclass, field, replace

import pandas as pd
import streamlit as st

from bang_core.base.deferred import Deferred
from bang_core.discovery.asking.disputes import Dispute
from bang_core.effects.intervals import Intervals, intervals_of
from bang_core.effects.sizes import DEFAULT_CONFIDENCE
from bang_core.reporting.plots.checks import Plot
from bang_core.results.extras import Extras
from bang_core.results.result import Result
from bang_core.validation.checks import Checks, check_assumptions
from bang_core.validation.resampling import Bootstrap
from bang_core.validation.review import Review

WORKINGS = "trust-workings"
_RESULTS_KEPT = 12


@dataclass
class Workings:
    confidence: float = DEFAULT_CONFIDENCE
    group_choices: pd.DataFrame | None = None
    group: str | None = None
    checks: Checks | None = None
    edge_confidence: pd.DataFrame | None = None
    plots: dict[str, Plot] | None = None
    intervals: dict[float, Intervals] = field(default_factory=dict)
    bootstrap: Bootstrap | None = None
    levels: pd.DataFrame | None = None
    disputes: tuple[Dispute, ...] | None = None

    def keep_confidence(self, ratings: pd.DataFrame) -> None:
        """The checks speak differently of firm links, so they are made again."""
        self.edge_confidence, self.checks = ratings, None

    def keep_bootstrap(self, group: str | None, resampled: Bootstrap) -> None:
        self.bootstrap = resampled if group == self.group else None

    def checks_of(self, result: Result, frame: pd.DataFrame) -> Checks:
        self.checks = self.checks or check_assumptions(result, frame, edge_confidence=self.edge_confidence)
        return self.checks

    def review_of(self, result: Result, frame: pd.DataFrame | None) -> Review:
        """The result's own, unless it has been rated since."""
        if frame is None or (
            result.review.value.checks and (result.judgement or self.edge_confidence is None)
        ):
            return result.review.value
        return replace(result.review.value, checks=self.checks_of(result, frame).findings)

    def intervals_of(self, result: Result, frame: pd.DataFrame | None) -> Intervals:
        own = result.intervals.value
        if frame is None or (own.units and own.confidence == self.confidence):
            return own
        if self.confidence not in self.intervals:
            self.intervals[self.confidence] = intervals_of(result, result.dataset(frame), self.confidence)
        return self.intervals[self.confidence]

    def added_to(self, result: Result, frame: pd.DataFrame | None) -> Result:
        return replace(
            result,
            intervals=Deferred.of(self.intervals_of(result, frame)),
            review=Deferred.of(self.review_of(result, frame)),
            disputes=result.disputes if self.disputes is None else Deferred.of(self.disputes),
        )

    @property
    def extras(self) -> Extras:
        return Extras(self.edge_confidence, self.bootstrap, self.levels)

    def adopt(self, saved: Extras) -> None:
        """Take from a saved result whatever has not been worked out here."""
        for name, part in vars(saved).items():
            if getattr(self, name) is None:
                setattr(self, name, part)

    @property
    def labels(self) -> pd.Series | None:
        return None if self.group is None or self.group_choices is None else self.group_choices[self.group]


def tag_of(result: Result) -> tuple[object, ...]:
    return result.fingerprint, result.settings, result.graph


def workings_of(result: Result, saved: Extras | None = None) -> Workings:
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
