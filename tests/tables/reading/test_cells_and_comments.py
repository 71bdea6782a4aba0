import numpy as np
import pandas as pd
import pytest

from bang_core import InputError, discover, read_table, select_columns
from bang_core.tables.preparing.checks import check_table
from tests.tables.reading.sample import CLEAN, chain, lines, notices, text

SPACED = lines(" ")[1:]
UNNAMED = ["X1", "X2", "X3"]


def read(rows, **options):
    return read_table(text(rows).encode(), **options)


@pytest.mark.parametrize(
    ("comments", "names"),
    [
        (["# plot survey"], UNNAMED),
        (["% plot survey"], UNNAMED),
        (["#plot survey"], UNNAMED),
        (["# Plot survey, spring season"], UNNAMED),
        (["# survey of plots"], UNNAMED),
        (["# Site: north meadow"], UNNAMED),
        (["# 60 3 2024"], UNNAMED),
        (["#   rain   standing  hares", "#          grass     caught"], UNNAMED),
        (["#          standing  total", "#   rain   grass     hares"], UNNAMED),
        (["# rain grass hares"], list(CLEAN)),
        (["# rain grass hares", "# in mm and kg"], list(CLEAN)),
        (["# rain grass hares", "# mm kg n"], list(CLEAN)),
        (["# plot survey", "#", "# rain grass hares"], list(CLEAN)),
        (["# my plot survey", "rain grass hares"], list(CLEAN)),
        ([*["# a long licence text"] * 900, "rain grass hares"], list(CLEAN)),
    ],
)
def test_a_comment_gives_names_only_if_it_fits_and_never_silently(comments, names):
    frame = read([*comments, *SPACED])
    assert list(frame) == names
    np.testing.assert_array_equal(frame, CLEAN)
    assert "--header" in notices(frame)


@pytest.mark.parametrize("comment", ["# Plot survey, spring season", "# one, two, three, four"])
def test_a_comment_above_commas(comment):
    pd.testing.assert_frame_equal(read([comment, *lines()[1:]]), CLEAN.set_axis(UNNAMED, axis=1))


def test_the_header_option_overrules_the_comments():
    rows = ["# rain grass hares", "# in mm and kg", *SPACED]
    pd.testing.assert_frame_equal(read(rows, header=1), CLEAN)
    pd.testing.assert_frame_equal(read(rows, header=0), CLEAN.set_axis(UNNAMED, axis=1))


@pytest.mark.parametrize("delimiter", [",", " "])
def test_a_hash_can_name_the_row_numbers(delimiter):
    rows = [f"{number or '#'}{delimiter}{row}" for number, row in enumerate(lines(delimiter))]
    assert list(read(rows)) == ["#", *CLEAN]


@pytest.mark.parametrize(
    "rows",
    [
        ["500", "rain grass voles", "1.0", "0.6 1.0", "-0.4 -0.7 1.0"],
        ["500", "rain\tgrass", "1.0", "0.6\t1.0"],
        ["500", "a b c", "1 0.5 0.2", "0.5 1 0.1", "0.2 0.1 1"],
        [",a,b,c", "a,1,,", "b,0.5,1,", "c,0.2,0.1,1"],
        CLEAN.cov().to_csv().splitlines(),
    ],
)
def test_a_covariance_matrix_is_explained(rows):
    with pytest.raises(InputError, match="covariance or correlation matrix"):
        check_table(read(rows))


def censored(cell, where, frame=CLEAN):
    return frame.assign(grass=frame.grass.astype(object).mask(where, cell))


@pytest.mark.parametrize("through_file", [True, False])
@pytest.mark.parametrize(
    ("cell", "value"),
    [("<1.9", 1.9), ("< 1.9", 1.9), ("≤1.9", 1.9), (">1000", 1000)]
    + [(word, CLEAN.grass[CLEAN.grass >= 1.9].min()) for word in ("ND", "n.d.", "BDL", "<LOD", "< LOQ")],
)
def test_a_cell_beyond_a_limit_takes_the_limit_and_keeps_its_row(cell, value, through_file):
    low = CLEAN.grass < 1.9
    frame = censored(cell, low)
    checked = check_table(read_table(frame.to_csv(index=False).encode()) if through_file else frame)
    np.testing.assert_array_equal(checked.frame.grass, CLEAN.grass.mask(low, value))
    (note,) = checked.notes
    assert note.kind == "detection_limit" and f"has {low.sum()} values" in note.sentence


