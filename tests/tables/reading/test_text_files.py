"""Each way of saving the same table gives the same values, or a message that names the doubt."""

import io

import numpy as np
import pandas as pd
import pytest

from bang_core import InputError, read_table
from tests.tables.reading.sample import CLEAN, lines, notices, text

HEAD, *BODY = lines()


def read(content, **options):
    content = text(content) if isinstance(content, list) else content
    return read_table(content.encode() if isinstance(content, str) else content, **options)


def assert_clean(frame, names=tuple(CLEAN)):
    assert tuple(frame.columns) == tuple(names)
    np.testing.assert_array_equal(frame.to_numpy(float), CLEAN.to_numpy())


def comma(value):
    return str(value).replace(".", ",")


def grouped(thousands, decimal):
    return lambda value: f"{value:,}".translate({ord(","): thousands, ord("."): decimal})


def with_cell(cell, row=4):
    """The clean lines with one value of `grass` replaced. The header is row 1."""
    rows = lines()
    rain, _, hares = rows[row - 1].split(",")
    rows[row - 1] = f"{rain},{cell},{hares}"
    return rows


SAME_WITH_NO_NOTICE = {
    "plain": lines(),
    "no last line end": "\n".join(lines()),
    "windows line ends": text(lines(), "\r\n"),
    "old mac line ends": text(lines(), "\r"),
    "byte-order mark": text(lines()).encode("utf-8-sig"),
    "utf-16": text(lines("\t"), "\r\n").encode("utf-16"),
    "utf-16 big-endian, unmarked": text(lines()).encode("utf-16-be"),
    "utf-16 little-endian, unmarked": text(lines()).encode("utf-16-le"),
    "utf-32": text(lines()).encode("utf-32"),
    "dos end of file": text(lines()) + "\x1a",
    "semicolons": lines(";"),
    "tabs": lines("\t"),
    "bars": lines("|"),
    "spaces": lines(" "),
    "aligned spaces": [f"  {line} " for line in lines(" ", "{:>12}".format)],
    "spaces and tabs": [line.replace(",", " ", 1).replace(",", "\t") for line in lines()],
    "padded commas": lines(" , "),
    "excel's delimiter hint": ["sep=;", *lines(";", comma)],
    "decimal commas": lines(";", comma),
    "decimal commas and tabs": lines("\t", comma),
    "decimal commas and spaces": lines(" ", comma),
    "quoted decimal commas": lines(",", lambda value: f'"{comma(value)}"'),
    "english thousands": lines(",", lambda value: f'"{value:,}"'),
    "german thousands": lines(";", grouped(".", ",")),
    "french thousands": lines(";", grouped("\u202f", ",")),
    "swiss thousands": lines(";", grouped("’", ".")),
    "exponents": lines(",", "{:.6E}".format),
    "fortran exponents": lines(" ", lambda value: f"{value:.6E}".replace("E", "D")),
    "typeset minus": lines(",", lambda value: str(value).replace("-", "−")),
    "accountant's minus": lines(",", lambda value: f"({-value})" if value < 0 else str(value)),
    "untidy quotes": lines(",", '"{}" '.format),
    "each line in one cell": [f'"{line}"' for line in lines()],
    "trailing delimiter in the rows": [HEAD, *(f"{line}," for line in BODY)],
    "trailing delimiter in the header": [f"{HEAD},", *BODY],
    "blank lines around": ["", "", *lines(), "", ",,"],
    "numpy's header": [f"# {HEAD}", *BODY],
}

