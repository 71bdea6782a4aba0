"""Files whose columns have types: Parquet, Stata, SPSS, SAS and R. Declared missing values become gaps."""

import io
import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import IO, Any, Literal

import numpy as np
import pandas as pd
import pyarrow as pa

from bang_core.base.errors import InputError
from bang_core.base.limits import MAX_FILE_CELLS
from bang_core.base.names import tidy_name, unique_names
from bang_core.base.wording import quoted
from bang_core.tables.notes import Note
from bang_core.tables.reading.assemble import narrowed
from bang_core.tables.reading.r_files import read_r, table_names
from bang_core.tables.reading.sizes import check_bytes, check_shape
from bang_core.tables.reading.typed_table import Decoder, TypedColumn, extra_module
from bang_core.tables.reading.unpacking import start_of, too_large_unpacked
from bang_core.tables.reading.value_labels import with_labels

_SAS = bytes(12) + bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011")
# Releases 102 to 115 have no signature: a version, a byte order, and the file type 1.
_OLD_STATA = tuple(bytes([version, order, 1, 0]) for version in range(102, 116) for order in (1, 2))
# R's portable, native and text forms, of one object and of a workspace.
_R: tuple[bytes, ...] = (
    b"X\n\0\0\0",
    b"B\n\2\0",
    b"B\n\3\0",
    b"A\n2\n",
    b"A\n3\n",
    b"A\r\n2\r\n",
    b"A\r\n3\r\n",
)
_R += tuple(f"RD{form}{version}{end}".encode() for form in "XBA" for version in "23" for end in "\r\n")
_BYTE_FOR_BYTE = "ISO-8859-1"


@dataclass(frozen=True)
class TypedFormat:
    name: str
    signatures: tuple[bytes, ...]
    read: Callable[[IO[bytes], Decoder], list[TypedColumn]]
    options: tuple[str, ...] = ("encoding", "missing")
    """Those of `read_table` that apply."""

    @property
    def has_sheets(self) -> bool:
        return self.read is read_r


def typed_format(stream: IO[bytes]) -> TypedFormat | None:
    start = start_of(stream, 64)
    return next((each for each in _FORMATS if start.startswith(each.signatures)), None)


def read_typed(
    stream: IO[bytes], format: TypedFormat, encoding: str | None, sheet: str | int | None = None
) -> tuple[pd.DataFrame, list[Note]]:
    check_bytes(stream)
    stream.seek(0)
    decoder = Decoder(encoding)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About parts of the file that are not read.
            found = format.read(stream, decoder) if sheet is None else read_r(stream, decoder, sheet)
    except (InputError, MemoryError):
        raise
    # The libraries promise no particular exception for a damaged file.
    except Exception as error:
        cause = quoted(str(error).strip() or type(error).__name__, 120)
        raise InputError(
            f"The {format.name} file cannot be read: {cause}. Save it again, or as CSV."
        ) from error
    check_shape(len(found[0].cells) if found else 0, len(found))
    names, renamed = unique_names(tidy_name(column.name) for column in found)
    notes = [*decoder.notes, *(Note("renamed", notice) for notice in renamed)]
    columns = {}
    for name, column in zip(names, found, strict=True):
        columns[name], remarks = with_labels(name, _plain(column.cells), column.labels, column.is_scale)
        notes += remarks
        if column.is_index:
            sentence = (
                f"Column {quoted(name)} is the file's index, which names the rows or gives their times."
            )
            notes.append(Note("reading", sentence, (name,)))
            if columns[name].dtype.kind in "iuf":
                columns[name] = columns[name].astype("category")
    return pd.DataFrame(columns), notes


def typed_sheets(stream: IO[bytes], format: TypedFormat) -> list[str]:
    """None for a damaged file, whose fault is named when it is read."""
    with suppress(Exception), warnings.catch_warnings(action="ignore"):
        check_bytes(stream)
        stream.seek(0)
        return table_names(stream) if format.has_sheets else []
    return []


def _plain(cells: pd.Series) -> pd.Series:
    if cells.dtype.kind == "O" and not isinstance(cells.dtype, pd.CategoricalDtype | pd.PeriodDtype):
        return cells.astype("string").replace("", None)
    if cells.dtype.kind == "f":
        # These formats store counts and identifiers as doubles. R's NA is a signalling NaN.
        values = cells.to_numpy(dtype=np.float64, na_value=np.nan)
        return narrowed(np.where(np.isnan(values), np.nan, values))
    return cells


