"""The frame of a short report on one question: the answer, figures and tables, methods and references."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from bang_core.reporting.templates import template, versions

if TYPE_CHECKING:
    from bang_core.reporting.plots.checks import Plot

_PACKAGES = ("bang-causal", "numpy", "scipy", "pandas", "scikit-learn", "statsmodels")


@dataclass(frozen=True, eq=False)
class Section:
    """Its parts are shown in this order. All but `svg` is text, and is escaped."""

    heading: str
    svg: str = ""
    """What `drawing_to_svg` gave."""
    plot: "Plot | None" = None
    paragraphs: Sequence[str] = ()
    table: pd.DataFrame | None = None
    """With its cells already formatted."""
    name_columns: int = 1
    """So many of the table's first columns are words, set to the left."""
    caption: str = ""


def short_report(
    title: str,
    answer: str,
    sections: Sequence[Section],
    *,
    methods: str,
    references: Sequence[str],
    cautions: Sequence[str] = (),
) -> str:
    """The text of one HTML file, which opens with no network. The cautions stand under the answer."""
    plotly = ""
    if any(section.plot for section in sections):
        from plotly.offline import get_plotlyjs

        plotly = get_plotlyjs()
    return template("short.html").render(
        title=title,
        answer=answer,
        cautions=cautions,
        sections=sections,
        methods=methods,
        references=sorted(set(references)),
        plotly=plotly,
        versions=versions(_PACKAGES),
    )
