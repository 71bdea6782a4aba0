"""Named features about pairs, variables and the table, and their arrangement into one row for each pair."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from bang_core.base.arrays import Array


@dataclass(eq=False)
class Features:
    directed: dict[str, Array] = field(default_factory=dict)
    """[u, v] speaks of u as the cause of v."""
    mutual: dict[str, Array] = field(default_factory=dict)
    """The same from both ends."""
    single: dict[str, Array] = field(default_factory=dict)
    table: dict[str, float] = field(default_factory=dict)
    derived: dict[str, Array] = field(default_factory=dict)
    """Worked out from the others' `columns`, and so already seen from u."""

    def contrast(self, name: str, matrix: Array) -> None:
        """A directed feature, and its lead over the other direction, which can be small beside it."""
        self.directed[name], self.directed[f"{name} lead"] = matrix, matrix - matrix.T

    def columns(self) -> dict[str, Array]:
        """Each feature as it is seen from each end, as arrays that broadcast to [u, v]."""
        seen: dict[str, Array] = {}
        for name, matrix in self.directed.items():
            seen[name] = matrix
            if not name.endswith(" lead"):
                seen[f"{name}, back"] = matrix.T
        for name, values in self.single.items():
            seen[f"{name}, first"], seen[f"{name}, second"] = values[:, None], values[None, :]
        whole = {name: np.array(value) for name, value in self.table.items()}
        return seen | self.mutual | whole | self.derived

    def rows(self, names: Sequence[str] | None = None) -> Array:
        """[u, v, feature], with all the features unless some are named."""
        columns = self.columns()
        chosen = np.broadcast_arrays(*(columns[name] for name in names or columns))
        return np.nan_to_num(np.stack(chosen, axis=-1, dtype=np.float32))
