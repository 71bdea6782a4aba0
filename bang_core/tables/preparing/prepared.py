"""The columns that are really fitted, and what was done to get them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bang_core.base.arrays import Array
from bang_core.tables.preparing.scoring import members_by_score, orthonormal
from bang_core.tables.preparing.structure import Residualiser, Structure
from bang_core.tables.preparing.treatments import Treatment
from bang_core.tables.series.past import Past


@dataclass(frozen=True, eq=False)
class Prepared:
    """Arrays are variables by rows. The rows are in an order that does not depend on the table's."""

    names: tuple[str, ...]
    rows: Array
    """The position of each row in the table."""
    values: Array
    """Standardised, after logarithms and filling, and before groups, time and covariates are allowed for."""
    columns: Array
    """What is left after that, standardised again. A group-level column is as in `values`."""
    scales: Array
    """The standard deviations that `columns` were divided by."""
    shares: Array
    """Those, over the standard deviations that `values` were divided by."""
    stretches: dict[int, Array]
    """For a logged column: the change in the table's units that one unit of its logarithm is, row by row."""
    drawn: Array
    """Which cells were filled in."""
    group_level: Array
    design: Structure
    residualiser: Residualiser
    treatments: tuple[Treatment, ...]
    background: Residualiser
    """For the groups, the time and the covariates alone. `residualiser` adds the labels' other contrasts."""
    labels: dict[int, Array]
    """For a column of labels, the number of each row's."""
    past: Past | None = None
    """For a series: its rows before any were given up, and what was allowed for in them."""

    @property
    def n_free(self) -> int:
        """The number of rows, less those used up by the residualiser."""
        return len(self.rows) - self.residualiser.spent + 1

    @cached_property
    def correlation(self) -> Array:
        return self.columns @ self.columns.T / len(self.rows)

    def whole(self, node: int) -> Array:
        """[term, row]: a column, or all the contrasts of its labels, less the `background`."""
        if node not in self.labels:
            return orthonormal(self.background(self.values[[node]]))
        return orthonormal(self.background(members_by_score(self.labels[node], self.values[node])))

    def as_in_table(self, columns: Array) -> Array:
        """`columns`, with its rows back in the table's order."""
        return columns[:, np.argsort(self.rows)]