def _parquet(stream: IO[bytes], decoder: Decoder) -> list[TypedColumn]:
    from pyarrow.parquet import ParquetFile

    file = ParquetFile(stream)
    about = file.metadata
    check_shape(about.num_rows, about.num_columns)
    if (
        sum(about.row_group(index).total_byte_size for index in range(about.num_row_groups))
        > 8 * MAX_FILE_CELLS
    ):
        raise too_large_unpacked()
    table = file.read(use_threads=False)
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    for position, field in enumerate(table.schema):
        if pa.types.is_decimal(field.type):
            table = table.set_column(position, field.name, table[position].cast(pa.float64()))
        elif pa.types.is_nested(field.type) or "binary" in str(field.type):
            text = [None if cell is None else str(cell) for cell in table[position].to_pylist()]
            table = table.set_column(position, field.name, pa.array(text, pa.string()))
    frame = table.to_pandas(ignore_metadata=True, date_as_object=False, use_threads=False)
    columns = []
    for name, cells in frame.items():
        if not str(name).startswith("__index_level_"):
            columns.append(TypedColumn(str(name), cells, is_index=name in index))
        elif cells.dtype.kind == "M":
            columns.append(TypedColumn("date", cells, is_index=True))
    # pandas stores an index of evenly spaced numbers as its ends alone.
    for level in index:
        if isinstance(level, dict) and level.get("name") is not None:
            numbers = range(level["start"], level["stop"], level["step"])
            if len(numbers) == len(frame):
                columns.append(TypedColumn(str(level["name"]), pd.Series(numbers), is_index=True))
    return columns


def _stata_shape(start: bytes) -> tuple[int, int]:
    """Rows and columns, from the header. pandas would tell only after reading them."""
    tagged = re.search(rb"<byteorder>(.)SF</byteorder><K>(.{2,4})</K><N>(.{4,8})</N>", start, re.DOTALL)
    first, columns, rows = tagged.groups() if tagged else (start[1:2], start[4:6], start[6:10])
    if not tagged and start.startswith(b"<"):
        raise ValueError("the header is damaged")
    order: Literal["big", "little"] = "big" if first in (b"M", b"\x01") else "little"
    return int.from_bytes(rows, order), int.from_bytes(columns, order)


def _stata(stream: IO[bytes], decoder: Decoder) -> list[TypedColumn]:
    check_shape(*_stata_shape(start_of(stream, 256)))
    reader: Any = pd.read_stata(io.BytesIO(stream.read()), convert_categoricals=False, iterator=True)
    with reader:
        frame, labels = reader.read(), reader.value_labels()
        # The public way to learn which labels are a column's is to apply them, which fails if one repeats.
        sets = reader._lbllist
    return [
        TypedColumn(name, cells, labels.get(chosen, {}))
        for (name, cells), chosen in zip(frame.items(), sets, strict=True)
    ]


def _readstat(function: str, kind: str, stream: IO[bytes], decoder: Decoder) -> list[TypedColumn]:
    pyreadstat, raw = extra_module("pyreadstat", kind), stream.read()

    def read(**options: Any) -> Any:
        return getattr(pyreadstat, function)(io.BytesIO(raw), dates_as_pandas_datetime=True, **options)

    about = read(metadataonly=True, encoding=_BYTE_FOR_BYTE)[1]
    check_shape(about.number_rows or 0, about.number_columns)
    declared = None
    if not decoder.chosen:
        with suppress(pyreadstat.ReadstatError, UnicodeError):
            declared = read(metadataonly=True)[1].file_encoding
            return _labelled(*read())
    # The library gives up at one stray byte, and does not know Python's names for encodings.
    return [_decoded(column, decoder, declared) for column in _labelled(*read(encoding=_BYTE_FOR_BYTE))]


def _labelled(frame: pd.DataFrame, about: Any) -> list[TypedColumn]:
    return [
        TypedColumn(
            str(name),
            cells,
            about.variable_value_labels.get(name, {}),
            is_scale=about.variable_measure.get(name) in ("ordinal", "scale"),
        )
        for name, cells in frame.items()
    ]


def _decoded(column: TypedColumn, decoder: Decoder, declared: str | None) -> TypedColumn:
    def text(value: Any) -> Any:
        return decoder.text(value.encode(_BYTE_FOR_BYTE), declared) if isinstance(value, str) else value

    return replace(
        column,
        name=text(column.name),
        cells=column.cells.map(text) if column.cells.dtype.kind == "O" else column.cells,
        labels={text(code): text(label) for code, label in column.labels.items()},
    )


_FORMATS = (
    TypedFormat("Parquet", (b"PAR1\x15", b"PAR1\x19"), _parquet, ("missing",)),
    TypedFormat("Stata", (b"<stata_dta>", *_OLD_STATA), _stata, ("missing",)),
    TypedFormat("SPSS", (b"$FL2", b"$FL3"), partial(_readstat, "read_sav", "SPSS")),
    TypedFormat("SAS", (_SAS,), partial(_readstat, "read_sas7bdat", "SAS")),
    TypedFormat("SAS", (b"HEADER RECORD*******LIB",), partial(_readstat, "read_xport", "SAS")),
    TypedFormat("R", _R, read_r),
)
