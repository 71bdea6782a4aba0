import json
import pickle

import numpy as np
import pandas as pd
import pytest

from bang_core import InputError, bootstrap, discover, read_table, select_columns
from bang_core.base.resources import DATA_DIR
from bang_core.cli import main
from bang_core.tables.dataset import dataset_of
from bang_core.tables.preparing.checks import check_table
from bang_core.tables.preparing.roles import likely_groups, likely_times
from bang_core.tables.selection import Selection
from tests.tables.reading.sample import chain

CLEAN = chain(500)
CHAIN = {("rain", "grass"), ("grass", "hares")}
RANDOM = np.random.default_rng


def notes(data, kind):
    return [note for note in check_table(data).notes if note.kind == kind]


def kept(frame, *names):
    return dataset_of(frame, Selection(keep=names))


def with_cells(value, rows=(7, 99, 301), columns=("grass",)):
    frame = CLEAN.astype(dict.fromkeys(columns, object)) if isinstance(value, str) else CLEAN.copy()
    frame.loc[list(rows), list(columns)] = value
    return frame


def is_the_chain(frame):
    graph = discover(frame).graph
    return set(graph.directed) == CHAIN and not graph.bidirected


@pytest.mark.parametrize("code", [-200, -9, -9.99, -1, -9999, 999, 32767, 9.96921e36, -3.4028235e38])
def test_a_repeated_far_value_is_missing_until_it_is_kept(code):
    frame = with_cells(code)
    (note,) = notes(frame, "missing_code")
    assert (note.columns, note.actions[0].flags) == (("grass",), ["--keep", "grass"])
    assert f"{code:.10g} (3 rows)" in note.sentence
    np.testing.assert_array_equal(check_table(frame).values, CLEAN.drop([7, 99, 301]))
    np.testing.assert_array_equal(check_table(kept(frame, "grass")).values, frame)
    with pytest.raises(InputError, match="Give `keep` to discover"):
        select_columns(frame, keep="grass")


def test_a_code_in_the_same_rows_of_two_columns_is_not_collinearity():
    assert is_the_chain(with_cells(-9999, range(20), ["grass", "hares"]))


def test_several_codes_a_lone_familiar_one_and_one_beside_a_wild_cell():
    frame = with_cells(-9).assign(score=RANDOM(0).integers(1, 6, 500))
    frame.loc[[1, 2], "grass"], frame.loc[3, "hares"], frame.loc[4, "hares"] = -8, -999, 4000
    frame.loc[10:14, "score"], frame.loc[15:20, "score"] = 98, 99
    assert set(range(500)) - set(check_table(frame).rows) == {1, 2, 3, 7, 99, 301, *range(10, 21)}


def test_the_gaps_of_r_are_gaps():
    r_missing = np.array([0x7FF0_0000_0000_07A2], dtype=np.uint64).view(float)
    checked = check_table(CLEAN.assign(grass=np.concatenate([CLEAN.grass[:-1], r_missing])))
    assert [note.kind for note in checked.notes] == ["gaps"]


def test_a_lone_wild_cell_and_a_top_dose_are_no_codes():
    assert not notes(with_cells(86.0, [7]).assign(dose=[0, 1, 3, 10, 100] * 100), "missing_code")


def test_a_code_is_not_blamed_for_having_no_logarithm():
    logged = select_columns(with_cells(-200), log="grass")
    np.testing.assert_allclose(check_table(logged).frame.grass, np.log(CLEAN.grass.drop([7, 99, 301])))
    assert len(notes(logged, "missing_code")) == 1


def test_a_refusal_names_the_code_first():
    frame = with_cells(-200, range(250))
    frame.loc[250:489, "rain"] = np.nan
    with pytest.raises(InputError, match=r"^In 'grass', -200 .* Too few rows"):
        check_table(frame)


def test_a_pile_of_zeros_is_pointed_out_and_can_be_read_as_missing_in_that_column_alone():
    frame = with_cells(0, range(40)).assign(count=RANDOM(0).poisson(1, 500))
    (note,) = notes(frame, "zeros")
    assert len(check_table(frame).rows) == 500
    accepted = check_table(select_columns(frame, missing=note.actions[0].values))
    assert accepted.rows.tolist() == list(range(40, 500))
    assert not notes(kept(frame, "grass"), "zeros")


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng, n: rng.lognormal(0, 2, n),
        lambda rng, n: rng.lognormal(0, 1, n).round(1),
        lambda rng, n: rng.lognormal(2, 1.5, n).round().astype(int),
        lambda rng, n: rng.poisson(rng.uniform(0.3, 30), n),
        lambda rng, n: rng.negative_binomial(0.3, 0.03, n),
    ],
    ids=["lognormal", "rounded", "whole lognormal", "Poisson", "clumped counts"],
)
def test_honest_columns_seldom_raise_an_alarm(draw):
    rng = RANDOM(1)
    tables = (pd.DataFrame({f"v{i}": draw(rng, n) for i in range(10)}) for n in (60, 200, 1000) * 10)
    alarms = [note for table in tables for note in check_table(table).notes if note.kind != "few_values"]
    assert len(alarms) <= 3, alarms


