import numpy as np
import pandas as pd
import pytest

from bang_core import InputError, discover, read_table
from bang_core.tables.preparing.checks import check_table
from bang_core.tables.selection import select_columns
from tests.tables.reading.sample import CLEAN, chain, lines, notices, text

NOISE = np.random.default_rng(0).normal(size=len(CLEAN))


def said(data):
    return " ".join(check_table(data).notices)


def test_a_clean_table_passes_unchanged():
    checked = check_table(CLEAN)
    pd.testing.assert_frame_equal(checked.frame, CLEAN)
    assert checked.notices == ()
    assert not np.shares_memory(checked.values, CLEAN.to_numpy())


def test_arrays_and_two_variables_are_valid():
    assert check_table(CLEAN.to_numpy()[:, :2]).names == ("X1", "X2")


@pytest.mark.parametrize(
    ("name", "cells", "reason"),
    [
        ("remark", [f"plot {index}" for index in range(60)], "text"),
        ("day", pd.date_range("2020-01-01", periods=60), "dates or times"),
        ("day", [f"{day % 28 + 1}.02.2020" for day in range(60)], "dates or times"),
        ("day", [20200101 + 100 * (day % 12) for day in range(60)], "dates or times"),
        ("Date", [43831 + 7 * (day // 2) for day in range(60)], "dates or times"),
        ("grazed", [True] + [False] * 59, "nearly constant"),
        ("year", 2012, "constant"),
        ("rounding", [0.3, 0.1 + 0.2] * 30, "constant"),
        ("mostly_missing", [1.0] + [np.nan] * 59, "constant"),
        ("nothing", np.nan, "empty"),
        ("mixed", ["1", "2", "low"] * 20, "numbers mixed with 20 cells of text, such as 'low' in data row 3"),
    ],
)
def test_a_column_that_is_no_measurement_is_left_out_with_its_reason(name, cells, reason):
    checked = check_table(CLEAN.assign(**{name: cells}))
    pd.testing.assert_frame_equal(checked.frame, CLEAN)
    assert checked.notices == (f"Left out 1 column: '{name}' ({reason}).",)


@pytest.mark.parametrize("name", ["acid", "lipid_mass", "leaf_index", "sample_size", "flowering_date"])
def test_whole_numbers_can_be_measurements(name):
    counts = np.random.default_rng(1).permutation(360)[:60]
    assert name in check_table(CLEAN.assign(**{name: counts})).names


def test_incomplete_rows_are_counted_by_column_and_the_input_is_untouched():
    frame = CLEAN.astype({"hares": object})
    frame.loc[[1, 2], "rain"] = np.nan
    frame.loc[[2, 5], "hares"] = [None, "lost"]
    before = frame.copy()
    checked = check_table(frame)
    pd.testing.assert_frame_equal(frame, before)
    np.testing.assert_array_equal(checked.values, CLEAN.drop([1, 2, 5]))
    assert checked.rows.tolist() == [0, 3, 4, *range(6, 60)]
    assert "'lost' in row 6" in checked.notices[0]
    assert (
        checked.notices[1] == "Dropped 3 incomplete rows of 60. Missing values: 2 in 'rain' and 2 in 'hares'."
    )


def test_a_column_can_become_constant_when_rows_are_dropped():
    frame = CLEAN.assign(flag=[1.0] + [0.0] * 59)
    frame.loc[0, "rain"] = np.nan
    assert "'flag' (constant in the complete rows)" in said(frame)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (pd.DataFrame(), "empty"),
        (CLEAN[:0], "no rows"),
        (CLEAN[:1], "1 complete row, and 3 columns need at least 20"),
        (CLEAN[:19], "19 complete rows, and 3 columns need at least 20"),
        (CLEAN.assign(rain=CLEAN.rain[:31], grass=CLEAN.grass[29:]), "2 complete rows.*29 in 'rain'"),
        (pd.DataFrame({"a": ["x", "y", "z"] * 20}), "only one usable column, 'a'"),
        (CLEAN[["rain"]].assign(k=1), r"only one usable column, 'rain'.*'k' \(constant\)"),
        (
            CLEAN.assign(ratio=np.r_[NOISE[:59], -np.inf]),
            r"Infinite.*'ratio' \(1 value, first in data row 60",
        ),
        (CLEAN[["grass"]].assign(copy=2 * CLEAN.grass), "only two usable columns are collinear: 'copy' ="),
        (np.random.default_rng(0).random((600, 101)), "101 numeric columns, and at most 100"),
        (NOISE, r"shape \(60,\)"),
        ([[1, 2], [3]], "do not form a table"),
        ("table.csv", "read_table"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_refusal_names_its_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        check_table(data)


@pytest.mark.parametrize("unit", [1e-200, 1, 1e200])
@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)])
def test_collinearity_depends_on_neither_units_nor_order(unit, order):
    def table(noise):
        return CLEAN.assign(sum=(CLEAN.grass + CLEAN.hares + noise * NOISE) * unit).iloc[:, order]

    assert said(table(0.3)) == ""
    assert said(table(0.03)).startswith("Close to collinear")
    assert len(check_table(table(0.003)).names) == 3
    assert unit != 1 or "Left out 'sum'" in said(table(0.003))


@pytest.mark.parametrize(
    ("data", "warning"),
    [
        (pd.concat([CLEAN, CLEAN[:20]]), "20 duplicate rows among 80 (25%)"),
        (CLEAN.assign(level=np.cumsum(NOISE + 0.5)), "correlated with the next in 'level'"),
    ],
)
def test_warnings(data, warning):
    assert warning in said(data)


def test_what_the_reader_did_reaches_the_result():
    frame = read_table(text(["Hare survey", *lines()]).encode())
    assert "'Hare survey'" in discover(select_columns(frame, ["grass", "rain"]), refine=False).notices[0]


def test_a_chosen_identifier_is_analysed():
    frame = chain().assign(year=np.random.default_rng(0).permutation(60) + 1960)
    assert check_table(select_columns(frame, ["year", "rain"])).names == ("year", "rain")


def test_the_logarithm():
    logged = select_columns(CLEAN, log=["grass"])
    pd.testing.assert_frame_equal(logged, chain().assign(grass=np.log(chain().grass)))
    pd.testing.assert_frame_equal(CLEAN, chain())
    assert "logarithm of 'grass'" in notices(logged)


@pytest.mark.parametrize(
    ("columns", "log", "cause"),
    [
        (["rain", "Gras"], [], "no column 'Gras'. Did you mean 'grass'"),
        (["rain", "rain"], [], "more than once: 'rain'"),
        (["rain", "site"], [], r"'site' cannot be analysed \(text\)"),
        (["rain", "hares"], ["grass"], "not chosen"),
        (None, ["hares"], r"logarithm of 'hares': it has \d+ values of zero or less"),
    ],
)
def test_a_bad_choice_of_columns(columns, log, cause):
    with pytest.raises(InputError, match=cause):
        select_columns(CLEAN.assign(site=[f"plot {x}" for x in range(60)]), columns, log)


def gappy(n_columns=14, share=0.25):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.exponential(size=(400, n_columns))).add_prefix("v")
    return frame.assign(total=frame.v1 + frame.v5).mask(rng.random((400, n_columns + 1)) < share)


def test_incomplete_rows_can_be_kept():
    frame = gappy().drop(columns="total")
    frame.iloc[7, 1:] = np.nan
    with pytest.raises(InputError, match="Too few rows"):
        check_table(frame)
    checked = check_table(frame, keep_incomplete=True)
    np.testing.assert_array_equal(checked.values, frame.drop(7))
    assert len(checked.notices) == 1
    assert "and dropped 1 nearly empty row." in checked.notices[0]


@pytest.mark.parametrize("share", [0.02, 0.25])
def test_collinearity_is_found_among_gaps(share):
    checked = check_table(gappy(share=share), keep_incomplete=True)
    assert "total" not in checked.names and "'total' = 'v1' + 'v5'" in checked.notices[0]


def test_columns_that_are_never_measured_together_are_refused():
    frame = CLEAN.assign(rain=CLEAN.rain[:30], grass=CLEAN.grass[30:])
    with pytest.raises(InputError, match="'rain' and 'grass' both have a value in 0 rows"):
        check_table(frame, keep_incomplete=True)
