"""What the Discover page remembers: one open table, and its last run, for each way of getting data."""

from dataclasses import dataclass, field, replace
from typing import Literal
from uuid import uuid4

import pandas as pd
import streamlit as st

from bang_core.discovery.result import Result
from bang_core.ui.case_data import CaseDataset
from bang_core.ui.state import Analysis, Dataset, current_analysis, current_dataset, share
from bang_core.ui.table_input import Selection

Origin = Literal["example", "file", "saved", "sent"]


@dataclass(frozen=True, eq=False)
class Run:
    """A result with the data it came from, which may no longer be what the controls show."""

    dataset: Dataset
    result: Result
    request: object = None
    """The columns and settings asked for; None until the controls have shown a result made elsewhere."""
    file_name: str | None = None
    flags: tuple[str, ...] = ()
    """With these `bang discover` reads the user's file the same way."""
    groups: pd.DataFrame | None = None
    """The table's other columns, for resampling by site or the like."""
    log: tuple[str, ...] = ()
    """The columns that were analysed as logarithms, under their own names."""


@dataclass(eq=False)
class Source:
    """A whole table or an oracle, and what the user has done with it."""

    dataset: Dataset
    file_name: str | None = None
    flags: tuple[str, ...] = ()
    runs_unasked: bool = False
    selection: Selection | None = None
    run: Run | None = None
    key: str = field(default_factory=lambda: uuid4().hex)
    """Part of its widgets' keys, so that one table's choices never apply to the next."""

    def chosen_data(self) -> Dataset:
        if self.selection is None:
            return self.dataset
        frame, truth = self.selection.frame, self.dataset.truth
        if truth is not None and set(truth.nodes) != set(frame.columns):
            # Leaving a variable out turns it into a hidden cause, so the known graph no longer applies.
            return replace(self.dataset, frame=frame, truth=None, note="")
        return replace(self.dataset, frame=frame)

    def run_of(self, result: Result, request: object = None) -> Run:
        """`result` as a run on the columns now chosen."""
        if self.selection is None or self.dataset.frame is None:
            return Run(self.dataset, result, request)
        analysed = self.selection.frame
        table = self.dataset.table if isinstance(self.dataset, CaseDataset) else self.dataset.frame
        groups = table.drop(columns=analysed.columns, errors="ignore").loc[analysed.index]
        flags = self.flags + self.selection.flags
        return Run(self.chosen_data(), result, request, self.file_name, flags, groups, self.selection.log)


@dataclass
class Workspace:
    sources: dict[Origin, Source] = field(default_factory=dict)
    fold_controls: bool = False
    """Set when a result arrives, to bring its graph to the top of the page."""
    _published: tuple[Dataset | None, Analysis | None] = (None, None)

    def publish(self, dataset: Dataset | None, result: Result | None) -> None:
        """Offer this to the other pages."""
        share(dataset, result)
        self._published = _shared()

    def is_overtaken(self) -> bool:
        """Whether another page has shared something since this one last did."""
        return _shared() != self._published


def workspace() -> Workspace:
    return st.session_state.setdefault("discover-workspace", Workspace())


def _shared() -> tuple[Dataset | None, Analysis | None]:
    return current_dataset(), current_analysis()
