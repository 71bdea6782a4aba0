import numpy as np
import pandas as pd
import pytest

from bang_core import InputError
from bang_core.tables.preparing.structure import Structure
from bang_core.tables.series.times import read_times

DAYS = pd.date_range("2019-01-01", periods=500)
MONTHS = pd.date_range("1958-01-01", periods=600, freq="MS")
QUARTERS = pd.period_range("1900Q1", periods=90, freq="Q")
WEEKS = pd.date_range("2010-10-11", periods=300, freq="7D")
MINUTES = pd.date_range("2018-01-01 20:00", periods=500, freq="min")
HOURS = pd.date_range("2018-01-01", periods=900, freq="h")
SPELLINGS = {
    "19-01-31": (DAYS.strftime("%y-%m-%d"), "1 day"),
    "31012019": (DAYS.strftime("%d%m%Y"), "1 day"),
    "1012019, its zero lost": (DAYS.strftime("%d%m%Y").astype(int), "1 day"),
    "20190131": (DAYS.strftime("%Y%m%d").astype(int), "1 day"),
    "1/31/19": ([f"{day.month}/{day.day}/{day:%y}" for day in DAYS], "1 day"),
    "31.01.2019": (DAYS.strftime("%d.%m.%Y"), "1 day"),
    "31-Jan-19": (DAYS.strftime("%d-%b-%y"), "1 day"),
    "Thursday, January 31, 2019": (DAYS.strftime("%A, %B %d, %Y"), "1 day"),
    "2019031": (DAYS.strftime("%Y%j").astype(int), "1 day"),
    "datetimes": (DAYS, "1 day"),
    "local midnights": (DAYS.tz_localize("Europe/Berlin"), "1 day"),
    "date objects": (DAYS.date, "1 day"),
    "working days": (pd.bdate_range("2020-01-01", periods=200), "1 working day"),
    "01.1975": (MONTHS.strftime("%m.%Y"), "1 month"),
    "10.198, its zero lost": (MONTHS.strftime("%m.%Y").astype(float), "1 month"),
    "1975.01": (MONTHS.strftime("%Y.%m").astype(float), "1 month"),
    "1975M01": (MONTHS.strftime("%YM%m"), "1 month"),
    "197501": (MONTHS.strftime("%Y%m").astype(int), "1 month"),
    "May-78": (MONTHS.strftime("%b-%y"), "1 month"),
    "01/05/1978": (MONTHS.strftime("%d/%m/%Y"), "1 month"),
    "ends of months": (MONTHS - pd.Timedelta(days=1), "1 month"),
    "Q1 1900": (QUARTERS.strftime("Q%q %Y"), "1 quarter"),
    "1900Q1": (QUARTERS.astype(str), "1 quarter"),
    "periods": (QUARTERS, "1 quarter"),
    "1999/00": ([f"{year}/{(year + 1) % 100:02}" for year in range(1980, 2020)], "1 year"),
    "2010-W41": (WEEKS.strftime("%G-W%V"), "1 week"),
    "past midnight": (MINUTES.strftime("%H:%M"), "1 minute"),
    "8:00 PM": (MINUTES.strftime("%I:%M %p"), "1 minute"),
    "2359": (MINUTES.strftime("%H%M").astype(int), "1 minute"),
    "24:14:16": ([f"{23 + m // 60}:{m % 60:02}:16" for m in range(0, 400, 2)], "2 minutes"),
    "20180101:0000": (HOURS.strftime("%Y%m%d:%H%M"), "1 hour"),
    "201801010000": (HOURS.strftime("%Y%m%d%H%M").astype("int64"), "1 hour"),
    "midnight left bare": (HOURS.strftime("%d/%m/%Y %H:%M").str.replace(" 00:00", ""), "1 hour"),
    "summer time": (pd.date_range("2018-10-27", periods=99, freq="h", tz="CET").astype(str), "1 hour"),
    "week 10": ([f"week {number}" for number in range(1, 30)], "1 week"),
    "tenths": (np.arange(200) / 10, "1 step"),
    "decimal years": (1990 + np.arange(80) / 4, "1 step"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_times_are_read_as_people_write_them(spelling):
    cells, step = SPELLINGS[spelling]
    clock, steps = read_times("when", pd.Series(cells))
    assert steps == pytest.approx(np.arange(len(cells)), abs=0.05)
    assert (clock.step.times(1), clock.reordered, clock.uneven) == (step, False, "")


def test_a_shuffled_file_is_sorted_and_that_is_said():
    order = np.random.default_rng(0).permutation(len(DAYS))
    clock, steps = read_times("when", pd.Series(DAYS.strftime("%d/%m/%Y")[order]))
    assert (steps.tolist(), clock.reordered) == (order.tolist(), True)


def test_the_files_order_settles_day_and_month_and_without_it_the_user_is_asked():
    cells = pd.Series([f"{day}/{month}/2020" for month in range(1, 13) for day in range(1, 13)])
    assert read_times("when", cells)[0].layout == "day, month, year"
    with pytest.raises(InputError, match="day, month, year or as month, day, year"):
        read_times("when", cells.sample(frac=1, random_state=0))


def test_a_cell_that_is_no_time_is_named():
    with pytest.raises(InputError, match="'30/02/2019' is neither a number nor a date"):
        read_times("when", pd.Series([*DAYS.strftime("%d/%m/%Y"), "30/02/2019"]))


def test_the_name_of_a_column_of_numbers_gives_their_unit():
    assert read_times("time (min)", pd.Series(range(0, 500, 5)))[0].step.times(2) == "10 minutes"


def test_each_group_runs_past_its_own_midnight():
    frame = pd.DataFrame({"at": [*MINUTES.strftime("%H:%M")] * 2, "site": np.repeat(["a", "b"], 500)})
    assert Structure.of(frame, ["site"], "at", ()).time.tolist() == [*range(500)] * 2


def test_a_gap_breaks_the_series():
    design = Structure.of(pd.DataFrame({"t": [1, 2, 3, 5, 6, 7, 8]}), [], "t", ())
    assert design.earlier(1).tolist() == [-1, 0, 1, -1, 3, 4, 5]
    assert design.earlier(2).tolist() == [-1, -1, 0, -1, -1, 3, 4]
    assert design.earlier(-1).tolist() == [1, 2, -1, 4, 5, 6, -1]


def test_uneven_steps_are_named_and_not_taken_for_gaps():
    days = np.cumsum(np.random.default_rng(0).integers(3, 20, 200))
    design = Structure.of(pd.DataFrame({"day": days}), [], "day", ())
    assert (design.clock.uneven, design.clock.step.times(2)) == ("3 days to 19 days", "2 steps")
    assert (design.earlier(1) < 0).sum() == 1
