"""The one table in an R file.

The rdata package parses the file into a tree. Its converter is not used, because it takes a column's bytes at
face value whatever the class, aligns columns by their names or times, and keeps one column of each name.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import IO, Any

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.wording import counted, named, quoted
from bang_core.tables.reading.r_sizes import RType, check_r_size
from bang_core.tables.reading.sizes import check_shape
from bang_core.tables.reading.typed_table import Decoder, TypedColumn, extra_module

# The bits by which R marks one string's own encoding. It reads its "latin1" as cp1252.
_MARKS = {1 << 3: "utf-8", 1 << 2: "cp1252"}
_NUMBERS = (RType.LOGICAL, RType.INTEGER, RType.DOUBLE, RType.COMPLEX)
_SECONDS = {"Date": 86_400, "POSIXct": 1}
_NA_INTEGER64 = np.iinfo(np.int64).min
_CLOCK = {"year": 1900, "mon": 1, "mday": 0, "hour": 0, "min": 0, "sec": 0}
"""The fields of a POSIXlt, and what each counts from."""


def table_names(stream: IO[bytes]) -> list[str]:
    return list(_tables(stream, Decoder(None)))


def read_r(stream: IO[bytes], decoder: Decoder, sheet: str | int | None = None) -> list[TypedColumn]:
    tables = _tables(stream, decoder)
    places = {str(place): name for place, name in enumerate(tables, 1)} | {name: name for name in tables}
    if not tables:
        raise InputError(
            "The R file holds no data frame or matrix. Save one table with saveRDS or write.csv."
        )
    if (chosen := "1" if sheet is None and len(tables) == 1 else str(sheet)) not in places:
        raise InputError(
            f"The R file holds {counted(len(tables), 'table')}: {named(tables)}. Choose one.", "--sheet"
        )
    table = tables[places[chosen]]
    n_rows, columns = table.n_rows, list[TypedColumn]()
    check_shape(n_rows, len(table.items) if table.is_frame else table.shape[1])
    for column in _columns("", table):
        if len(column.cells) != n_rows:
            raise ValueError(f"column {quoted(column.name)} does not have {n_rows} rows")
        columns.append(column)
        check_shape(n_rows, len(columns))
    return [*columns, *_times(table)]


@dataclass(frozen=True, eq=False)
class _Object:
    """A node of the parsed tree. Nothing is converted until it is asked for."""

    node: Any
    decoder: Decoder
    encoding: str | None

    def _at(self, node: Any) -> "_Object":
        return replace(self, node=node.referenced_object or node)

    @property
    def type(self) -> int:
        return int(self.node.info.type.value)

    @property
    def pairs(self) -> Iterator[tuple[str, "_Object"]]:
        rest = self
        while rest.type == RType.PAIRLIST:
            (first, others), tag = rest.node.value, rest.node.tag
            yield (self._at(tag).symbol if tag else ""), self._at(first)
            rest = self._at(others)

    @property
    def symbol(self) -> str:
        return self._text(self.node.value) or ""

    @cached_property
    def attributes(self) -> dict[str, "_Object"]:
        held = self.node.value[2] if self.type == RType.COMPACT else self.node.attributes
        return dict(self._at(held).pairs) if held else {}

    def words(self, attribute: str) -> list[str]:
        found = self.attributes.get(attribute)
        return found.as_words() if found else []

    def as_words(self) -> list[str]:
        if self.type == RType.NULL:
            return []
        return ["NA" if pd.isna(word) else str(word) for word in self.cells()]

    @property
    def items(self) -> list["_Object"]:
        return [self._at(node) for node in self.node.value] if self.type == RType.LIST else []

    @property
    def is_frame(self) -> bool:
        return "data.frame" in self.words("class")

    @property
    def shape(self) -> list[int]:
        return [int(size) for size in self.attributes["dim"].cells()] if "dim" in self.attributes else []

    @property
    def n_rows(self) -> int:
        if not self.is_frame:
            return self.shape[0]
        names = self.attributes["row.names"].cells()
        # Rows that are only numbered are stored as NA and their count.
        return abs(int(names[1])) if len(names) == 2 and pd.isna(names[0]) else len(names)

    def cells(self) -> pd.Series:
        """The values as they are stored, whatever the class."""
        values = self.node.value
        if self.type == RType.COMPACT:
            return self._expanded()
        if self.type == RType.STRINGS:
            return pd.Series([self._text(node) for node in values], dtype="string")
        if self.type == RType.LIST:
            return pd.Series([item.as_cell() for item in self.items], dtype="string")
        if self.type not in _NUMBERS:
            raise ValueError(f"a column is of the type {self.node.info.type.name}")
        if self.type in (RType.DOUBLE, RType.COMPLEX):
            return pd.Series(values)
        nullable = pd.Series(
            np.ma.getdata(values), dtype="boolean" if self.type == RType.LOGICAL else "Int64"
        )
        return nullable.mask(np.ma.getmaskarray(values))

    def as_cell(self) -> str | None:
        """An item of a list column."""
        if self.type not in (*_NUMBERS, RType.STRINGS) or "class" in self.attributes:
            return None if self.type == RType.NULL else "(an R object)"
        words = self.as_words()
        return words[0] if len(words) == 1 else f"c({', '.join(words)})"

    def _expanded(self) -> pd.Series:
        """R keeps 1:n, and some vectors that it has sorted or is yet to turn into text, in a compact form."""
        about, state, _ = map(self._at, self.node.value)
        form = next(about.pairs)[1].symbol
        if form in ("compact_intseq", "compact_realseq"):
            length, first, step = state.node.value
            check_shape(int(length), 1)
            return pd.Series(first + step * np.arange(length))
        if form != "deferred_string" and not form.startswith("wrap_"):
            raise ValueError(f"a column is in the compact form {form}")
        inner = self._at(state.node.value[0]).cells()
        if form == "deferred_string":
            return inner.map(lambda number: f"{number:.15g}", na_action="ignore").astype("string")
        return inner

    def _text(self, node: Any) -> str | None:
        if node.value is None:
            return None
        marked = next((name for bit, name in _MARKS.items() if node.info.gp & bit), None)
        if marked:
            return str(node.value.decode(marked, errors="replace"))
        return self.decoder.text(node.value, self.encoding)


def _tables(stream: IO[bytes], decoder: Decoder) -> dict[str, _Object]:
    rdata, raw = extra_module("rdata", "R"), stream.read()
    check_r_size(raw)
    parsed = rdata.parser.parse_data(
        raw, extension=".rda" if raw.startswith(b"RD") else ".rds", expand_altrep=False
    )
    top = _Object(parsed.object, decoder, parsed.extra.encoding)
    if top.type == RType.PAIRLIST:
        objects = list(top.pairs)
    elif top.items and not top.is_frame:
        names = top.words("names") or [f"[[{position + 1}]]" for position in range(len(top.items))]
        objects = list(zip(names, top.items, strict=True))
    else:
        objects = [("", top)]
    return {name: each for name, each in objects if each.is_frame or len(each.shape) == 2}


def _columns(name: str, value: _Object) -> Iterator[TypedColumn]:
    """A column that is itself a table or a matrix gives several, named as R prints them."""
    prefix = f"{name}." if name else ""
    if value.is_frame:
        names = value.words("names") or [""] * len(value.items)
        for inner, item in zip(names, value.items, strict=True):
            yield from _columns(prefix + inner, item)
        return
    column, shape = _vector(name, value), value.shape
    if len(shape) < 2 or (name and len(column.cells) == shape[0]):
        yield column
        return
    n_rows, n_columns = shape[0], int(np.prod(shape[1:]))
    sides = value.attributes["dimnames"].items if "dimnames" in value.attributes else []
    names = sides[1].as_words() if len(sides) == 2 else []
    for position in range(n_columns):
        inner = names[position] if names else f"{position + 1}" if name else ""
        cells = column.cells.iloc[position * n_rows : (position + 1) * n_rows].reset_index(drop=True)
        yield replace(column, name=prefix + inner, cells=cells)


def _vector(name: str, value: _Object) -> TypedColumn:
    classes, attributes = value.words("class"), value.attributes
    if "POSIXlt" in classes:
        return TypedColumn(name, _from_clock(dict(zip(value.words("names"), value.items, strict=True))))
    cells = value.cells()
    if "factor" in classes:
        levels = pd.Index(attributes["levels"].cells())
        kind = pd.CategoricalDtype(levels.dropna().unique().tolist(), ordered="ordered" in classes)
        codes = np.append(kind.categories.get_indexer(levels), -1)[cells.fillna(0).to_numpy(dtype=int) - 1]
        return TypedColumn(name, pd.Series(pd.Categorical.from_codes(codes, dtype=kind)))
    if "integer64" in classes:
        # The bit64 package keeps each integer in the eight bytes of a double.
        integers = pd.Series(cells.to_numpy().view(np.int64), dtype="Int64")
        return TypedColumn(name, integers.mask(integers == _NA_INTEGER64))
    if unit := next((_SECONDS[each] for each in classes if each in _SECONDS), None):
        return TypedColumn(name, _dates(cells, unit))
    # A column that came to R from SPSS or Stata keeps its labels and its missing values as attributes.
    if "na_values" in attributes:
        cells = cells.mask(cells.isin(attributes["na_values"].cells()))
    if "na_range" in attributes:
        cells = cells.mask(cells.between(*attributes["na_range"].cells()).fillna(False))
    if (codes_of := attributes.get("labels")) and (words := codes_of.words("names")):
        return TypedColumn(name, cells, dict(zip(codes_of.cells().tolist(), words, strict=True)))
    return TypedColumn(name, cells)


def _dates(counts: pd.Series, seconds_each: int) -> pd.Series:
    values = counts.to_numpy(dtype=np.float64, na_value=np.nan)
    known = np.isfinite(values)
    microseconds = np.round(np.where(known, values, 0) * seconds_each * 1e6).astype(np.int64)
    return pd.Series(microseconds.view("datetime64[us]")).where(known)


def _from_clock(fields: dict[str, _Object]) -> pd.Series:
    parts = [fields[name].cells().astype("float64") + first for name, first in _CLOCK.items()]
    names = ("year", "month", "day", "hour", "minute", "second")
    return pd.to_datetime(pd.DataFrame(dict(zip(names, parts, strict=True))), errors="coerce")


def _times(table: _Object) -> list[TypedColumn]:
    """A matrix of series keeps its times in an attribute: `tsp` for ts, and `index` for zoo and xts."""
    classes = table.words("class")
    if "tsp" in table.attributes:
        first, _, frequency = table.attributes["tsp"].cells()
        cells = _ts_times(first + np.arange(table.n_rows) / frequency, frequency)
    elif "zoo" in classes and "index" in table.attributes:
        index = table.attributes["index"]
        cells = _dates(index.cells(), 1) if "xts" in classes else _vector("", index).cells
    else:
        return []
    return [TypedColumn("time", cells, is_index=True)]


def _ts_times(times: Array, frequency: float) -> pd.Series:
    if frequency not in (4, 12) or not 1000 < times[0] < 3000:
        return pd.Series(times)
    months = np.round((times - 1970) * 12).astype(np.int64)
    return pd.Series(months.view("datetime64[M]").astype("datetime64[us]"))
