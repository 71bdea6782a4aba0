import numpy as np
import pandas as pd
import pytest

from bang_core import InputError, MixedGraph, discover, effect_intervals
from bang_core.simulation.model import random_model, simulate
from benchmarks.calibration_trials import Trial, run_trial
from tests.discovery.cases import NON_ANCESTRAL
from tests.validation.cases import chain, with_graph

CHAIN = MixedGraph("abc", [("a", "b"), ("b", "c")])


@pytest.mark.parametrize("refine", [False, True])
def test_effects_are_the_results_own_in_original_units(refine):
    frame = chain()
    result = with_graph(frame, CHAIN, refine=refine, without="curves")
    table = effect_intervals(result, frame)
    direct, total = (table[table.kind == kind] for kind in ("direct", "total"))
    assert direct[list(result.effects)].equals(result.effects)
    assert (total.source + total.target).tolist() == ["ab", "ac", "bc"]
    assert total.effect.iloc[1] == pytest.approx(np.polyfit(frame.a, frame.c, 1)[0])
    assert ((table.lower < [20, -0.5, 20, -10, -0.5]) & (table.upper > [20, -0.5, 20, -10, -0.5])).all()
    assert ((table.upper - table.lower) / table.effect.abs()).max() < 0.25


@pytest.mark.parametrize("grouped", [False, True])
def test_errors_match_the_jackknife_where_parents_residuals_are_estimated(grouped):
    frame = simulate(random_model(NON_ANCESTRAL, seed=1), 6000, errors="uniform", seed=1)
    groups = np.arange(6000) % 60
    result = with_graph(frame, NON_ANCESTRAL, without="curves")
    errors = effect_intervals(result, frame, groups=groups if grouped else None).standard_error

    def slow_effects(rows):
        y1, y2, y3, y4 = (rows - rows.mean()).to_numpy().T
        first = y1 @ y2 / (y1 @ y1)
        second = (y2 - first * y1) @ y3 / ((y2 - first * y1) @ y2)
        third = (y3 - second * y2) @ y4 / ((y3 - second * y2) @ y3)
        return (
            first,
            second,
            third,
            first,
            first * second,
            first * second * third,
            second,
            second * third,
            third,
        )

    without = np.array([slow_effects(frame[groups != group]) for group in range(60)])
    assert errors.to_numpy() == pytest.approx(without.std(axis=0) * np.sqrt(59), rel=0.02 if grouped else 0.2)


@pytest.mark.slow
def test_intervals_cover_the_truth_as_often_as_they_say():
    trials = (Trial("coverage", "gamma", 600, "", 0, (seed,)) for seed in range(100))
    counts = pd.DataFrame([count for trial in trials for count in run_trial(trial, None)]).groupby(0).sum()
    assert list(counts.index) == ["regression, direct", "regression, total"]
    assert (counts[1] / counts[2]).between(0.92, 0.98).all()


@pytest.mark.parametrize("refine", [False, True])
def test_copies_of_rows_in_one_group_add_no_certainty(refine):
    frame = chain(300)
    once = effect_intervals(with_graph(frame, CHAIN, refine=refine, without="curves"), frame)
    copies = pd.concat([frame] * 4).assign(plot=lambda table: table.index.astype(str) + "x")
    result = with_graph(copies, CHAIN, refine=refine, without="curves")
    grouped = effect_intervals(result, copies, groups="plot").standard_error
    assert grouped.tolist() == pytest.approx(once.standard_error.tolist(), rel=0.002)
    assert (effect_intervals(result, copies).standard_error < 0.55 * once.standard_error).all()


def test_confidence_sets_the_width():
    frame = chain()
    result = with_graph(frame, CHAIN)
    table = effect_intervals(result, frame, confidence=0.99)
    assert ((table.upper - table.effect) / table.standard_error).to_numpy() == pytest.approx(2.58, abs=0.005)
    with pytest.raises(InputError, match="confidence"):
        effect_intervals(result, frame, confidence=95)


def test_a_graph_with_no_arrows_gives_an_empty_table():
    values = np.random.default_rng(0).exponential(size=(200, 2))
    table = effect_intervals(discover(values), values)
    assert table.empty
    assert {"effect", "lower", "upper"} <= set(table.columns)