SAME_WITH_A_NOTICE = {
    "title": (["Hare survey", "", *lines()], "row 1 above the table, starting 'Hare survey'"),
    "padded title": (["Hare survey,,", ",,", *lines()], "row 1 above"),
    "title with commas": (["Hares, grass, rain", "", *lines()], "row 1 above"),
    "title as wide as the table": (["Hare survey data", *lines(" ")], "row 1 above"),
    "descriptions": (
        [HEAD, "Rain in the year before,Dry mass of the grass,Hares at dawn", *BODY],
        "row 2 as",
    ),
    "unusual units": ([lines(";")[0], "Liter;Gramm;Tiere", *lines(";")[1:]], "row 2 as text"),
    "title over semicolons": (["Survey, spring, 2020", *lines(";", comma)], "row 1 above"),
    "title over spaces": (["Counts of hares in the year 2020", *lines(" ")], "row 1 above"),
    "settings above": (["Year,2020", "Position,52.1,4.3", "", *lines()], "rows 1 and 2 above"),
    "comments above": ([*["# one, two, three"] * 80, *lines()], "and 75 more above"),
    "group headings": (["Weather,Life,Life", *lines()], "row 1 above"),
    "units": ([HEAD, "mm,kg,1/ha", *BODY], "row 2 as text, not data: 'mm kg 1/ha'"),
    "comment among the rows": ([HEAD, *BODY[:9], "# moved, 3, m", *BODY[9:]], "row 11 as text"),
    "header again": ([*lines()[:30], HEAD, *lines()[30:]], "row 31 as text"),
    "footnote": ([*lines(), "", "Source: our own counts, spring, summer, autumn"], "row 63 as text"),
    "sum with no label": ([*lines(), ",".join(f"{x:.3f}" for x in CLEAN.sum())], "row 62 as a total"),
    "empty rows": ([HEAD, *BODY[:9], "", ",,", *BODY[9:]], "2 empty rows"),
    "empty columns": ([f",{line.replace(',', ',,', 1)}," for line in lines()], "3 empty columns"),
    "pandas index": (CLEAN.to_csv(), "row index"),
    "pandas index saved twice": (CLEAN.to_csv(index_label="Unnamed: 0"), "row index"),
    "pandas index after concat": (CLEAN.set_axis([*range(30)] * 2).to_csv(), "row index"),
    "write.csv": ([f'"",{HEAD}', *(f'"{2 * i}",{row}' for i, row in enumerate(BODY))], "row index"),
    "write.table": (
        ['"rain" "grass" "hares"', *(f'"plot {i}" {row}' for i, row in enumerate(lines(" ")[1:]))],
        "row index",
    ),
    "currency": (lines(";", lambda value: f"{grouped('.', ',')(value)} €"), "units of '€'"),
    "per cent": (lines(",", "{}%".format), "units of '%'"),
    "units in the cells": (lines(",", "{} kg".format), "units of 'kg'"),
}


@pytest.mark.parametrize("form", SAME_WITH_NO_NOTICE)
def test_a_form_gives_the_clean_values(form):
    frame = read(SAME_WITH_NO_NOTICE[form])
    assert_clean(frame)
    assert notices(frame) == ""


@pytest.mark.parametrize("form", SAME_WITH_A_NOTICE)
def test_whatever_surrounds_the_values_is_reported(form):
    content, notice = SAME_WITH_A_NOTICE[form]
    frame = read(content)
    assert_clean(frame)
    assert notice in notices(frame)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ("Größe", "température (°C)", "área µm²")),
        ("cp1250", ("Wysokość", "długość łodygi", "zagęszczenie")),
        ("cp1251", ("Осадки", "Биомасса травы", "Численность")),
        ("cp1253", ("Βροχόπτωση", "Βιομάζα", "Πληθυσμός")),
        ("cp932", ("降水量", "草のバイオマス", "ウサギの数")),
        ("gb18030", ("年降水量", "地上生物量", "野兔的数量")),
        ("cp949", ("강수량", "풀의 생물량", "토끼의 수")),
    ],
)
def test_a_code_page_is_guessed_and_can_be_set(encoding, names):
    content = text(lines(";", comma, names)).encode(encoding)
    guessed = read(content)
    assert_clean(guessed, names)
    assert "--encoding" in notices(guessed)
    told = read(content, encoding=encoding)
    assert_clean(told, names)
    assert notices(told) == ""


@pytest.mark.parametrize("content", [BODY, lines(";", comma)[1:], lines(" ")[1:], ["A title", *BODY]])
def test_a_table_with_no_header_keeps_its_first_row(content):
    frame = read(content)
    assert_clean(frame, ["X1", "X2", "X3"])
    assert "No header row" in notices(frame)


@pytest.mark.parametrize("names", [("0", "1", "2"), ("2001", "2002", "2003"), ("depth", "450", "525")])
def test_numbers_can_be_names(names):
    frame = read(lines(names=names))
    assert_clean(frame, names)
    assert "--header 0" in notices(frame)
    assert len(read(lines(names=names), header=0)) == len(CLEAN) + 1


def test_one_column_of_decimal_commas_is_not_taken_for_two():
    rows = ["grass", *map(comma, CLEAN["grass"])]
    with pytest.raises(InputError, match="Row 2 has 2 cells"):
        read(rows)
    assert read(rows, delimiter=";")["grass"].tolist() == CLEAN["grass"].tolist()


