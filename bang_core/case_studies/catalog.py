"""The case studies, and how each one's file becomes the table that is analysed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from bang_core.errors import InputError
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph_files import read_graph
from bang_core.preparing.checks import check_table
from bang_core.preparing.notes import attach_notes
from bang_core.preparing.selection import select_columns
from bang_core.reading.downloads import GRACE, SACHS, Download
from bang_core.resources import DATA_DIR
from bang_core.wording import named

FOLDER = DATA_DIR / "case_studies"

GRACE_COLUMNS = {
    "PlotRich": "ln.prich",
    "PlotSoilSuit": "SoilSuitability",
    "SiteRich": "ln.site.rich",
    "PlotShade": "ln.pshade",
    "PlotBiomass": "ln.ptotmass",
    "PlotProd": "ln.pprod",
    "SiteBiomass": "ln.site.totmass",
    "SiteProd": "ln.site.prod",
}
"""In the order of Wang and Drton's run."""
GRACE_SITE = "psitecode"

_SACHS_COLUMNS = ("raf", "mek", "plc", "pip2", "pip3", "erk", "akt", "pka", "pkc", "p38", "jnk")
_SACHS_BASELINE_ROWS = 853


@dataclass(frozen=True)
class CaseStudy:
    title: str
    story: str
    download: Download
    variables: tuple[str, ...]
    reference_file: str
    select: Callable[[pd.DataFrame], pd.DataFrame]

    @cached_property
    def truth(self) -> MixedGraph:
        return self.graph(self.reference_file)

    def graph(self, file_name: str) -> MixedGraph:
        edges = read_graph(FOLDER / file_name)
        return MixedGraph(self.variables, edges.directed, edges.bidirected)

    def prepare(self, table: pd.DataFrame) -> pd.DataFrame:
        """The analysed variables and complete rows, under their row labels in `table`."""
        selected = self.select(table)
        checked = check_table(selected)
        if checked.names != self.variables:
            raise InputError(" ".join(["Some of the study's columns cannot be analysed.", *checked.notices]))
        return attach_notes(checked.frame.set_axis(selected.index[checked.rows]), checked.notes)


def _require(table: pd.DataFrame, columns: Sequence[str], download: Download) -> None:
    if missing := [column for column in columns if column not in table.columns]:
        raise InputError(f"This is not {download.name}: it lacks {named(missing)}.")


def _grace(table: pd.DataFrame) -> pd.DataFrame:
    _require(table, [*GRACE_COLUMNS.values(), GRACE_SITE], GRACE)
    return table[list(GRACE_COLUMNS.values())].set_axis(list(GRACE_COLUMNS), axis="columns")


def _sachs(table: pd.DataFrame) -> pd.DataFrame:
    _require(table, _SACHS_COLUMNS, SACHS)
    return select_columns(table.iloc[:_SACHS_BASELINE_ROWS], _SACHS_COLUMNS, _SACHS_COLUMNS)


CASE_STUDIES = {
    "grace": CaseStudy(
        "Grassland plots (Grace et al. 2016)",
        "Plant richness and productivity in 1126 plots. The plots lie in 39 sites, so the rows are not "
        "independent. The reference graph is Wang and Drton's reading of the ecologists' own model.",
        GRACE,
        tuple(GRACE_COLUMNS),
        "grace-reference.csv",
        _grace,
    ),
    "sachs": CaseStudy(
        "Protein signalling (Sachs et al. 2005)",
        f"Logarithms of 11 protein and lipid levels in the {_SACHS_BASELINE_ROWS} cells of the baseline "
        "condition. The reference graph draws on experiments too, so expect a poor match from these rows "
        "alone.",
        SACHS,
        _SACHS_COLUMNS,
        "sachs-reference.csv",
        _sachs,
    ),
}
