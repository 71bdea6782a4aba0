"""The sizes past which input is refused."""

MEGABYTE = 1024**2

MAX_FILE_BYTES = 200 * MEGABYTE
MAX_UNPACKED_BYTES = 500 * MEGABYTE
MAX_FILE_COLUMNS = 16_384
MAX_FILE_ROWS = 20_000_000
MAX_FILE_CELLS = 110_000_000
MAX_SHEET_CELLS = 20_000_000
MAX_ANALYSED_COLUMNS = 100
MAX_DRAWN_LABELS = 30
"""A column with more labels is allowed for, and is a node only if the user says so."""
MAX_LABELS = 200
FEWEST_SPARE = 3
"""An experiment needs so many rows more than it has columns. A search needs `rows_needed`."""


def rows_needed(n_columns: int) -> int:
    """A likelihood test can have four moments a column, and needs more rows than moments."""
    return max(20, 5 * n_columns)
