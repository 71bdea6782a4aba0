"""Columns that measure one thing: finding them, the graph among them, and their measurement model."""

import numpy as np
import pandas as pd
import pytest

from bang_core import Knowledge, MixedGraph, assess_graph, discover, load_result, save_result, suggest_hidden
from bang_core.cli import main
from benchmarks.hidden import arrows_alone, questionnaire

CHAIN = MixedGraph("abc", [("a", "b"), ("b", "c")])


@pytest.fixture(scope="module")
def survey():
    return questionnaire(CHAIN, 3000, np.random.default_rng(0))


def model(sets, arrows):
    loadings = [(name, item) for name in sets for item in sets[name]]
    return MixedGraph([*sets, *(item for _, item in loadings)], [*loadings, *arrows])


def test_sets_are_found_without_help_from_their_names(survey):
    frame, sets, _ = survey
    assert set(suggest_hidden(frame)) == set(map(tuple, sets.values()))


def test_tables_of_arrows_seldom_get_a_suggestion():
    counts = [next(arrows_alone("straight", 500, np.random.default_rng(seed))) for seed in range(15)]
    assert sum(count for _, count, _ in counts) <= 3


def test_a_chain_of_constructs_gains_no_link_and_its_effects_are_not_shrunk(survey, tmp_path):
    frame, sets, sizes = survey
    result = discover(frame, knowledge=Knowledge([["a"], ["b"], ["c"]], hidden=sets))
    assert result.graph == CHAIN
    assert result.effects.set_index(["source", "target"]).effect.to_dict() == pytest.approx(sizes, abs=0.06)
    assert list(result.loadings.query("loading < 0").column) == [items[2] for items in sets.values()]
    save_result(result, tmp_path / "result.json")
    reopened = load_result(tmp_path / "result.json")
    assert reopened.summary() == result.summary() and reopened.loadings.equals(result.loadings)


def test_the_true_measurement_model_fits_and_one_factor_does_not(survey):
    frame, sets, sizes = survey
    true, single = (
        assess_graph(each, frame) for each in (model(sets, CHAIN.directed), model({"g": frame.columns}, []))
    )
    assert true.measurement.p_value > 0.01 and true.fits and not single.fits
    paths = true.paths.set_index(["source", "target"]).standardized
    assert {pair: paths[pair] for pair in sizes} == pytest.approx(sizes, abs=0.05)


TOLD = Knowledge(assigned=["arm"], hidden={"anxiety": ["q1", "q2", "q3"]})


@pytest.fixture(scope="module")
def trial():
    random = np.random.default_rng(0)
    arm = random.choice(["drug", "placebo"], 400)
    anxiety = random.normal(size=400) - 0.6 * (arm == "drug")
    items = {name: anxiety + 0.6 * random.normal(size=400) for name in ("q1", "q2", "q3")}
    return pd.DataFrame({"arm": arm, **items, "sleep": anxiety + random.exponential(size=400)})


@pytest.mark.parametrize("outcome", ["anxiety", "q1", "q2"])
def test_a_hidden_cause_is_an_outcome_by_its_own_name_or_an_items(trial, outcome):
    result = discover(trial, outcomes=[outcome], knowledge=TOLD)
    (effect,) = result.assigned_effects.itertuples()
    assert effect.outcome == "anxiety" and effect.lower < -0.6 < effect.upper < 0
    assert result.dataset(trial).take(np.arange(200)).design.having("outcome") == ("anxiety",)


def test_a_design_with_hidden_causes_takes_outcomes_and_a_reference(trial):
    design = discover(trial, knowledge=TOLD).design
    result = discover(trial, design=design, outcomes=["sleep"], reference={"arm": "drug"})
    (effect,) = result.assigned_effects.itertuples()
    assert (effect.outcome, effect.reference) == ("sleep", "drug") and effect.lower < 0.6 < effect.upper


def test_the_command_takes_a_hidden_cause_as_the_outcome(trial, tmp_path):
    trial.to_csv(table := tmp_path / "trial.csv", index=False)
    flags = ["--assigned", "arm", "--hidden", "anxiety=q1,q2,q3", "--outcome", "anxiety"]
    assert main(["discover", str(table), *flags, "--output", str(tmp_path / "result.json")]) == 0
    assert list(load_result(tmp_path / "result.json").assigned_effects.outcome) == ["anxiety"]
