import numpy as np
import pandas as pd
import pytest

from bang_core import discover
from bang_core.graph.drawing.styles import signed
from bang_core.teaching.drawing.presets import random_sketch
from bang_core.teaching.drawing.sampling import Sampling
from bang_core.teaching.markup import number
from bang_core.teaching.narration.explanation import step_text
from bang_core.teaching.narration.units import in_standard_deviations
from bang_core.teaching.replay.pictures import working_picture
from bang_core.teaching.replay.run import Replay
from bang_core.teaching.replay.tour import TOUR_LENGTH
from bang_core.ui.dataset import first_example


def example():
    dataset, result = first_example().dataset, first_example().result
    return Replay(in_standard_deviations(result), dataset.frame, dataset.truth)


def test_the_default_example_has_no_blunder_and_an_arrow_within_two_presses():
    replay = example()
    assert not replay.mistakes
    assert 6 <= len(replay.tour) <= TOUR_LENGTH
    assert replay.state_at(list(replay.tour)[1]).graph.directed


def test_the_arrows_carry_the_numbers_that_discover_shows():
    replay = example()
    labels = {key[::2]: style.label for key, style in working_picture(replay, replay.end).edges.items()}
    for source, target, effect, standardized in first_example().result.effects.itertuples(index=False):
        assert labels[source, target] == signed(standardized).removeprefix("+") != number(effect)


@pytest.mark.parametrize(("curve", "turns"), [(np.square, True), (lambda x: np.tanh(2 * x), False)])
def test_a_curve_is_labelled_as_on_discover(curve, turns):
    rain, noise = np.random.default_rng(0).uniform(-2, 2, size=(2, 1500))
    frame = pd.DataFrame({"rain": rain, "grass": curve(rain) + noise / 4})
    result = discover(frame)
    assert result.curved == (("rain", "grass"),)
    replay = Replay(in_standard_deviations(result), frame)
    label = working_picture(replay, replay.end).edges["rain", "->", "grass"].label
    assert label == ("curve" if turns else number(result.effects.standardized[0]))


@pytest.mark.parametrize("seed", range(8))
def test_what_a_stop_claims_is_true_of_the_result(seed):
    sketch = random_sketch(5, 4, 2, "bow-free", seed)
    frame = Sampling(rows=600, seed=seed).sample(sketch)
    replay = Replay(discover(frame, refine=seed % 2 == 0), frame, sketch.graph)
    final = replay.result.graph
    assert len(replay.tour) <= TOUR_LENGTH
    assert replay.first_mistake in (None, *replay.tour)
    for count, (position, why) in enumerate(replay.tour.items(), 1):
        step = replay.result.trace[position - 1]
        assert f"Stop {count} of" in step_text(replay, position, touring=True)
        if "draws an arrow" in why:
            assert set(step.added) & final.parents(step.target)
        elif "arc stays" in why:
            assert final.relation(step.target, step.other) == "<->"
        elif "direction fails" in why:
            assert not step.passed
            assert (
                step.target
                in replay.result.trace[
                    min(at for at in replay.tour if at > position and "draws" in replay.tour[at]) - 1
                ].added
            )