def test_limits_follow_the_decimal_mark_and_can_be_read_as_missing():
    head, *body = lines(";", lambda value: str(value).replace(".", ","))
    rows = [head, "<0,5;<1,05;ND", *body]
    assert read(rows).iloc[0].tolist() == [0.5, 1.05, CLEAN.hares.min()]
    assert read(rows, missing=["<1,05", "nd"]).iloc[0].isna().tolist() == [False, True, True]


@pytest.fixture(scope="module")
def with_a_limit():
    frame = chain(2000)
    return discover(read_table(censored("<1.45", frame.grass < 1.45, frame).to_csv().encode()))


def test_a_limit_invents_no_confounding(with_a_limit):
    graph = with_a_limit.graph
    assert set(map(frozenset, graph.directed)) == {
        frozenset(("rain", "grass")),
        frozenset(("grass", "hares")),
    }
    assert not graph.bidirected
    assert set(with_a_limit.firm_graph.directed) <= {("rain", "grass"), ("grass", "hares")}


def test_a_limit_turns_no_arrow_round(with_a_limit):
    assert set(with_a_limit.graph.directed) == {("rain", "grass"), ("grass", "hares")}


def test_classes_and_states_are_labels():
    frame = CLEAN.assign(age=["<30", "30-60", ">60"] * 20, state=["ND", "SD", "MN"] * 20)
    pd.testing.assert_frame_equal(read_table(frame.to_csv(index=False).encode()), frame, check_dtype=False)


def test_a_missing_code_for_one_column():
    rows = ["a,b", "0,0", "1,2", "3,0"]
    assert read(rows, missing="b=0").isna().sum().tolist() == [0, 2]
    with pytest.raises(InputError, match="no column 'c'"):
        read(rows, missing="c=0")


@pytest.mark.parametrize("cell", ["ND", "<1,9", "<=1,9", "lost"])
def test_a_code_for_one_column_may_be_a_limit_or_a_word(cell):
    head, *body = lines(";", lambda value: str(value).replace(".", ","))
    frame = read([head, *[f"1,5;{cell};<0,5"] * 20, *body], missing=f"grass={cell}")
    np.testing.assert_array_equal(frame.grass, [np.nan] * 20 + CLEAN.grass.tolist())
    assert (frame.hares[:20] == 0.5).all()
    assert "'grass'" not in notices(frame)


@pytest.mark.parametrize(("cell", "code"), [("Unknown", "unknown"), ("-999", -999), ("?!", "wet=?!")])
def test_a_code_is_no_label(cell, code):
    frame = CLEAN.assign(wet=["yes", "no", cell] * 20)
    checked = check_table(read_table(frame.to_csv(index=False).encode(), missing=code))
    assert checked.frame.wet.tolist() == [1, 0] * 20


def test_the_undo_of_a_limit_works_on_its_own_column_also_after_reading():
    low = CLEAN.grass < 1.9
    frame = censored("ND", low).assign(hares=CLEAN.hares.astype(object).mask(CLEAN.index < 5, "ND"))
    raw = frame.to_csv(index=False).encode()
    table = read_table(raw)
    undo = check_table(table).notes[0].actions[0].values
    for undone in (read_table(raw, missing=undo), select_columns(table[::-1], missing=undo)[::-1]):
        np.testing.assert_array_equal(undone.grass.astype(float), CLEAN.grass.mask(low))
        assert undone.hares.notna().all()
        assert ("'grass'" in notices(undone), "'hares'" in notices(undone)) == (False, True)
    renumbered = select_columns(table[::-1].reset_index(drop=True), missing=undo)
    assert renumbered.grass.isna().tolist() == low.tolist()[::-1]


def test_a_stray_byte_in_utf8_spoils_no_name():
    raw = (
        text(["Größe,Maße,site", "1,2,north", "3,4,CAFE"]).encode().replace(b"CAFE", "café".encode("cp1252"))
    )
    frame = read_table(raw)
    assert (list(frame), frame.site[1]) == (["Größe", "Maße", "site"], "café")
    assert "Line 3 is not UTF-8" in notices(frame)
