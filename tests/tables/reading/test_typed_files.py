"""Labels, encodings and indexes in SPSS, Stata and Parquet files."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from bang_core import InputError, discover, read_table, select_columns
from tests.tables.reading.sample import CLEAN, notices

LIKERT = dict(enumerate(["Strongly disagree", "Disagree", "Undecided", "Agree", "Strongly agree"], 1))
REGIONS = {1: "north", 2: "south", 3: "east"}


def labelled(folder, labels, measure=None):
    """A file whose column x runs through the codes."""
    frame = CLEAN.assign(x=np.resize(list(labels), 60))
    if measure:
        about = {"variable_value_labels": {"x": labels}, "variable_measure": {"x": measure}}
        pyreadstat.write_sav(frame, folder / "t", **about)
    else:
        frame.to_stata(folder / "t", write_index=False, value_labels={"x": labels})
    return read_table(folder / "t")


@pytest.mark.parametrize(
    ("labels", "measure"),
    [
        (LIKERT, "unknown"),
        (LIKERT, None),
        ({1: "nie", 2: "selten", 4: "oft"}, "ordinal"),
        ({0: "control", 10: "weak", 100: "strong"}, "scale"),
        ({0: "0 mg", 10: "10 mg", 20: "20 mg", 100: "100 mg"}, "unknown"),
        ({0: "0 mg", 50: "50 mg"}, None),
        ({1: "18-24", 2: "25-64", 3: "65 or older"}, None),
    ],
)
def test_a_scale_keeps_its_codes(labels, measure, tmp_path):
    read = labelled(tmp_path, labels, measure)
    assert select_columns(read, keep="x")["x"][: len(labels)].tolist() == list(labels)
    assert "x" in discover(read, refine=False).nodes
    assert f"to {max(labels)} for '{labels[max(labels)]}'" in notices(read)


@pytest.mark.parametrize(
    ("labels", "measure"),
    [
        (REGIONS, "nominal"),
        (REGIONS, None),
        ({1: "male", 2: "female"}, "scale"),
        ({1: "1 north", 2: "2 south", 3: "3 east"}, None),
        ({1: "high", 2: "low", 3: "medium"}, None),
        ({1: "low", 2: "medium", 3: "high", 4: "other"}, None),
    ],
)
def test_categories_become_their_labels(labels, measure, tmp_path):
    assert labelled(tmp_path, labels, measure)["x"][: len(labels)].tolist() == list(labels.values())


def test_a_refusal_is_no_step_of_a_scale(tmp_path):
    read = labelled(tmp_path, LIKERT | {9: "Don't know"})
    assert (read["x"].max(), read["x"].isna().sum()) == (5, 10)
    assert "Read as missing: 9 for" in notices(read)


def test_a_repeated_label_costs_no_column_its_labels(tmp_path):
    frame = CLEAN.assign(age=[98, *range(20, 79)], region=[1, 2, 3] * 20)
    labels = {"age": {98: "refused"}, "region": {1: "other", 2: "other", 3: "north"}}
    frame.to_stata(tmp_path / "t", write_index=False, value_labels=labels)
    read = read_table(tmp_path / "t")
    assert "98 is 'refused'" in notices(read)
    assert read["region"][:3].tolist() == ["other (1)", "other (2)", "north"]


def test_a_stray_byte_spoils_no_other_word(tmp_path):
    frame = CLEAN.assign(höhe=["cafXs", "für"] * 30, kind=[1, 2] * 30)
    pyreadstat.write_sav(frame, tmp_path / "t", variable_value_labels={"kind": {1: "groß", 2: "klein"}})
    raw = (tmp_path / "t").read_bytes().replace(b"cafXs", b"caf\xe9s")
    read = read_table(raw)
    assert (read["höhe"][:2].tolist(), read["kind"][0]) == (["cafés", "für"], "groß")
    assert "If 'cafés' looks wrong" in notices(read)
    assert read_table(raw, encoding="latin_1").iloc[0, 3] == "cafés"
    with pytest.raises(InputError, match="'cafés' is not valid utf-8"):
        read_table(raw, encoding="utf-8")
    with pytest.raises(InputError, match="Unknown encoding"):
        read_table(raw, encoding="klingon")


@pytest.mark.parametrize(
    ("index", "names"),
    [
        (pd.Index(np.arange(60) * 13 + np.arange(60) % 5, name="station"), ["station"]),
        (pd.RangeIndex(1900, 2020, 2, name="year"), ["year"]),
        (pd.date_range("2020", periods=60), ["date"]),
        (pd.MultiIndex.from_product([range(6), range(10)], names=["site", "visit"]), ["site", "visit"]),
    ],
)
def test_a_pandas_index_is_read_but_never_analysed_as_an_amount(index, names):
    read = read_table(CLEAN.set_axis(index).to_parquet())
    assert list(read) == [*CLEAN, *names]
    assert read[names[-1]].tolist() == index.get_level_values(-1).tolist()
    # The levels of a MultiIndex repeat, so they are columns of labels.
    result = discover(read, refine=False)
    assert (result.nodes[:3], result.labelled) == (tuple(CLEAN), tuple(names) if names[1:] else ())
    assert len(result.nodes) == 3 + len(result.labelled)
    assert discover(read, time=names[-1], groups=names[0] if names[1:] else None).nodes == tuple(CLEAN)
