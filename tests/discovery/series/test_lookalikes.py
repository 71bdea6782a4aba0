"""Something else that looks like a delayed effect is seldom firm, while its genuine twin is found."""

import numpy as np
import pandas as pd
import pytest

from bang_core import discover
from benchmarks.series_lookalikes import KINDS, lookalike


def false_and_true_arrows(kind, genuine):
    for seed in range(10):
        problem = lookalike(KINDS.index(kind), genuine, np.random.default_rng(seed))
        rows, true = discover(problem.frame, time="t").delayed, {arrow[:2] for arrow in problem.delayed}
        firm = set(zip(*(rows[rows.confidence >= 0.8][end] for end in ("source", "target")), strict=True))
        yield bool(firm - true), true <= set(zip(rows.source, rows.target, strict=True))


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_a_lookalike_seldom_gives_a_firm_arrow(kind):
    assert sum(false for false, _ in false_and_true_arrows(kind, False)) <= 1


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS[:2])
def test_its_genuine_twin_is_mostly_found(kind):
    assert sum(found for _, found in false_and_true_arrows(kind, True)) >= 7


def test_a_u_shaped_delayed_effect_is_found_and_has_no_sign():
    heat, noise = np.random.default_rng(0).normal(size=(2, 800))
    frame = pd.DataFrame({"day": range(800), "heat": heat, "visits": np.roll(heat, 2) ** 2 + noise})
    rows = discover(frame, time="day").delayed
    assert rows[["source", "target", "lag", "turns"]].to_numpy().tolist() == [["heat", "visits", 2, True]]


@pytest.mark.parametrize("law", ["normal", "uniform", "laplace", "exponential"])
def test_a_plain_delayed_effect_is_found_whatever_the_shape_of_the_noise(law):
    for seed in range(3):
        rain, noise = getattr(np.random.default_rng(seed), law)(size=(2, 600))
        frame = pd.DataFrame({"day": range(600), "rain": rain, "flow": np.roll(rain, 2) + noise})
        rows = discover(frame, time="day").delayed
        assert rows[["source", "target", "lag"]].to_numpy().tolist() == [["rain", "flow", 2]]
