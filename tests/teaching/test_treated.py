"""Steps of a run that was logged, curved or grouped say so, in every view."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from bang_core import discover
from bang_core.discovery.record import steps
from bang_core.simulation.faults import faulty_problem
from bang_core.tables.preparing.treatments import Kind
from bang_core.teaching.lessons.catalog import locate
from bang_core.teaching.narration import treated
from bang_core.teaching.narration.explanation import step_text, views
from bang_core.teaching.narration.pseudocode import line_at, listing
from bang_core.teaching.narration.units import state_effects
from bang_core.teaching.replay.pictures import working_picture
from bang_core.teaching.replay.run import Replay, lesson_replay


def replay_of(fault):
    problem = faulty_problem(fault, 1200, seed=1, size=(4, 3, 1))
    return Replay(discover(problem.frame, **problem.design), problem.frame, problem.graph)


def test_every_kind_of_treatment_has_its_reason():
    assert set(treated._REASONS) == set(Kind.__args__)


@pytest.mark.parametrize(
    ("fault", "kind", "line"),
    [
        ("exp", "logs", "logs"),
        ("outliers", "wild", "wild"),
        ("censored", "floors", "fill"),
        ("sites", "groups", "allow"),
    ],
)
def test_next_stops_at_a_treatment_and_every_view_works(fault, kind, line):
    replay = replay_of(fault)
    index = locate({"step": "Treatment", "kind": kind}, replay.result.trace)
    assert index + 1 in replay.stops
    assert line_at(replay.result.trace, index) == line
    assert "Before BANG" in listing(line)
    assert treated._REASONS[kind] in step_text(replay, index + 1).striptags()
    for position in replay.stops:
        working_picture(replay, position)
        assert all(step_text(replay, position, view) for view in views(replay))


def test_a_logged_run_names_its_scale_and_ends_with_the_results_effects():
    replay = replay_of("exp")
    assert "is the logarithm for" in step_text(replay, replay.end - 1, "Mathematics")
    shown = state_effects(replay.result, replay.state_at(replay.end))
    assert list(shown.values()) == replay.result.effects.effect.tolist()


def test_an_arrow_from_a_column_of_labels_is_listed_in_the_result_without_a_number():
    random = np.random.default_rng(0)
    soil = pd.Series(random.choice(["clay", "sand", "loam"], 600))
    grass = soil.map({"clay": 0, "sand": 3, "loam": 1}) + random.exponential(size=600)
    frame = pd.DataFrame({"soil": soil, "grass": grass, "voles": grass + random.exponential(size=600)})
    replay = Replay(discover(frame), frame)
    assert "soil → grassno single number" in step_text(replay, replay.end).striptags()
    assert "soil (no single number)" in step_text(replay, replay.end, "Parents and effects").striptags()


def test_a_judgement_with_curves_shows_its_own_model_and_residuals():
    replay = lesson_replay("real")
    index = locate({"step": "RefinementMove", "move": "judgement"}, replay.result.trace)
    assert "Flexible model" not in step_text(replay, index, "Mathematics")
    assert "Flexible model" in step_text(replay, index + 1, "Mathematics")
    assert "The score adds" not in step_text(replay, index + 1)
    assert np.allclose(replay.material.residual("hares", index), replay.result.residuals(replay.frame).hares)
    failures = [
        at for at, step in enumerate(replay.result.trace, 1) if isinstance(step, steps.CertificateTried)
    ]
    assert not any("This is chance" in step_text(replay, at) for at in failures)


@pytest.mark.parametrize("move", steps.Move.__args__)
def test_every_kind_of_move_is_told_in_every_view(move):
    replay = lesson_replay("refinement")
    trace = replay.result.trace
    last = replace(trace[trace.changes[-1]], move=move)
    result = replace(replay.result, trace=replace(trace, steps=(*trace.steps, last)))
    moved = replace(replay, result=result)
    assert "aria-current" in listing(line_at(result.trace, len(trace)))
    assert all("Refinement: " in step_text(moved, moved.end - 1, view) for view in views(moved))
