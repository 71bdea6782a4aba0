import datetime
import io
import re
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from bang_core import InputError, read_table
from bang_core.tables.reading import workbook as workbook_module
from tests.tables.reading.sample import CLEAN, lines, notices, workbook

ROWS = [list(CLEAN), *CLEAN.to_numpy().tolist()]


def rewritten(raw, change):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(raw)) as old, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "worksheets/" in name else old.read(name))
    return file.getvalue()


@pytest.mark.parametrize(
    "rows",
    [
        ROWS,
        [["Hare survey"], [], *([None, *row] for row in ROWS), [], [None, "Counted at dawn"]],
        [[str(cell).replace(".", ",") for cell in row] for row in ROWS],
        [[line] for line in lines(";")],
    ],
    ids=["plain", "title and margins", "numbers stored as text", "lines in one column"],
)
def test_a_sheet_gives_the_clean_values(rows):
    pd.testing.assert_frame_equal(read_table(workbook(data=rows)), CLEAN, check_exact=True)


def test_a_stored_number_is_never_in_doubt():
    frame = read_table(workbook(data=[["a", "b"], [1.234, "0,5"], [987, "1,5"]]), decimal=",")
    assert frame.to_numpy().tolist() == [[1.234, 0.5], [987, 1.5]]


def test_the_first_visible_table_is_read_and_the_other_sheets_are_named():
    other = [["x", "y"], *([row, row**2] for row in range(30))]
    raw = workbook(cover=[["Read me"]], summary=other[:3], hidden=other, plots=ROWS, more=other)
    frame = read_table(raw)
    pd.testing.assert_frame_equal(frame, CLEAN)
    assert "sheet 'plots'. The workbook also has 'cover', 'summary', 'hidden' and 'more'" in notices(frame)
    for choice in ("more", "MORE", 5, "5"):
        assert read_table(raw, sheet=choice).shape == (30, 2)
    with pytest.raises(InputError, match=r"no sheet 'less'.*'cover', 'summary'"):
        read_table(raw, sheet="less")


def test_a_number_that_excel_turned_into_a_date_is_reported():
    rows = [*ROWS[:5], [1.0, datetime.date(2020, 5, 1), "#N/A"], *ROWS[5:]]
    frame = read_table(workbook(data=rows))
    assert frame.iloc[4].isna().tolist() == [False, True, True]
    assert "'2020-05-01 00:00:00' in row 6" in notices(frame)


def test_a_wrongly_recorded_size_loses_no_rows():
    raw = rewritten(workbook(data=ROWS), lambda xml: re.sub(rb'ref="A1:C61"', b'ref="A1:B5"', xml))
    pd.testing.assert_frame_equal(read_table(raw), CLEAN)


def test_excel_97():
    frame = read_table(Path(__file__).parent / "samples" / "excel97.xls")
    assert list(frame) == ["day", "höhe", "mass", "grazed"]
    np.testing.assert_array_equal(
        frame[["höhe", "mass"]].astype(float), [[1.234, 10], [2.5, np.nan], [-3.125, 30]]
    )
    assert (frame["day"][0], frame["grazed"][0]) == ("2020-01-01 00:00:00", "False")


def test_limits_on_the_unpacked_workbook_and_the_sheet(monkeypatch):
    monkeypatch.setattr(workbook_module, "MAX_UNPACKED_BYTES", 1024**2)
    padded = rewritten(workbook(data=ROWS), lambda xml: xml + b" " * 3 * 1024**2)
    with pytest.raises(InputError, match="unpacks to 3 MB, and the limit is 1 MB"):
        read_table(padded)
    monkeypatch.setattr(workbook_module, "MAX_SHEET_CELLS", 100)
    with pytest.raises(InputError, match="more than 100 cells"):
        read_table(workbook(data=ROWS))


def test_other_files_are_refused_by_kind():
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as file:
        file.writestr("content.xml", "<a/>")
    for raw, cause in (
        (archive.getvalue(), "an OpenDocument file"),
        (workbook(data=ROWS)[:2000], "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "password"),
        (workbook(data=[]), "sheet is empty"),
    ):
        with pytest.raises(InputError, match=cause):
            read_table(raw)
