"""The table that a given graph is put to: the one that follows the user from page to page."""

from dataclasses import dataclass

import pandas as pd

from bang_core.base.wording import counted, listed
from bang_core.discovery.record.settings import Settings
from bang_core.graph.comparison import suggest_names
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.tables.frames import with_unique_names
from bang_core.ui.dataset import ROLES, Subject, file_stem
from bang_core.ui.state import current_analysis, dataset_or_example


@dataclass(frozen=True)
class QuestionData:
    """Equal ones give equal answers, so this can tag a job."""

    dataset: Subject
    settings: Settings
    """Only the groups, the time, the covariates and the treatments that are off."""

    @property
    def frame(self) -> pd.DataFrame:
        assert self.dataset.frame is not None
        return with_unique_names(self.dataset.frame)

    @property
    def variables(self) -> list[str]:
        data = self.dataset.data
        return (
            list(data.design.variables)
            if data
            else [x for x in self.frame.columns if x not in self.settings.design_columns]
        )

    @property
    def stem(self) -> str:
        return file_stem(self.dataset.name)

    def lacks(self, graph: MixedGraph) -> list[str]:
        data = self.dataset.data
        known = {*self.variables, *(data.design.having("indicator") if data else ())}
        return [node for node in graph.nodes if node not in known]

    def respelled(self, graph: MixedGraph) -> MixedGraph:
        """Under the table's spelling of its names, since some formats allow no spaces."""
        return graph.renamed(suggest_names(graph.nodes, self.variables))

    def __str__(self) -> str:
        design = self.settings.design_columns
        allowing = f", allowing for {listed(design)}" if design else ""
        return f"{self.dataset.name}, {counted(len(self.frame), 'row')}{allowing}"


def current_rows() -> QuestionData | None:
    """At first an example. None if the current data are the oracle's or a saved result's."""
    dataset, analysis = dataset_or_example(), current_analysis()
    if dataset.frame is None:
        return None
    used = {name: getattr(analysis.result.settings, name) for name in ROLES} if analysis else {}
    return QuestionData(dataset, Settings(**(dataset.roles or used)))
