import numpy as np
import pandas as pd
import pytest
import rdata

from bang_core import InputError, read_table
from bang_core.tables.reading import r_sizes, sizes
from tests.tables.reading.r_writing import (
    NA_INTEGER,
    NULL,
    compact,
    dotted,
    doubles,
    frame,
    integers,
    integers64,
    items,
    pairs,
    rds,
    strings,
    words,
)
from tests.tables.reading.sample import CLEAN, notices

DAY = pd.Timestamp("2020-01-01")
CLOCK = {"sec": 30, "min": 5, "hour": 12, "mday": 1, "mon": 0, "year": 120}
COLUMNS = {
    "integer64": (integers64([2**53 + 1, -(2**63), -5]), [2**53 + 1, None, -5]),
    "ts": (doubles([1.5, 2, 3], tsp=doubles([5, 7, 1]), class_=strings("ts")), [1.5, 2, 3]),
    "monthly ts": (doubles([1.5, 2, 3], tsp=doubles([2000, 2000.17, 12]), class_=strings("ts")), [1.5, 2, 3]),
    "named": (doubles([1.5, 2, 3], names=strings("3", "2", "2")), [1.5, 2, 3]),
    "scale()": (doubles([1.5, 2, 3], dim=integers([3, 1])), [1.5, 2, 3]),
    "table()": (integers([4, 5, 6], dim=integers([3]), class_=strings("table")), [4, 5, 6]),
    "difftime": (doubles([1.5, 2, 3], units=strings("days"), class_=strings("difftime")), [1.5, 2, 3]),
    "IDate": (integers([18262, NA_INTEGER, 18262], class_=strings("IDate", "Date")), [DAY, None, DAY]),
    "Date": (doubles([18262, np.nan, np.inf], class_=strings("Date")), [DAY, None, None]),
    "POSIXct": (doubles([DAY.timestamp()] * 3, class_=strings("POSIXct", "POSIXt")), [DAY] * 3),
    "POSIXlt": (
        items(
            *(integers([value, NA_INTEGER, value]) for value in CLOCK.values()),
            names=strings(*CLOCK),
            class_=strings("POSIXlt", "POSIXt"),
        ),
        [pd.Timestamp("2020-01-01 12:05:30"), None, pd.Timestamp("2020-01-01 12:05:30")],
    ),
    "factor with NA as a level": (
        integers([3, 2, NA_INTEGER], levels=strings("wet", None, "dry"), class_=strings("factor")),
        ["dry", None, None],
    ),
    "haven": (
        doubles(
            [1, 2, 9],
            labels=doubles([1, 2, 9], names=strings("male", "female", "refused")),
            na_values=doubles([9]),
            class_=strings("haven_labelled_spss", "haven_labelled"),
        ),
        ["male", "female", None],
    ),
    "missing range": (integers([1, NA_INTEGER, 97], na_range=doubles([90, 99])), [1, None, None]),
    "list": (items(doubles([1.5]), integers([1, 2]), NULL), ["1.5", "c(1, 2)", None]),
    "3:1": (compact("compact_intseq", doubles([3, 3, -1])), [3, 2, 1]),
    "as.character": (
        compact("deferred_string", dotted(integers([1, NA_INTEGER, 30]), integers([0]))),
        ["1", None, "30"],
    ),
    "sorted dates": (
        compact("wrap_real", dotted(doubles([18262] * 3), integers([1, 1])), class_=strings("Date")),
        [DAY] * 3,
    ),
}


@pytest.mark.parametrize("kind", COLUMNS)
def test_a_column_has_the_values_that_r_shows(kind):
    column, expected = COLUMNS[kind]
    read = read_table(rds(frame(doubles([7, 8, 9]), column, names=("a", "x"))))
    assert read["a"].tolist() == [7, 8, 9]
    assert [None if pd.isna(cell) else cell for cell in read["x"]] == expected


def test_a_repeated_name_keeps_both_columns():
    read = read_table(rds(frame(doubles([1, 2, 3]), doubles([4, 5, 6]), names=("a", "a"))))
    assert read.to_dict("list") == {"a": [1, 2, 3], "a_2": [4, 5, 6]}
    assert "now 'a_2'" in notices(read)


