"""Files whose columns have types: Parquet, Stata, SPSS, SAS and R.

Values that the file declares missing become gaps. A column whose values all have labels becomes a column of
those labels, in the order of their codes.
"""

import importlib
import io
import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from types import ModuleType
from typing import IO, Any, Literal

import numpy as np
import pandas as pd
import pyarrow as pa

from bang_core.base.errors import InputError
from bang_core.base.limits import MAX_FILE_CELLS
from bang_core.base.names import tidy_name, unique_names
from bang_core.base.wording import listed, named, quoted
from bang_core.preparing.notes import Action, Note
from bang_core.reading.assemble import narrowed
from bang_core.reading.sizes import check_bytes, check_shape
from bang_core.reading.unpacking import start_of, too_large_unpacked

_Labels = Mapping[str, Mapping[Any, str]]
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


@dataclass(frozen=True)
class TypedFormat:
    name: str
    signatures: tuple[bytes, ...]
    read: Callable[[IO[bytes], str | None], tuple[pd.DataFrame, _Labels]]


def typed_format(stream: IO[bytes]) -> TypedFormat | None:
    start = start_of(stream, 64)
    return next((each for each in _FORMATS if start.startswith(each.signatures)), None)


def read_typed(
    stream: IO[bytes], format: TypedFormat, encoding: str | None
) -> tuple[pd.DataFrame, list[Note]]:
    check_bytes(stream)
    stream.seek(0)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About attributes and classes that are not read.
            frame, labels = format.read(stream, encoding)
    except (InputError, MemoryError):
        raise
    # The libraries promise no particular exception for a damaged file.
    except Exception as error:
        cause = quoted(str(error).strip() or type(error).__name__, 120)
        raise InputError(
            f"The {format.name} file cannot be read: {cause}. Save it again, or as CSV."
        ) from error
    check_shape(*frame.shape)
    names, renamed = unique_names(tidy_name(str(label)) for label in frame.columns)
    notes = [Note("renamed", notice) for notice in renamed]
    columns = {}
    for name, (label, cells) in zip(names, frame.reset_index(drop=True).items(), strict=True):
        columns[name], remarks = _column(name, cells, labels.get(str(label), {}))
        notes += remarks
    return pd.DataFrame(columns), notes


def _column(name: str, cells: pd.Series, labels: Mapping[Any, str]) -> tuple[pd.Series, list[Note]]:
    if cells.dtype.kind == "O" and not isinstance(cells.dtype, pd.CategoricalDtype | pd.PeriodDtype):
        cells = cells.astype("string").replace("", None)
    elif cells.dtype.kind == "f":
        # These formats store counts and identifiers as doubles.
        cells = narrowed(cells.to_numpy(dtype=np.float64, na_value=np.nan))
    present = sorted(cells.dropna().unique().tolist()) if labels else []
    used = {value: labels[value] for value in present if value in labels}
    if not used:
        return cells, []
    if len(used) == len(present):
        kind = pd.CategoricalDtype(list(dict.fromkeys(used.values())), ordered=True)
        return cells.astype(object).map(used).astype(kind), []
    found = listed((f"{value} is {quoted(label, 30)}" for value, label in used.items()), most=5)
    action = Action("read them as missing", "missing", tuple(f"{name}={value}" for value in used))
    sentence = (
        f"In column {quoted(name)}, some values have labels: {found}. The values were read, not the labels."
    )
    return cells, [Note("reading", sentence, (name,), (action,) if len(used) <= 5 else ())]


def _extra(module: str, kind: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"Reading {kind} files needs the package {module}, which is in the extra 'formats'. "
            f"Install it with: pip install {module}"
        ) from error


def _parquet(stream: IO[bytes], encoding: str | None) -> tuple[pd.DataFrame, _Labels]:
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
    table = table.select(
        [i for i, name in enumerate(table.column_names) if not name.startswith("__index_level_")]
    )
    for position, field in enumerate(table.schema):
        if pa.types.is_decimal(field.type):
            table = table.set_column(position, field.name, table[position].cast(pa.float64()))
        elif pa.types.is_nested(field.type) or "binary" in str(field.type):
            text = [None if cell is None else str(cell) for cell in table[position].to_pylist()]
            table = table.set_column(position, field.name, pa.array(text, pa.string()))
    return table.to_pandas(ignore_metadata=True, date_as_object=False, use_threads=False), {}


