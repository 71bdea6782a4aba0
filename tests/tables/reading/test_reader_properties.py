"""Any input gives a value or an InputError, and what was written is what is read."""

import csv
import io
from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bang_core import InputError, read_table
from bang_core.base.writing import guard_cell, to_csv, unguard_cell
from bang_core.tables.flags import split_names, table_flags
from bang_core.tables.preparing.checks import check_table
from bang_core.tables.reading.numbers import read_cells, read_number
from tests.tables.reading.sample import lines, text, workbook

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

CELLS = st.sampled_from(
    ["", "a", "b", "#", "# c", "NA", "Total", "1", "2", "3", "1.5", "1,5", "1.234", "1,234", "inf", "1e999"]
) | st.sampled_from(["-1e308", "1e308", "5%", '"', " ", "\0", "é", "2020-01-01", "9" * 30])
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "header": st.integers(-1, 4),
        "decimal": st.sampled_from(".,"),
        "delimiter": st.sampled_from([",", " ", "\t", "1", "\\", "^", "\0"]),
        "missing": st.lists(CELLS, max_size=2),
    },
)


def read_or_refuse(raw, **options):
    with suppress(InputError):
        frame = read_table(raw, **options)
        assert frame.columns.is_unique
        assert all(isinstance(name, str) and name for name in frame.columns)
        checked = check_table(frame)
        assert np.isfinite(checked.values).all()


@pytest.mark.slow
@given(st.binary(max_size=200) | st.text(max_size=100).map(str.encode), OPTIONS)
def test_any_bytes(raw, options):
    read_or_refuse(raw, **options)


@pytest.mark.slow
@settings(max_examples=200)
@given(st.lists(st.lists(CELLS, max_size=5), max_size=14), st.sampled_from(",;\t "), OPTIONS)
def test_any_jumble_of_cells(rows, delimiter, options):
    read_or_refuse(text(map(delimiter.join, rows)).encode(), **options)


@pytest.mark.slow
@given(st.lists(st.tuples(st.integers(0, 1100), CELLS | st.sampled_from(",;\n")), max_size=6))
def test_any_damage_to_a_good_file(insertions):
    content = text(lines())
    for place, piece in insertions:
        content = content[:place] + piece + content[place:]
    read_or_refuse(content.encode())


@pytest.mark.slow
@settings(max_examples=30)
@given(
    st.lists(
        st.lists(st.none() | st.floats() | st.booleans() | st.sampled_from("a1,"), max_size=4), max_size=6
    )
)
def test_any_sheet(rows):
    read_or_refuse(workbook(data=rows))


@given(
    st.lists(st.tuples(*[st.floats(allow_nan=False, allow_infinity=False)] * 3), min_size=1, max_size=8),
    st.sampled_from(",;\t| "),
    st.sampled_from(".,"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_every_float_comes_back_exactly(rows, delimiter, decimal, encoding):
    file = io.StringIO()
    writer = csv.writer(file, delimiter=delimiter)
    writer.writerows([["a", "é b", "c"], *([repr(x).replace(".", decimal) for x in row] for row in rows)])
    frame = read_table(file.getvalue().encode(encoding), decimal=decimal)
    assert list(frame) == ["a", "é b", "c"]
    np.testing.assert_array_equal(frame.to_numpy(float), rows)


@given(st.text("0123456789.,+-eE", max_size=7))
def test_the_fast_path_agrees_with_the_plain_one(cell):
    column, number = read_cells(pa.array([cell]), None, ()), read_number(cell)
    if number is None:
        assert not column.numbers[0]
    else:
        assert (column.values[0], column.marks[0], column.unit) == number


@given(st.text("'=+-@\t a", max_size=5))
def test_guarded_text_is_no_formula_and_can_be_restored(cell):
    assert not guard_cell(cell).lstrip().startswith(tuple("=+-@"))
    assert unguard_cell(guard_cell(cell)) == cell


def test_csv_guards_names_and_text_but_not_numbers():
    frame = pd.DataFrame({"=a": ["@b", "c"], "d": [-1.5, 2]}, index=["+e", "f"])
    assert to_csv(frame, index=True) == ",'=a,d\n'+e,'@b,-1.5\nf,c,2.0\n"


@given(
    st.lists(st.text('ab,"- ', min_size=1, max_size=4).map(str.strip).filter(bool), min_size=1, unique=True)
)
def test_column_names_survive_the_command_line(names):
    typed = table_flags({"columns": names})[-1].removeprefix("--columns=")
    assert split_names(typed, names) == names