# The guides' tables are messy, or a series, on purpose.
CLEAN_EXAMPLES = sorted(
    path for path in DATA_DIR.glob("examples/*.csv") if path.stem not in ("ponds", "river")
)


@pytest.mark.parametrize("path", CLEAN_EXAMPLES, ids=lambda path: path.name)
def test_the_examples_have_no_notes(path):
    frame = read_table(path)
    table = check_table(frame)
    assert [*table.notes, *likely_groups(frame, table), *likely_times(frame, table)] == []


@pytest.mark.parametrize(
    ("one", "zero"),
    [
        ("yes", "no"),
        (True, False),
        ("drug", "placebo"),
        ("grazed", "ungrazed"),
        ("male", "female"),
        (">5", "<5"),
    ],
)
def test_two_labels_make_a_variable(one, zero):
    is_one = RANDOM(0).random(500) < 0.4
    checked = check_table(CLEAN.assign(kind=[one if each else zero for each in is_one]))
    np.testing.assert_array_equal(checked.frame.kind, is_one)
    (notice,) = checked.notices
    assert f"'{one}' as 1 and '{zero}' as 0" in notice


def test_case_and_missing_words_make_no_third_label():
    checked = check_table(CLEAN.assign(kind=["Yes", "no", "yes ", "NA", "No"] * 100))
    assert checked.frame.kind.tolist() == [1, 0, 1, 0] * 100


def test_a_two_label_cause_is_found():
    rng = RANDOM(2)
    treated = rng.random(600) < 0.5
    frame = pd.DataFrame({name: 2 * treated + rng.exponential(size=600) for name in ("growth", "seeds")})
    frame["treated"] = np.where(treated, "yes", "no")
    result = discover(frame)
    assert set(result.graph.directed) == {("treated", "growth"), ("treated", "seeds")}
    assert not result.graph.bidirected
    assert result.residuals(frame).shape == (600, 3)


def test_labels_that_repeat_other_columns_do_not_block_the_table():
    code = RANDOM(0).integers(0, 2, 500)
    checked = check_table(CLEAN.assign(sex=np.where(code, "m", "f"), code=code))
    assert checked.names == (*CLEAN, "code")
    assert "Left out 'sex', because 'sex' = 'code'" in " ".join(checked.notices)


def test_a_few_labels_are_a_variable_and_many_are_offered_for_adjusting_and_grouping():
    assert check_table(CLEAN.assign(site=list("abcde") * 100)).labelled == ("site",)
    (note,) = check_table(CLEAN.assign(site=[f"s{x}" for x in range(50)] * 10)).notes
    assert [action.flags for action in note.actions][:2] == [["--adjust", "site"], ["--group", "site"]]


@pytest.mark.parametrize(
    ("name", "cells", "kind"),
    [
        ("X", range(1, 501), "identifier"),
        ("X", [np.nan, *range(2, 501)], "identifier"),
        ("plot_id", [4.0, 9.0, np.nan, 5.0] * 125, "identifier"),
        ("siteID", [4, 9, 7, 5] * 125, "identifier"),
        ("sample_no", [1000 + index**2 for index in range(500)], "identifier"),
        ("RECORD", [*range(300), *range(200)], "identifier"),
        ("Sample code number", RANDOM(0).integers(1, 900, 500), "identifier"),
        ("Phone", RANDOM(0).integers(3_000_000, 4_000_000, 500), "identifier"),
        ("ash", [*RANDOM(0).random(60), *[np.nan] * 440], "nearly_empty"),
    ],
)
def test_a_column_that_is_left_out_can_be_kept(name, cells, kind):
    frame = CLEAN.assign(**{name: cells})
    checked = check_table(frame)
    pd.testing.assert_frame_equal(checked.frame, CLEAN)
    (note,) = checked.notes
    assert (note.kind, note.actions[0].option) == (kind, "keep")
    assert name in check_table(kept(frame, *note.actions[0].values)).names
    with pytest.raises(InputError, match="Give `keep` to discover"):
        select_columns(frame, keep=name)


def test_the_hour_of_the_day_is_no_counter():
    assert "x" in check_table(CLEAN.assign(x=np.arange(500) % 24)).names


def test_ranks_are_no_counters():
    assert check_table(pd.DataFrame(RANDOM(0).random((50, 3))).rank()).notes == ()