def _stata_shape(start: bytes) -> tuple[int, int]:
    """Rows and columns, from the header. pandas would tell only after reading them."""
    tagged = re.search(rb"<byteorder>(.)SF</byteorder><K>(.{2,4})</K><N>(.{4,8})</N>", start, re.DOTALL)
    first, columns, rows = tagged.groups() if tagged else (start[1:2], start[4:6], start[6:10])
    if not tagged and start.startswith(b"<"):
        raise ValueError("the header is damaged")
    order: Literal["big", "little"] = "big" if first in (b"M", b"\x01") else "little"
    return int.from_bytes(rows, order), int.from_bytes(columns, order)


def _stata(stream: IO[bytes], encoding: str | None) -> tuple[pd.DataFrame, _Labels]:
    check_shape(*_stata_shape(start_of(stream, 256)))
    raw = stream.read()

    def read(**options: Any) -> pd.DataFrame:
        frame: pd.DataFrame = pd.read_stata(io.BytesIO(raw), **options)
        return frame

    # pandas tells which labels belong to which column only by applying them.
    codes = read(convert_categoricals=False)
    try:
        shown = read()
    except ValueError:
        return codes, {}  # Two codes share a label.
    labels = {
        str(name): {
            code: label
            for code, label in set(zip(codes[name].tolist(), cells.tolist(), strict=True))
            if isinstance(label, str)
        }
        for name, cells in shown.items()
        if isinstance(cells.dtype, pd.CategoricalDtype)
    }
    return codes, labels


def _readstat(
    function: str, kind: str, stream: IO[bytes], encoding: str | None
) -> tuple[pd.DataFrame, _Labels]:
    read, raw = getattr(_extra("pyreadstat", kind), function), stream.read()
    _, about = read(io.BytesIO(raw), metadataonly=True, encoding=encoding)
    check_shape(about.number_rows or 0, about.number_columns)
    frame, about = read(io.BytesIO(raw), encoding=encoding, dates_as_pandas_datetime=True)
    return frame, about.variable_value_labels


def _r_data(stream: IO[bytes], encoding: str | None) -> tuple[pd.DataFrame, _Labels]:
    rdata, raw = _extra("rdata", "R"), stream.read()
    parsed = rdata.parser.parse_data(raw, extension=".rda" if raw.startswith(b"RD") else ".rds")

    def without_declared(values: Any, attributes: Mapping[str, Any]) -> Any:
        """A column that came to R from SPSS keeps its missing values as attributes."""
        cells = pd.Series(values)
        absent = cells.isin(np.ravel(attributes.get("na_values", [])))
        if "na_range" in attributes:
            absent |= cells.between(*attributes["na_range"])
        return cells.mask(absent).to_numpy()

    classes = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        "Date": lambda days, _: pd.to_datetime(np.asarray(days, dtype=float), unit="D").to_numpy(),
        "POSIXct": lambda seconds, _: pd.to_datetime(np.asarray(seconds, dtype=float), unit="s").to_numpy(),
        "haven_labelled_spss": without_declared,
    }
    found = rdata.conversion.convert(parsed, classes, default_encoding=encoding or "utf-8")
    objects = found if isinstance(found, dict) else {"": found}
    tables = {name: each for name, each in objects.items() if getattr(each, "ndim", 0) == 2}
    if len(tables) != 1:
        held = f"several tables: {named(tables)}" if tables else "no data frame or matrix"
        raise InputError(f"The R file holds {held}. Save one table with saveRDS or write.csv.")
    (table,) = tables.values()
    if hasattr(table, "to_pandas"):
        table = table.to_pandas()  # A matrix with names.
    frame = pd.DataFrame(table)
    if isinstance(frame.columns, pd.RangeIndex):
        frame.columns = pd.Index([f"X{position + 1}" for position in frame.columns])
    return frame, {}


_FORMATS = (
    TypedFormat("Parquet", (b"PAR1\x15", b"PAR1\x19"), _parquet),
    TypedFormat("Stata", (b"<stata_dta>", *_OLD_STATA), _stata),
    TypedFormat("SPSS", (b"$FL2", b"$FL3"), partial(_readstat, "read_sav", "SPSS")),
    TypedFormat("SAS", (_SAS,), partial(_readstat, "read_sas7bdat", "SAS")),
    TypedFormat("SAS", (b"HEADER RECORD*******LIB",), partial(_readstat, "read_xport", "SAS")),
    TypedFormat("R", _R, _r_data),
)
