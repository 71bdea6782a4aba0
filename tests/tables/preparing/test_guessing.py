"""The design that is guessed from a table, and what follows from changing it."""

import numpy as np
import pandas as pd
import pytest

from bang_core import (
    InputError,
    discover,
    effect_intervals,
    guess_design,
    load_result,
    read_table,
    save_result,
)
from bang_core.base.resources import DATA_DIR
from bang_core.cli import main
from bang_core.validation.left_out import suggested_repairs
from tests.tables.preparing.test_design import nested, trial


def roles(frame):
    return {column.name: column.role for column in guess_design(frame) if column.role != "variable"}


def csv(frame, **options):
    return frame.to_csv(**{"index": False} | options).encode()


def test_kinds():
    random = np.random.default_rng(0)
    frame = pd.DataFrame(
        {
            "amount": random.normal(size=300),
            "count": random.poisson(4, 300),
            "yes or no": random.choice(["Yes", "no"], 300),
            "ordered levels": random.choice(["high", "low", "medium"], 300),
            "labels": random.choice(["oak", "ash", "elm"], 300),
            "dates": pd.date_range("2020-01-01", periods=300),
        }
    )
    assert [column.kind for column in guess_design(frame)] == list(frame)


def test_groups_copies_and_weights_are_guessed_but_a_treatment_is_only_asked_about():
    frame = nested().assign(treated=np.random.default_rng(1).integers(2, size=600))
    frame = frame.assign(log_a=np.log(frame.a), survey_weight=np.random.default_rng(2).uniform(1, 9, 600))
    assert roles(frame) == {
        "site": "groups",
        "plot": "groups",
        "log_a": "left out",
        "survey_weight": "weights",
    }
    design = guess_design(frame)
    assert design.groups == ("site", "plot") and design["treated"].suggested == "assigned"
    swapped = design.with_role("log_a", "variable")
    assert swapped.variables == ("b", "treated", "log_a")
    assert swapped.with_role("a", "variable").variables == ("a", "b", "treated", "log_a")


def test_a_duration_a_body_weight_and_a_diagnosis_are_given_no_role():
    time, weight, noise = np.random.default_rng(0).exponential(size=(3, 500))
    frame = pd.DataFrame({"time": time, "weight": weight, "cost": time + noise / 3})
    frame["diagnosis"] = pd.qcut(weight + noise, 4, labels=list("wxyz")).astype(str)
    assert roles(frame) == {}


def test_a_time_is_guessed_only_if_the_table_can_then_be_run():
    walks = pd.DataFrame(np.random.default_rng(0).laplace(size=(300, 2)).cumsum(axis=0), columns=["T1", "b"])
    assert roles(walks.assign(day=range(300))) == {"day": "time"}
    assert "time" not in roles(walks.assign(day=np.arange(300).clip(1))).values()


def test_a_design_is_obeyed_and_saved_with_its_reasons(tmp_path):
    frame = trial().assign(id=range(400), ward=np.arange(400) % 9)
    frame["y"] += 3 * (frame.ward % 2)
    design = guess_design(frame).with_role("treated", "assigned").with_role("w", "left out")
    design = design.with_role("ward", "adjusted for").with_kind("ward", "labels")
    result = discover(frame, design=design)
    assert result.design == design and result.nodes == ("treated", "age", "y")
    assert result.settings.knowledge.assigned == ("treated",)
    assert result.prepared(frame)[1].residualiser.spent == 9
    save_result(result, tmp_path / "result.json")
    assert load_result(tmp_path / "result.json").design["id"].reason == "It is an identifier."
    with pytest.raises(InputError, match="one or the other"):
        discover(frame, design=design, groups="ward")


def test_keywords_give_a_design_too():
    result = discover(nested().eval("both = a + b"), groups=["plot", "site"], refine=False)
    assert result.design.groups == ("plot", "site") and result.design["both"].reason == "'both' = 'a' + 'b'."


def test_parts_of_a_total_are_remembered_when_one_is_left_out_beforehand():
    frame = pd.DataFrame(np.random.default_rng(0).dirichlet([2] * 4, 300), columns=list("abcd"))
    (parts,) = discover(frame, design=guess_design(frame), refine=False).design.parts
    assert set(parts) == set("abcd")


def test_assigned_labels_are_set_against_the_control(tmp_path):
    frame = trial().assign(treated=np.random.default_rng(1).choice(["aspirin", "placebo", "zinc"], 400))
    frame["y"] += 2 * (frame.treated != "placebo")
    (tmp_path / "trial.csv").write_bytes(csv(frame))
    flags = ["--assigned", "treated", "--columns", "treated,age,y", "--output", str(tmp_path / "out.json")]
    assert main(["discover", str(tmp_path / "trial.csv"), "--no-edge-confidence", *flags]) == 0
    result = load_result(tmp_path / "out.json")
    effects = result.assigned_effects.query("outcome == 'y'")
    assert (list(effects.level), set(effects.reference)) == (["aspirin", "zinc"], {"placebo"})
    assert ((effects.lower < 2) & (effects.upper > 2)).all()
    assert ("treated", "y") in result.graph.directed and len(effect_intervals(result, frame))


@pytest.mark.parametrize("labels", [[*range(19), "17B"], [f"1.{number}" for number in range(1, 21)]])
@pytest.mark.parametrize(("name", "told"), [("family", []), ("mother", ["mother"])])
def test_labels_that_look_like_numbers_stay_as_typed(labels, name, told):
    table = read_table(csv(trial().assign(**{name: labels * 20})), labels=told)
    assert "20 groups" in " ".join(discover(table, groups=name, refine=False).notices)


def test_a_measurement_spelled_in_two_ways_is_still_numbers():
    table = read_table(csv(trial().assign(score=["1.5", "1.50", "2", "3"] * 100)))
    assert table.score.dtype == float


def test_dates_under_a_blank_header_can_be_the_time():
    table = read_table(csv(trial().set_axis(pd.date_range("2020-01-01", periods=400)), index=True))
    assert discover(table, time="date", refine=False).design["date"].role == "time"


@pytest.mark.parametrize(("name", "groups", "time"), [("ponds", ("site",), None), ("river", (), "Date")])
def test_the_guides_tables_need_no_correction(name, groups, time):
    design = guess_design(read_table(DATA_DIR / "examples" / f"{name}.csv"))
    assert (design.groups, design.time) == (groups, time)


def test_nobody_is_told_to_adjust_for_a_row_number():
    a, b = np.random.default_rng(0).exponential(size=(2, 600)) + np.linspace(0, 1, 600) ** 4 * 8
    frame = pd.DataFrame({"a": a, "b": b})
    result = discover(frame, refine=False)
    assert result.graph.bidirected
    for column, offered in (("row", False), ("depth", True)):
        table = frame.assign(**{column: np.arange(600) * (1.5 if offered else 1)})
        options = {each.option for note in suggested_repairs(result, frame, table) for each in note.actions}
        assert ("adjust" in options) == offered