def test_a_column_that_holds_columns_is_spread_out():
    unnamed = doubles(range(6), dim=integers([3, 2]))
    named = doubles(range(6), dim=integers([3, 2]), dimnames=items(NULL, strings("u", "v")))
    read = read_table(rds(frame(unnamed, named, frame(doubles([1, 2, 3])), names=("m", "n", "d"))))
    assert list(read) == ["m.1", "m.2", "n.u", "n.v", "d.x"]
    assert read["n.v"].tolist() == [3, 4, 5]


@pytest.mark.parametrize(
    ("attributes", "times"),
    [
        ({"tsp": doubles([1990, 1992, 1]), "class_": strings("mts", "ts")}, [1990, 1991, 1992]),
        (
            {"tsp": doubles([1990.75, 1991.25, 4]), "class_": strings("mts", "ts")},
            list(pd.to_datetime(["1990-10-01", "1991-01-01", "1991-04-01"])),
        ),
        ({"index": doubles([18262] * 3, class_=strings("Date")), "class_": strings("zoo")}, [DAY] * 3),
        ({"index": doubles([DAY.timestamp()] * 3), "class_": strings("xts", "zoo")}, [DAY] * 3),
    ],
)
def test_a_matrix_of_series_brings_its_times(attributes, times):
    series = doubles(range(6), dim=integers([3, 2]), dimnames=items(NULL, strings("u", "v")), **attributes)
    assert read_table(rds(series)).to_dict("list") == {"u": [0, 1, 2], "v": [3, 4, 5], "time": times}


def test_text_is_read_in_the_encoding_that_the_file_states():
    table = frame(strings("лес".encode("cp1251"), "é", None), names=("дождь".encode("cp1251"),))
    read = read_table(rds(table, b"CP1251"))
    assert (read["дождь"][:2].tolist(), notices(read)) == (["лес", "é"], "")
    assert "read as cp1252" in notices(read_table(rds(table)))
    assert list(read_table(rds(table), encoding="cp1251")) == ["дождь"]


def test_a_workspace_may_hold_other_things_but_one_table():
    table = frame(doubles([1, 2, 3]))
    assert list(read_table(b"RDX3\n" + rds(pairs(seed=integers([1]), plots=table)))) == ["x"]
    with pytest.raises(InputError, match="2 tables: 'plots' and 'sites'"):
        read_table(b"RDX3\n" + rds(pairs(plots=table, sites=table)))
    both = b"RDX3\n" + rds(pairs(plots=table, sites=frame(doubles([7, 8, 9]))))
    assert read_table(both, sheet="sites").x.tolist() == [7, 8, 9]


def test_a_column_of_another_length_is_refused():
    with pytest.raises(InputError, match="does not have 3 rows"):
        read_table(rds(frame(doubles([1, 2]))))


@pytest.mark.parametrize("form", ["xdr", "ascii"])
def test_the_size_is_checked_before_parsing(form, tmp_path, monkeypatch):
    table = CLEAN.assign(site=pd.Series(["a b", ""] * 30, dtype=object))
    rdata.write_rds(tmp_path / "t", table.set_axis(table.columns.astype(object), axis=1), file_format=form)
    monkeypatch.setattr(rdata.parser, "parse_data", lambda *_, **__: pytest.fail("The file was parsed."))
    monkeypatch.setattr(sizes, "MAX_FILE_CELLS", 239)
    with pytest.raises(InputError, match="more than 239 cells"):
        read_table(tmp_path / "t")
    monkeypatch.setattr(sizes, "MAX_FILE_CELLS", 300)
    monkeypatch.setattr(r_sizes, "MAX_R_OBJECTS", 59)
    with pytest.raises(InputError, match="more than 59 cells of text"):
        read_table(tmp_path / "t")


@pytest.mark.parametrize(
    "content",
    [
        frame(compact("compact_intseq", doubles([2e9, 1, 1])), n_rows=2 * 10**9),
        frame(compact("compact_intseq", doubles([2e9, 1, 1]))),
        words(14, -1, 1, 0),
        words(16, 10**8),
    ],
    ids=["rows", "one column", "long vector", "text"],
)
def test_a_few_bytes_cannot_ask_for_gigabytes(content):
    with pytest.raises(InputError, match="which is the limit"):
        read_table(rds(content))
