"""The rows that one question about a pair rests on."""

from dataclasses import dataclass, replace

from bang_core.base.arrays import Array
from bang_core.stats.sample import Sample


@dataclass(frozen=True, eq=False, kw_only=True)
class Rows(Sample):
    positions: Array
    """In the Dataset, from 0."""
    exposure: Array
    outcome: Array
    covariates: Array
    """[row, term]: numbers, and labels as indicators."""
    owners: tuple[str, ...]
    """The column that each term comes from."""

    def without(self, name: str) -> "Rows":
        """With that covariate no longer adjusted for."""
        kept = [index for index, owner in enumerate(self.owners) if owner != name]
        return replace(self, covariates=self.covariates[:, kept], owners=tuple(self.owners[i] for i in kept))
