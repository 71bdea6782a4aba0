"""A result of the paper is cited only of a model that meets its conditions."""

import re
from dataclasses import replace

import numpy as np
import pytest

from bang_core import discover, discover_oracle
from bang_core.graph.projection import project
from bang_core.teaching.drawing.presets import presets
from bang_core.teaching.drawing.sampling import ORACLE, Sampling
from bang_core.teaching.lessons.catalog import lessons
from bang_core.teaching.narration.explanation import step_text
from bang_core.teaching.replay.run import Replay, lesson_replay

ALL = {"linear", "bow-free", "generic"}
# As the paper states them.
CONDITIONS = {
    "Lemma 3": {"linear", "bow-free"},
    "Corollary 4": {"linear", "bow-free"},
    **dict.fromkeys(["Lemma 5", "Lemma 6", "Lemma 7", "Lemma 8", "Corollary 9", "Theorem 10"], ALL),
    "Section 5": {"linear", "generic"},
}


def cited(replay):
    text = " ".join(step_text(replay, position, "Mathematics") for position in range(replay.end + 1))
    return set(re.findall(r"(?:Lemma|Corollary|Theorem|Section) \d+", text))


def conditions_met(replay, sketch):
    """Found by trial, and not from what the narration believes."""
    sampling, graph = replay.sampling, sketch.graph
    met = {"bow-free": not graph.bows, "linear": True}
    met["generic"] = discover_oracle(graph, weights=sketch.weights).graph == project(graph)
    if not sampling.is_exact:
        met["linear"] = np.allclose(replay.frame, sampling.sample(sketch))
        # With generic errors, the moments tested tell an arrow from its reverse.
        pair = replace(sampling, rows=20_000).sample(lesson_replay("direction").sketch)
        found = discover(pair, moment=replay.result.moment, alpha=1e-4, order="given", refine=False)
        met["generic"] &= found.graph.directed == (("rain", "grass"),)
    return {name for name, holds in met.items() if holds}


def check(replay, sketch):
    met, results = conditions_met(replay, sketch), cited(replay)
    assert all(CONDITIONS[result] <= met for result in results)
    assert bool(results) == (met >= {"linear", "generic"})
    return met


@pytest.mark.parametrize("name", lessons())
def test_in_each_lesson(name):
    met = check(lesson_replay(name), lessons()[name].model.sketch())
    assert name not in ("bow", "gaussian", "real") or met != ALL


@pytest.mark.parametrize(
    ("key", "errors"),
    [
        ("bows", ORACLE),
        ("cancelling", ORACLE),
        ("non-ancestral", ORACLE),
        ("meadow", "t"),
        ("meadow", "uniform"),
    ],
)
def test_in_a_drawing(key, errors):
    sketch, sampling = presets()[key].sketch, Sampling(errors)
    frame = None if sampling.is_exact else sampling.sample(sketch)
    if frame is None:
        result = discover_oracle(sketch.graph, weights=sketch.weights)
    else:
        result = discover(frame, moment=3, refine=False)
    assert (check(Replay(result, frame, sketch.graph, sketch, sampling), sketch) == ALL) == (
        key == "non-ancestral"
    )


def test_for_an_unknown_model_the_conditions_are_stated():
    replay = Replay(lesson_replay("pruning").result)
    assert "(Theorem 10). That assumes straight effects, no bows" in step_text(
        replay, replay.end, "Mathematics"
    )
