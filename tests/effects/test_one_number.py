"""An arrow, its interval, the effect and the path coefficient agree wherever they estimate the same thing."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bang_core import Knowledge, MixedGraph, assess_graph, discover, effect_intervals, estimate_effect
from bang_core.base.resources import DATA_DIR
from benchmarks.effect_problems import skewed_confounder_half_empty
from tests.validation.cases import with_graph

GRAPH = MixedGraph("zxy", [("z", "x"), ("z", "y"), ("x", "y")])
DESIGNS = [{}, {"groups": "site"}, {"weights": "w"}, {"adjust": "age"}, {"time": "t"}]


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from([60, 300]), st.sampled_from(DESIGNS), st.booleans())
def test_four_routes_give_one_number(seed, n_rows, design, is_yes_or_no):
    random = np.random.default_rng(seed)
    z, a, b, age = random.gamma(2, size=(4, n_rows))
    x = (z + a > 4) * 1.0 if is_yes_or_no else z + a
    others = {"site": np.arange(n_rows) % 10, "w": 1 + z, "age": age, "t": np.arange(n_rows)}
    frame = pd.DataFrame({"z": z, "x": x, "y": 100 * (x - z + b), **{k: others[k] for k in design.values()}})
    result = with_graph(frame, GRAPH, **design)
    answer = estimate_effect(GRAPH, frame, "x", "y", **design)
    expected = pytest.approx([answer.effect, answer.lower, answer.upper])
    assert result.effects.set_index(["source", "target"]).effect["x", "y"] == pytest.approx(answer.effect)
    for row in effect_intervals(result, frame).query("source == 'x'").itertuples():
        assert [row.effect, row.lower, row.upper] == expected
    (path,) = assess_graph(GRAPH, frame, **design).paths.query("source == 'x'").itertuples()
    is_straight = answer.estimator == "regression" and answer.estimate.shape in ("straight", "levels")
    if is_straight and not answer.estimate.modifiers:
        assert [path.coefficient, path.lower, path.upper] == expected
    else:
        assert "Without assuming straight lines" in path.remark


def test_an_example_has_one_number_for_an_arrow_that_is_the_only_path():
    frame, pair = pd.read_csv(DATA_DIR / "examples" / "lakes.csv"), ("Farmland share", "Phosphorus")
    result = discover(frame)
    sizes = effect_intervals(result, frame).set_index(["source", "target"]).sort_index().effect[pair]
    assert list(sizes) == pytest.approx([estimate_effect(result, frame, *pair).effect] * 2)


def test_a_skewed_cost_has_its_plain_difference_on_the_arrow_and_in_the_headline():
    random = np.random.default_rng(0)
    arm = random.integers(2, size=600)
    frame = pd.DataFrame({"arm": arm, "cost": random.lognormal(6 + 0.6 * arm, 1.2)})
    result = discover(frame, knowledge=Knowledge(assigned=["arm"]))
    plain = frame.groupby("arm").cost.mean().diff()[1]
    assert result.effects.effect.item() == pytest.approx(plain)
    assert estimate_effect(result, frame, "arm", "cost").change == pytest.approx(plain)


def test_cells_of_a_skewed_confounder_are_not_drawn_along_a_line():
    problems = [skewed_confounder_half_empty(np.random.default_rng(seed), 600) for seed in range(20)]
    answers = [estimate_effect(each.graph, each.frame, "x", "y") for each in problems]
    assert sum(answer.lower < 0 < answer.upper for answer in answers) >= 18
