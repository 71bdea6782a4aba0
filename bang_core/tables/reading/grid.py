"""The cells of a file or a sheet, before anything is known about their meaning."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.limits import MAX_FILE_COLUMNS


@dataclass(frozen=True, eq=False)
class Grid:
    """Rows of any lengths, laid end to end. Row i is what a spreadsheet would call row i + 1."""

    cells: pa.Array
    """Text, without surrounding spaces."""
    starts: Array
    """Where each row begins in `cells`, and where the last ends."""
    delimiter: str = ""
    """Empty for a sheet."""
    stored: Array | None = None
    """For a sheet, the value of each cell that is stored as a number, and NaN for the others."""
    aligned: frozenset[int] = frozenset()
    """With spaces as the delimiter, the comment lines whose words are set apart by wide gaps."""

    @classmethod
    def of(cls, rows: Iterable[Sequence[str]], delimiter: str = "") -> "Grid":
        remaining = iter(rows)
        cells, lengths = [pa.array([], pa.large_string())], [np.zeros(1, dtype=np.int64)]
        # In batches, so that a large file is never held as Python strings.
        while batch := list(islice(remaining, 200)):
            lengths.append(np.fromiter(map(len, batch), dtype=np.int64))
            if lengths[-1].max() > MAX_FILE_COLUMNS:
                raise InputError(
                    f"The file has {lengths[-1].max():,} columns, and the limit is {MAX_FILE_COLUMNS:,}. "
                    "Variables go in columns and observations in rows."
                )
            cells.append(pc.utf8_trim_whitespace(pa.array(batch, pa.list_(pa.large_string())).values))
        return cls(pa.concat_arrays(cells), np.concatenate(lengths).cumsum(), delimiter)

    @cached_property
    def lengths(self) -> Array:
        return np.diff(self.starts)

    @cached_property
    def _filled_before(self) -> Array:
        filled = pc.not_equal(self.cells, "").to_numpy(zero_copy_only=False)
        return np.concatenate([[False], filled]).cumsum(dtype=np.int32)

    def filled(self, first_column: int = 0) -> Array:
        """How many cells of each row, from that column on, are not blank."""
        ends = self.starts[1:]
        begins = np.minimum(self.starts[:-1] + first_column, ends)
        return self._filled_before[ends] - self._filled_before[begins]

    def row(self, index: int) -> list[str]:
        return self.cells[self.starts[index] : self.starts[index + 1]].to_pylist()

    def column(self, position: int, rows: Array) -> tuple[pa.Array, Array | None]:
        """A column's text in those rows, blank where a row is too short, and its stored numbers."""
        absent = self.lengths[rows] <= position
        places = np.where(absent, 0, self.starts[rows] + position)
        text = self.cells.take(pa.array(places, mask=absent)).fill_null("")
        return text, None if self.stored is None else np.where(absent, np.nan, self.stored[places])