def test_the_header_row_can_be_set():
    assert_clean(read([HEAD, "mm,kg,n", *BODY], header=2), ["mm", "kg", "n"])


@pytest.mark.parametrize(
    ("given", "names"),
    [
        (("a", "a", "a_2"), ("a", "a_3", "a_2")),
        (("", "b", ""), ("X1", "b", "X3")),
        (("Na", "NA", "null"), ("Na", "NA", "null")),
        ((" e\u0301te\u0301\u200b ", '"two\nlines"', '"a, ""b"""'), ("été", "two lines", 'a, "b"')),
        (("<b>x</b>", "=1+1", "# of hares"), ("<b>x</b>", "=1+1", "# of hares")),
    ],
)
def test_names_stay_text_and_become_distinct(given, names):
    assert_clean(read(lines(names=given)), names)


def test_aligned_columns_may_have_spaces_in_their_names():
    names = ("rain fall", "grass mass", "hares")
    assert_clean(read(lines("   ", names=names)), names)


@pytest.mark.parametrize("label", ["a;b;c;d", "plot 1 of 20", "x|y"])
@pytest.mark.parametrize("delimiter", [",", "\t"])
def test_other_delimiters_inside_text_do_not_mislead(label, delimiter):
    head, *body = lines(delimiter)
    frame = read([f"note{delimiter}{head}", *(f"{label}{delimiter}{row}" for row in body)])
    assert set(frame.pop("note")) == {label}
    assert_clean(frame)


def labelled(rows):
    return [f"site,{HEAD}", *(f"{label},{row}" for label, row in rows)]


def test_totals_subtotals_and_statistics_are_not_observations():
    def total(part):
        return ",".join(f"{value:.3f}" for value in part.sum())

    rows = [("A", row) for row in BODY[:25]] + [("A Total", total(CLEAN[:25]))]
    rows += [("B", row) for row in BODY[25:]] + [("B Total", total(CLEAN[25:]))]
    frame = read(labelled([*rows, ("Mean", "1,2,3"), ("SD", "4,5,6")]))
    assert_clean(frame.drop(columns="site"))
    assert "rows 27, 63, 64 and 65 as a total" in notices(frame)


@pytest.mark.parametrize("labels", [["ND"] * 59 + ["SD"], ["dissolved", "total"] * 30])
def test_a_category_that_sounds_like_a_summary_is_kept(labels):
    assert_clean(read(labelled(zip(labels, BODY, strict=True))).drop(columns="site"))


@pytest.mark.parametrize("row", [2, 4, 61])
@pytest.mark.parametrize("code", ["", "NA", "*", "?", "#N/A", "#DIV/0!", "n/a", "NaN", ".", "-", " null "])
def test_missing_values(code, row):
    frame = read(with_cell(code, row))
    expected = CLEAN.copy()
    expected.loc[row - 2, "grass"] = np.nan
    pd.testing.assert_frame_equal(frame, expected)
    assert notices(frame) == ""


@pytest.mark.parametrize(("cell", "code"), [("-999.0", -999), ("n.d.", "N.D.")])
def test_further_missing_codes(cell, code):
    frame = read(with_cell(cell), missing=[code])
    assert frame["grass"].isna().tolist() == [row == 2 for row in range(60)]
    assert notices(frame) == ""


@pytest.mark.parametrize("row", [2, 17, 61])
@pytest.mark.parametrize("word", ["lost", "<low", "12%", "1.2.3", "10²", "3-4", "1_0"])
def test_a_stray_word_is_reported_with_its_row(word, row):
    frame = read(with_cell(word, row))
    assert np.flatnonzero(frame["grass"].isna()).tolist() == [row - 2]
    assert f"'grass' holds numbers, except for '{word}' in row {row}." in notices(frame)


def test_many_words_make_a_text_column_and_the_notice_gives_the_remedy():
    rows = ["a,b", *(f"{i / 7},{'lost' if i % 3 == 0 else i / 9}" for i in range(1, 31))]
    assert "10 cells such as 'lost' (row 4) are not numbers" in notices(read(rows))
    assert read(rows, missing="lost")["b"].count() == 20


def test_missing_codes_apply_in_a_column_that_stays_text():
    frame = read(["a,b", "1.5,-999", "2.5,low", "3.5,high", "4.5,7"], missing=-999)
    assert frame["b"].isna().tolist() == [True, False, False, False]


def test_a_row_that_stops_early_is_reported():
    frame = read([*lines(), "1.5,2.5"])
    np.testing.assert_array_equal(frame.iloc[-1], [1.5, 2.5, np.nan])
    assert "Fewer than 3 cells in row 62" in notices(frame)