@pytest.mark.parametrize("word", ["NA", ".", "#DIV/0!"])
def test_a_word_for_missing_is_a_gap_among_numbers_and_labels_however_common(word):
    frame = with_cells(word, range(0, 500, 5)).assign(wet=[word, "yes", "no", "no", "yes"] * 100)
    expected = CLEAN.assign(wet=[np.nan, 1, 0, 0, 1] * 100).dropna()
    np.testing.assert_array_equal(check_table(frame).values, expected)


def test_a_count_with_dozens_of_values_is_no_category():
    assert check_table(chain(2000).assign(species=RANDOM(0).integers(0, 43, 2000))).notes == ()


@pytest.mark.parametrize("function", [np.log, np.reciprocal, lambda x: (x - 2) ** 2, lambda x: x // 2])
@pytest.mark.parametrize("gaps", [0, 0.15])
def test_a_function_of_another_column_is_flagged(function, gaps):
    frame = CLEAN.assign(made=function(CLEAN.grass).round(3)).mask(RANDOM(0).random((500, 4)) < gaps)
    found = [note for note in check_table(frame, keep_incomplete=True).notes if note.kind == "derived"]
    assert [set(note.columns) for note in found] == [{"made", "grass"}]


def test_a_strong_curved_effect_is_no_function():
    assert not notes(CLEAN.assign(made=np.log(CLEAN.grass) + RANDOM(0).normal(0, 0.05, 500)), "derived")


@pytest.mark.parametrize(
    "matrix", [CLEAN.corr(), CLEAN.cov().reset_index(), CLEAN.corr().where(np.tri(3) > 0)]
)
def test_a_covariance_matrix_is_explained(matrix):
    with pytest.raises(InputError, match="covariance or correlation matrix"):
        discover(matrix)


def test_groups_are_suggested_only_where_they_matter():
    rng = RANDOM(0)
    site = rng.integers(0, 25, 500)
    frame = CLEAN.assign(hares=CLEAN.hares + 2 * rng.normal(size=25)[site], observer=list("abcde") * 100)
    for labelled in (frame.assign(site=site), frame.assign(site=[f"S{each}" for each in site])):
        (note,) = likely_groups(labelled, check_table(labelled))
        assert note.actions[0].flags == ["--group", "site"]
    assert likely_groups(frame, check_table(frame)) == []


def test_time_is_spotted_in_shuffled_rows_and_within_groups():
    days = pd.date_range("2020-01-01", periods=100).strftime("%d.%m.%Y").tolist() * 5
    frame = CLEAN.assign(when=days, site=np.repeat(list("abcde"), 100))
    assert likely_times(frame, check_table(frame), "site") == []
    series = frame.assign(hares=CLEAN.hares.ewm(alpha=0.2).mean()).sample(frac=1, random_state=0)
    for table, groups in ((series, "site"), (series[series.site == "a"], None)):
        (note,) = likely_times(table, check_table(table), groups)
        assert note.actions[0].flags == ["--time", "when"]


def as_csv(frame):
    return frame.to_csv(index=False).encode()


def test_a_kept_code_stays_kept_in_resamples():
    frame = with_cells(-200, range(8))
    result = discover(frame, keep="grass")
    assert len(check_table(result.dataset(frame).take(RANDOM(0).permutation(500))).rows) == 500
    assert bootstrap(result, frame, 10, workers=1).replicates == 10


def test_limits_survive_what_pandas_does_to_a_frame():
    frame = read_table(as_csv(with_cells("ND")))
    json.dumps(frame.attrs)
    for copy in (
        pickle.loads(pickle.dumps(frame)),
        pd.DataFrame(dict(frame.items())),
        frame[:400],
    ):
        assert [note.kind for note in check_table(copy).notes] == ["detection_limit"]


def test_the_flag_in_a_note_works_and_is_hidden_from_the_page(tmp_path, capsys):
    name = "it's (wet), kg"
    frame = with_cells(-200).rename(columns={"grass": name}).assign(spare=RANDOM(0).random(500))
    (note,) = notes(frame, "missing_code")
    assert "--keep" in note.notice and "--" not in note.sentence
    (tmp_path / "t.csv").write_bytes(as_csv(frame))
    flags = [*note.actions[0].flags, "--exclude", "spare", "--without", "wild", "--format", "json"]
    assert main(["discover", str(tmp_path / "t.csv"), *flags]) == 0
    saved = json.loads(capsys.readouterr().out)
    assert (saved["n_rows"], saved["graph"]["nodes"]) == (500, ["rain", name, "hares"])
    assert saved["notices"][0] == "Left out 'spare', as asked."


def test_equal_frames_give_equal_results_whatever_their_attrs():
    frame = select_columns(read_table(as_csv(with_cells(-200).assign(id=range(500)))), ["id", *CLEAN], "rain")
    bare = frame.copy()
    bare.attrs = {}
    first, second = discover(frame), discover(bare)
    assert frame.attrs and (first.judgement, first.sizes) == (second.judgement, second.sizes)
