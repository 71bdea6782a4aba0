"""What the Discover page remembers: for each way of getting data, one table, the choices and the runs."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal
from uuid import uuid4

import pandas as pd
import streamlit as st

from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.discovery.record.settings import Settings
from bang_core.graph.mixed_graph import Edge
from bang_core.results.extras import Extras
from bang_core.results.result import Result, TableFile
from bang_core.tables.design.describing import with_merged, with_roles
from bang_core.tables.design.study_design import ColumnDesign, StudyDesign
from bang_core.tables.frames import with_unique_names
from bang_core.tables.notes import CHOSEN, attach_notes
from bang_core.tables.preparing.guessing import guess_from, plain_design
from bang_core.tables.screening.indicators import with_merged_indicators
from bang_core.tables.screening.table import Screened, screen_table
from bang_core.ui.dataset import Analysis, Subject, file_stem
from bang_core.ui.discover.choices import Choices, Chosen
from bang_core.ui.discover.glance import Glance, glance_at
from bang_core.ui.discover.settings import adopt_settings
from bang_core.ui.state import current_analysis, current_dataset, share
from bang_core.ui.table_input import Upload

Origin = Literal["example", "file", "saved", "sent"]

WORKSPACE = "discover-workspace"
_STEPS_BACK = 10


@dataclass(frozen=True, eq=False)
class Run:
    """A result with the data it came from, which may no longer be what the controls show."""

    dataset: Subject
    result: Result
    choices: Choices | None = None
    """None until the controls have shown a result made elsewhere."""
    selection: Chosen | None = None
    change: str = ""
    """What the user did to get it from the run before."""
    saved: Extras | None = None
    """What its file held beside the result."""
    is_answered: bool = False
    """Whether an answer led to it."""
    placed_as: Result | None = None
    """The result from before the answers. The nodes stay where that one put them."""


@dataclass(eq=False)
class Source:
    """A whole table or an oracle, and what the user has done with it."""

    dataset: Subject
    file_name: str | None = None
    flags: tuple[str, ...] = ()
    """With these `bang discover` reads the user's file the same way."""
    runs_unasked: bool = False
    choices: Choices | None = None
    selection: Chosen | None = None
    run: Run | None = None
    earlier: tuple[Run, ...] = ()
    change: str = ""
    """The button that led to `choices`, if one did."""
    answered: Choices | None = None
    """The choices after the latest answer, whose run updates the graph in place."""
    passed: tuple[Edge, ...] = ()
    """The pairs of which the user does not know."""
    declined_sets: bool = False
    """Whether the user said that the suggested sets do not each measure one thing."""
    is_ordering: bool = False
    """Whether the step between the sheet and the graph is open."""
    before_edits: tuple[Choices, ...] = ()
    """What the sheet's Undo goes back to."""
    upload: Upload | None = None
    """The file as it was read for this source."""
    edition: int = 0
    """Part of its widgets' keys: new ones start from `choices`."""
    n_edits: int = 0
    """How many edits the sheet has reported."""
    reread: Callable[..., pd.DataFrame] | None = None
    """Reads the user's file again, with further arguments of `read_table`."""
    controls_open: bool | None = None
    """Set to fold or unfold the controls once, as when a result arrives."""
    key: str = field(default_factory=lambda: uuid4().hex)
    """Likewise, so that one table's choices never apply to the next."""

    @cached_property
    def table(self) -> pd.DataFrame:
        assert self.dataset.frame is not None
        return with_merged_indicators(with_unique_names(self.dataset.frame))[0]

    @cached_property
    def screened(self) -> Screened:
        return screen_table(self.table, any_width=True)

    @cached_property
    def glances(self) -> dict[str, Glance]:
        return {name: glance_at(self.table[name], column) for name, column in self.screened.columns.items()}

    @cached_property
    def first_design(self) -> StudyDesign:
        """Guessed for the user's file. Other data come with their roles."""
        result = self.run and self.run.result
        if self.dataset.frame is None:
            names = result.nodes if result else self.dataset.truth.nodes if self.dataset.truth else ()
            return StudyDesign(tuple(ColumnDesign(name, "variable", "amount") for name in names))
        if self.file_name is not None:
            return guess_from(self.table, self.screened)
        design = with_merged(plain_design(self.screened), with_merged_indicators(self.table)[1])
        if result:
            for name in set(design.variables) ^ set(result.nodes):
                design = design.with_role(name, "variable" if name in result.nodes else "left out")
        given = result.settings if result else Settings(**self.dataset.roles)
        return with_roles(design, given.groups, given.time, given.adjust, given.weights, given.assigned)

    @property
    def origin(self) -> TableFile | None:
        """No flag chooses rows, so the report's command then reads the kept rows from their download."""
        if self.file_name is None or self.selection is None:
            return None
        if len(self.selection.dataset) < len(self.table):
            return TableFile(f"{file_stem(self.file_name)}-rows.csv", self.selection.flags)
        return TableFile(self.file_name, (*self.flags, *self.selection.flags))

    @property
    def is_updating(self) -> bool:
        return self.run is not None and self.run.choices != self.choices and self.choices == self.answered

    def as_typed(self, design: StudyDesign) -> pd.DataFrame:
        """`table`, with the file's own labels where it has numbers that `design` takes as labels."""
        labels = [each.name for each in design if each.kind == "labels" and each.name in design.allowed_for]
        labels = [name for name in labels if name != design.time and self.table[name].dtype.kind in "iuf"]
        return (
            self.table.assign(**with_unique_names(self.reread(labels=labels))[labels])
            if labels and self.reread
            else self.table
        )

    def choose(self, choices: Choices, change: str = "") -> None:
        """Set the controls, which must not have been drawn yet. With a result on the page, run again."""
        self.choices, self.change, self.runs_unasked = choices, change, self.run is not None
        self.edition += 1
        adopt_settings(choices.method)

    def keep(self, run: Run) -> None:
        if self.run is not None:
            self.earlier = (*self.earlier, self.run)[-_STEPS_BACK:]
        self.run, self.change, self.answered = run, "", None

    def go_back(self) -> None:
        """To the choices of the result on the page, or if they are unchanged, to the result before."""
        if self.run is not None and self.run.choices == self.choices and self.earlier:
            self.run, self.earlier = self.earlier[-1], self.earlier[:-1]
        if self.run is not None and self.run.choices is not None:
            self.choose(self.run.choices)

    def chosen_data(self) -> Subject:
        if self.selection is None or self.choices is None:
            return self.dataset
        data = self.selection.dataset
        design, roles = data.design.allowed_for, self.choices.roles()
        frame = attach_notes(data.used, (note for note in data.notes if note.kind in CHOSEN))
        chosen = replace(self.dataset, frame=frame, design=design, roles=roles, data=data)
        if chosen.truth is not None and set(chosen.truth.nodes) != set(self.selection.names):
            # Leaving a variable out turns it into a hidden cause, so the known graph no longer applies.
            return replace(chosen, truth=None, note="")
        return chosen

    def run_of(self, result: Result) -> Run:
        """`result` as a run on the choices now made."""
        run = Run(self.chosen_data(), result, self.choices, self.selection, self.change)
        if self.run is None or not self.is_updating:
            return run
        placed = self.run.placed_as or self.run.result
        # A new order is a reason to move the nodes.
        old, new = ((each.settings.knowledge or Knowledge()).tiers for each in (placed, result))
        return replace(
            run, is_answered=True, placed_as=placed if (placed.nodes, old) == (result.nodes, new) else None
        )


@dataclass
class Workspace:
    sources: dict[Origin, Source] = field(default_factory=dict)
    origin: Origin = "example"
    example: str | None = None
    asks_rows: bool = False
    replaced: Source | None = None
    """The user's file before the last upload or change of reading, for Undo."""
    _published: tuple[Subject | None, Analysis | None] = (None, None)

    @property
    def holds_own_work(self) -> bool:
        return self.replaced is not None or any(
            origin != "example" or source.earlier or source.passed for origin, source in self.sources.items()
        )

    def publish(self, dataset: Subject | None, result: Result | None) -> None:
        """Offer this to the other pages."""
        share(dataset, result)
        self._published = _shared()

    def is_overtaken(self) -> bool:
        """Whether another page has shared something since this one last did."""
        return _shared() != self._published

    def __copy__(self) -> "Workspace":
        return replace(self, sources={origin: replace(source) for origin, source in self.sources.items()})


def workspace() -> Workspace:
    return st.session_state.setdefault(WORKSPACE, Workspace())


def _shared() -> tuple[Subject | None, Analysis | None]:
    return current_dataset(), current_analysis()