def test_rows_swallowed_between_two_quotation_marks_are_reported():
    labels = ['"' if row in (5, 8) else "ok" for row in range(60)]
    assert "A quoted cell in row 7" in notices(read(labelled(zip(labels, BODY, strict=True))))


@pytest.mark.parametrize(
    ("rows", "as_point", "as_comma"),
    [
        (["a;b", "1.234;5", "987;6"], [1.234, 987], [1234, 987]),
        (["a\tb", "1,234\t5", "2,345\t6"], [1234, 2345], [1.234, 2.345]),
        (["a;b", "1,234;5", "2.5;6", "3,5;7"], [1234, 2.5, 3.5], [1.234, 2.5, 3.5]),
    ],
)
def test_a_doubtful_mark_is_refused_until_it_is_set(rows, as_point, as_comma):
    with pytest.raises(InputError, match=r"'a' is ambiguous: in '1.234' \(row 2\)") as refusal:
        read(rows)
    assert "--decimal" in refusal.value.flags
    assert read(rows, decimal=".")["a"].tolist() == as_point
    assert read(rows, decimal=",")["a"].tolist() == as_comma


@pytest.mark.parametrize(
    "rows",
    [["a;b", "1.234;0,5", "987;1,25"], ["a,b", '"1,234",0.5', "987,1.25"], ["a,b", '"1,234",5', "987,6"]],
)
def test_the_rest_of_the_table_settles_a_doubtful_mark(rows):
    frame = read(rows)
    assert frame["a"].tolist() == [1234, 987]
    assert "(row 2) was read as 1234" in notices(frame)


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (b"", {}, "is empty"),
        (b" \n,,\n", {}, "is empty"),
        ([HEAD], {}, "header but no rows"),
        (lines(",", comma), {}, "Row 2 has 6 cells, but the table has 3 columns"),
        (with_cell("1,5", 9), {}, "Row 9 has 4 cells"),
        (["rain,grass", *BODY], {}, "Row 2 has 3 cells.*a name may be missing"),
        ([line.replace(",", " ") for line in with_cell("", 9)], {}, "Row 9 has 2 cells.*write NA"),
        (with_cell('"1.5', 9), {}, "Line 9 opens a quotation mark"),
        ([*lines(), "", "hares,rain,grass", *BODY], {}, "Row 63 looks like the header of a second table"),
        (b"\x1f\x8b\x08\x00", {}, "cannot be unpacked"),
        (b"%PDF-1.7", {}, "a PDF"),
        (bytes(range(256)) * 4, {}, "binary"),
        ('{"a": [1, 2]}', {}, "JSON, not a table"),
        ("<!DOCTYPE html><p>", {}, "HTML"),
        ("a,b\n1,é\n".encode("cp1252"), {"encoding": "utf-8"}, "Line 2 is not valid utf-8"),
        (lines(), {"encoding": "klingon"}, "Unknown encoding"),
        (lines(), {"encoding": "base64"}, "Unknown encoding"),
        (lines(), {"delimiter": "::"}, "one character"),
        (lines(), {"decimal": ";"}, "decimal mark must be"),
        (lines(), {"header": 99}, "Row 99 cannot be the header"),
        (lines(), {"sheet": "x"}, "not an Excel workbook"),
        (",".join("1" * 20_000), {}, "20,000 columns, and the limit is 16,384"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_refusal_names_its_cause(content, options, cause):
    with pytest.raises(InputError, match=cause):
        read(content, **options)


def test_the_delimiter_can_be_set():
    assert_clean(read(lines(":"), delimiter=":"))
    assert_clean(read(lines("\t"), delimiter="tab"))


def test_paths_and_open_files(tmp_path):
    path = tmp_path / "misnamed.xlsx"
    path.write_text(text(lines()))
    for source in (path, str(path), io.BytesIO(path.read_bytes()), io.StringIO(path.read_text())):
        assert_clean(read_table(source))
    for source, cause in ((tmp_path, "a folder"), (tmp_path / "none.csv", "not found"), (5, "not int")):
        with pytest.raises(InputError, match=cause):
            read_table(source)


def test_a_file_past_the_limit_is_refused(tmp_path):
    path = tmp_path / "large.csv"
    with path.open("wb") as file:
        file.truncate(200 * 1024**2 + 1)
    with pytest.raises(InputError, match="limit is 200 MB"):
        read_table(path)
