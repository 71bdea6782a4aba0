from dataclasses import replace

import pytest

from bang_core import Cancelled, InputError, discover
from bang_core.teaching.drawing.presets import random_sketch
from bang_core.teaching.drawing.sampling import Sampling
from bang_core.teaching.lessons.what_if import rerun, resample
from bang_core.teaching.replay.run import Replay, lesson_replay


@pytest.mark.parametrize("options", [{}, {"order": "given", "moment": 4}, {"test": "hsic"}])
def test_with_every_part_on_it_is_the_published_algorithm(options):
    for seed in range(4):
        frame = Sampling(rows=250, seed=seed).sample(random_sketch(4, 4, 1, "bow-free", seed))
        result = discover(frame, refine=False, **options)
        assert rerun(Replay(result, frame)).graphs == (result.graph,)


def test_new_samples_are_new_and_are_counted():
    replay = lesson_replay("refinement")
    variant = resample(replay, n_samples=12)
    frames = (replace(replay.sampling, seed=69 + more).sample(replay.sketch) for more in range(12))
    graphs = tuple(discover(frame, order="given", refine=False).graph for frame in frames)
    assert variant.graphs == graphs
    assert len(set(graphs)) > 1
    assert f"right in {graphs.count(replay.truth)} of 12" in variant.score(replay.truth)
    assert variant.shares()["snow", "->", "streams"] * 12 == sum(
        ("snow", "streams") in g.directed for g in graphs
    )


def test_it_needs_data_or_a_model_and_can_be_cancelled():
    saved = Replay(lesson_replay("direction").result)
    with pytest.raises(InputError, match="does not hold its data"):
        rerun(saved)
    with pytest.raises(InputError, match="need a model"):
        resample(saved)
    with pytest.raises(Cancelled):
        resample(lesson_replay("direction"), cancel=lambda: True)
