"""A policy that the units of a panel adopt at different times, and then keep.

Each year's adopters are compared with the units that have not yet adopted, by how both have changed since the
step before adoption (Callaway and Sant'Anna, 2021). The comparisons are stacked into one regression, weighted
so that every adopter counts alike (Wing, Freedman and Hollingsworth, 2024). It assumes that without the
policy the two would have changed alike.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.wording import quoted
from bang_core.effects.estimators.records import Records
from bang_core.stats.regression import Fit, regress
from bang_core.stats.sample import Sample
from bang_core.tables.design.groups import group_numbers
from bang_core.tables.series.times import Step, read_times

# On each side of a comparison. With fewer, the units' own spread cannot be told.
_FEWEST_UNITS = 5


@dataclass(frozen=True, eq=False)
class Adoption:
    records: Records
    exposure: str
    grid: Array
    """[unit, time]: the position of the row, or -1."""
    starts: Array
    """The time at which each unit adopts; infinite if it never does."""
    step: Step

    @classmethod
    def of(cls, records: Records, exposure: str) -> "Adoption | None":
        """None unless the rows are a panel in which the exposure has two values, and never goes back."""
        values, cells = records.variables[exposure].values, records.dataset.cells
        if not (records.time and records.groups) or records.variables[exposure].family != "logistic":
            return None
        units = group_numbers(cells, list(records.groups))
        clock, steps = read_times(records.time, cells[records.time], units)
        known = np.flatnonzero(~np.isnan(values) & (records.weights > 0))
        grid = pd.Series(known, [units[known], steps[known].round()]).groupby(level=[0, 1]).first().unstack()
        grid = grid.reindex(columns=np.arange(np.min(times := grid.columns.to_numpy()), times.max() + 1))
        positions = grid.fillna(-1).to_numpy(int)
        states = pd.DataFrame(np.where(positions < 0, np.nan, values[positions])).ffill(axis="columns")
        moves = states.diff(axis="columns").fillna(0).to_numpy()
        if moves.min() < 0 or not moves.any():
            return None
        has = states.to_numpy() == np.nanmax(values)
        return cls(
            records, exposure, positions, np.where(has.any(axis=1), has.argmax(axis=1), np.inf), clock.step
        )

    def after(self, steps: Sequence[int], outcome: str, covariates: Sequence[str]) -> Fit:
        """The mean effect over these steps since adoption. The covariates' own changes are held fixed."""
        records, everyone = self.records, np.arange(self.records.n_rows)
        values = np.hstack([records.variables[name].terms(everyone) for name in (outcome, *covariates)])
        values, stacks = np.vstack([values, np.full(values.shape[1], np.nan)]), list[Array]()
        for start in np.unique(self.starts[np.isfinite(self.starts) & (self.starts > 0)]).astype(int):
            for end in (start + step for step in steps if start + step < self.grid.shape[1]):
                changes = values[self.grid[:, end]] - values[self.grid[:, start - 1]]
                units = np.flatnonzero(
                    ((self.starts == start) | (self.starts > end)) & ~np.isnan(changes).any(axis=1)
                )
                adopts, weights = self.starts[units] == start, records.weights[self.grid[units, end]]
                if adopts.any() and not adopts.all():
                    weights = np.where(
                        adopts, weights, weights * weights[adopts].sum() / weights[~adopts].sum()
                    )
                    stacks.append(
                        np.column_stack([units, 0 * units + len(stacks), weights, adopts, changes[units]])
                    )
        units, stack, weights, adopts, change, *held = np.vstack(
            [np.empty((0, 4 + values.shape[1])), *stacks]
        ).T
        sides = (np.bincount(units[adopts == side].astype(int), weights[adopts == side]) for side in (0, 1))
        if any(shares.sum() ** 2 <= (_FEWEST_UNITS - 0.5) * (shares @ shares) for shares in sides):
            raise InputError(
                f"The effect of adopting {quoted(self.exposure)} cannot be told from the passing of time: "
                f"that takes {_FEWEST_UNITS} units that adopt, and as many that have not yet done so."
            )
        sample = Sample(weights=weights, within=stack.astype(int), clusters=pd.factorize(units)[0])
        return regress(
            sample, change, adopts[:, None], sample.standardized(np.array(held).T) if held else None
        )
