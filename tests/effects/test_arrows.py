"""The numbers on a discovered graph's arrows follow the rule of any other effect."""

import numpy as np
import pandas as pd
import pytest

from bang_core import Knowledge, discover, effect_intervals
from bang_core.cli.result_text import result_text
from bang_core.effects.intervals import NO_ONE_SLOPE
from bang_core.reporting.tables import effects_table
from bang_core.results.saved import result_from_json, result_to_json

KNOWN = Knowledge(required=[("x", "y")])


def noise(n=600):
    return np.random.default_rng(1).gamma(2, size=n) - 2


@pytest.mark.parametrize(
    "mean", [lambda x: 30 - 1.5 * np.log(x), lambda x: 8 * np.tanh(np.log(x) / 2)], ids=["log", "saturating"]
)
def test_a_skewed_cause_has_the_change_between_its_quartiles(mean):
    x = np.random.default_rng(0).lognormal(-1, 2, 600)
    result = discover(frame := pd.DataFrame({"x": x, "y": mean(x) + noise()}), knowledge=KNOWN)
    low, high = np.quantile(x, [0.25, 0.75])
    truth = (mean(high) - mean(low)) / (high - low)
    (effect,) = result.effects.effect
    assert effect == pytest.approx(truth, rel=0.1) and not result.turning
    for row in effect_intervals(result, frame, confidence=0.999).itertuples():
        assert row.effect == pytest.approx(effect) and row.lower < truth < row.upper
        assert row.standardized == pytest.approx(result.effects.standardized[0]) and not row.turns


def test_a_curve_that_turns_has_no_sign_also_once_it_is_saved():
    x = np.random.default_rng(0).uniform(0, 360, 600)
    frame = pd.DataFrame({"x": x, "y": 25 * np.sin(np.radians(x)) + 4 * noise()})
    result = result_from_json(result_to_json(discover(frame, knowledge=KNOWN)))
    (finding,) = result.links()
    assert result.turning == (("x", "y"),) and finding.strength == "curve"
    assert NO_ONE_SLOPE in result_text(result)
    assert effects_table(result.intervals.value.table).iloc[0, 2:].tolist() == [NO_ONE_SLOPE] * 2


def test_a_turn_takes_the_sign_from_every_total_that_passes_along_it():
    random = np.random.default_rng(0)
    w, e, f, g = random.uniform(-1, 1, (4, 600))
    x = w + e
    y = x**2 + f / 2
    frame = pd.DataFrame({"w": w, "x": x, "y": y, "z": y + g})
    result = discover(frame, knowledge=Knowledge(required=[("w", "x"), ("x", "y"), ("y", "z")]))
    totals = effect_intervals(result, frame).query("kind == 'total' and turns")
    assert set(totals.source + totals.target) == {"wy", "wz", "xy", "xz"}
