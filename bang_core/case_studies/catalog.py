"""The case studies, and how each one's file becomes the table that is analysed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from bang_core.base.errors import InputError
from bang_core.base.resources import DATA_DIR
from bang_core.base.wording import named
from bang_core.graph.files import read_graph
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.tables.notes import attach_notes
from bang_core.tables.preparing.checks import check_table
from bang_core.tables.reading.downloads import GRACE, SACHS, TUNNEL, Download
from bang_core.tables.selection import select_columns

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
_SACHS_CONDITIONS = {
    "baseline": 853,
    "icam2": 902,
    "aktinhib": 911,
    "g0076": 723,
    "psitect": 810,
    "u0126": 799,
    "ly": 848,
    "pma": 913,
    "b2camp": 707,
}
"""The file has no labels: it stacks the conditions in this order, with this many cells each."""
_SACHS_BASELINE_ROWS = _SACHS_CONDITIONS["baseline"]

TUNNEL_COLOURS = ("red", "green", "blue")
TUNNEL_READINGS = ("current", "ir_1", "ir_2", "ir_3", "vis_1", "vis_2", "vis_3")
TUNNEL_POLARISERS = ("pol_1", "pol_2")
TUNNEL_LEDS = ("l_11", "l_12", "l_21", "l_22", "l_31", "l_32")
_TUNNEL_COLUMNS = (*TUNNEL_COLOURS, *TUNNEL_READINGS, *TUNNEL_POLARISERS, "angle_1", "angle_2", *TUNNEL_LEDS)


@dataclass(frozen=True)
class CaseStudy:
    title: str
    story: str
    download: Download
    variables: tuple[str, ...]
    reference_file: str
    select: Callable[[pd.DataFrame], pd.DataFrame]
    label_rows: Callable[[pd.DataFrame], pd.Series] | None = None
    """Gives each row of the file its group, in a column named as `discover` is to be told."""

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

    def with_groups(self, table: pd.DataFrame) -> pd.DataFrame:
        """What `prepare` gives, and then the column of groups if there is one."""
        frame = self.prepare(table)
        if self.label_rows is not None:
            labels = self.label_rows(table)
            frame[labels.name] = labels
        return frame


def _require(table: pd.DataFrame, columns: Sequence[str], download: Download) -> None:
    if missing := [column for column in columns if column not in table.columns]:
        raise InputError(f"This is not {download.name}: it lacks {named(missing)}.")


def _grace(table: pd.DataFrame) -> pd.DataFrame:
    _require(table, [*GRACE_COLUMNS.values(), GRACE_SITE], GRACE)
    return table[list(GRACE_COLUMNS.values())].set_axis(list(GRACE_COLUMNS), axis="columns")


def _sachs(table: pd.DataFrame) -> pd.DataFrame:
    _require(table, _SACHS_COLUMNS, SACHS)
    return select_columns(table, _SACHS_COLUMNS, _SACHS_COLUMNS)


def _sachs_conditions(table: pd.DataFrame) -> pd.Series:
    labels = np.repeat(list(_SACHS_CONDITIONS), list(_SACHS_CONDITIONS.values()))
    if len(table) != len(labels):
        raise InputError(
            f"The conditions are known by position, so the file needs all its {len(labels):,} rows. This one "
            f"has {len(table):,}."
        )
    return pd.Series(labels, table.index, name="condition")


def _tunnel(table: pd.DataFrame) -> pd.DataFrame:
    _require(table, _TUNNEL_COLUMNS, TUNNEL)
    return table[list(_TUNNEL_COLUMNS)]


CASE_STUDIES = {
    "grace": CaseStudy(
        "Grassland plots (Grace et al. 2016)",
        "Plant richness and productivity in 1126 plots. The plots lie in 39 sites, so the rows are not "
        "independent. The reference graph is Wang and Drton's reading of the ecologists' own model.",
        GRACE,
        tuple(GRACE_COLUMNS),
        "grace-reference.csv",
        _grace,
        lambda table: table[GRACE_SITE],
    ),
    "tunnel": CaseStudy(
        "Light tunnel (Gamella et al. 2025)",
        "10,000 measurements of a lamp, two polarisers and their sensors. The inputs were set at random, so "
        "the true graph is known. Our method was developed with these data in view. Data: Gamella, Peters "
        "and Bühlmann (2025), CC BY 4.0.",
        TUNNEL,
        _TUNNEL_COLUMNS,
        "tunnel-reference.csv",
        _tunnel,
    ),
    "sachs": CaseStudy(
        "Protein signalling (Sachs et al. 2005)",
        f"Logarithms of 11 protein and lipid levels in the {_SACHS_BASELINE_ROWS} cells of the baseline "
        "condition. The reference graph draws on experiments too, "
        "so expect a poor match from these rows alone.",
        SACHS,
        _SACHS_COLUMNS,
        "sachs-reference.csv",
        lambda table: _sachs(table.iloc[:_SACHS_BASELINE_ROWS]),
    ),
    "sachs-conditions": CaseStudy(
        "Protein signalling, all nine conditions",
        "Logarithms of 11 protein and lipid levels in 7466 cells (Sachs et al. 2005), with the nine "
        "experimental conditions as groups. The reference graph makes no allowance for the drugs, which "
        "block or drive some of its variables.",
        SACHS,
        _SACHS_COLUMNS,
        "sachs-reference.csv",
        _sachs,
        _sachs_conditions,
    ),
}
