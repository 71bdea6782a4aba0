import numpy as np
import pandas as pd
import pytest

from bang_core import InputError, discover
from bang_core.cli import main
from bang_core.validation.left_out import suggested_repairs


def confounded(cause, seed=0):
    """Reeds and frogs share `cause`, and rain acts on neither."""
    reeds, frogs, rain = np.random.default_rng(seed).exponential(size=(3, len(cause)))
    return pd.DataFrame({"reeds": reeds + cause, "frogs": frogs + cause, "rain": rain})


DEPTH = np.random.default_rng(1).exponential(size=1200)
CODES = np.arange(1200) % 30
SHIFTS = np.random.default_rng(2).exponential(size=30)[CODES]


@pytest.mark.parametrize(
    ("cause", "column", "option"),
    [
        (DEPTH, DEPTH, "adjust"),
        (DEPTH, np.where(np.arange(1200) % 4 == 0, DEPTH, np.nan), "adjust"),
        (2.0 * (CODES % 3 == 0), np.array(["peat", "clay", "sand"])[CODES % 3], "adjust"),
        (SHIFTS, [f"pond {code}" for code in CODES], "group"),
        (SHIFTS, CODES, "group"),
    ],
    ids=["numbers", "mostly empty", "few labels", "many labels", "numbered labels"],
)
def test_the_column_is_named_and_its_action_removes_the_arc(cause, column, option):
    data = confounded(cause)
    table = data.assign(left=column, other=DEPTH[::-1], label=[f"x{row % 7}" for row in range(1200)], one=1)
    result = discover(data)
    assert result.graph.bidirected == (("reeds", "frogs"),)
    (note,) = suggested_repairs(result, data, table)
    assert "'reeds' ↔ 'frogs'" in note.sentence
    assert (note.columns, note.actions[0].option) == (("left",), option)
    repair = {"groups" if option == "group" else "adjust": "left"}
    repaired = discover(data.assign(left=column), **repair)
    assert repaired.graph.bidirected == ()
    assert suggested_repairs(repaired, table[[*data, "left"]]) == []


def test_a_column_that_goes_with_one_end_or_with_neither_is_not_named():
    data = confounded(DEPTH)
    unrelated = np.random.default_rng(3).exponential(size=(1200, 40))
    table = data.join(pd.DataFrame(unrelated)).assign(own=data.reeds - DEPTH, name=data.index.astype(str))
    result = discover(data)
    assert suggested_repairs(result, data, table) == []
    with pytest.raises(InputError, match="1,199 rows"):
        suggested_repairs(result, data, table[1:])


@pytest.mark.parametrize("choice", ["--exclude depth", "--columns reeds,frogs"])
def test_the_command_and_its_report_say_it_once(choice, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    confounded(DEPTH).assign(depth=DEPTH).to_csv("ponds.csv", index=False)
    assert main(["discover", "ponds.csv", *choice.split(), "--no-refine", "--report", "report.html"]) == 0
    for text in (capsys.readouterr().err, (tmp_path / "report.html").read_text(encoding="utf-8")):
        assert text.count("may be their hidden cause (--adjust depth to adjust for it)") == 1


def test_a_series_is_pointed_out():
    data = confounded(DEPTH).ewm(alpha=0.3).mean()
    (note,) = suggested_repairs(discover(data, refine=False), data, data.assign(day=np.arange(1200)))
    assert note.actions[0].flags == ["--time", "day"]
