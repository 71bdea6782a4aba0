"""Guided lessons: a model, a sample, a question, and notes tied to events in the real trace."""

from functools import cache
from typing import Any, Literal

import msgspec

from bang_core.discovery.trace import Trace
from bang_core.errors import InputError
from bang_core.resources import DATA_DIR
from bang_core.teaching.presets import StoredSketch
from bang_core.teaching.sampling import ORACLE, Sampling

Part = Literal["debiasing", "screening", "pruning"]
Event = dict[str, Any]
"""`step` names a kind of step, or is "End". The other keys are fields that the first such step must have."""


class Note(msgspec.Struct, forbid_unknown_fields=True):
    at: Event
    text: str


class Question(msgspec.Struct, forbid_unknown_fields=True):
    text: str
    choices: list[str]
    answer: int
    """Counted from 1."""
    reveal: Note


class Contrast(msgspec.Struct, forbid_unknown_fields=True):
    """Another run on the lesson's data, to set beside its result."""

    text: str
    without: Part | None = None
    method: str | None = None

    def __post_init__(self) -> None:
        if (self.without is None) == (self.method is None):
            raise InputError("A contrast needs either `without` or `method`.")


class Lesson(msgspec.Struct, forbid_unknown_fields=True):
    title: str
    introduction: str
    model: StoredSketch
    question: Question
    notes: list[Note] = msgspec.field(default_factory=list)
    sample: Sampling = Sampling(ORACLE)
    refine: bool = False
    contrasts: list[Contrast] = msgspec.field(default_factory=list)


@cache
def lessons() -> dict[str, Lesson]:
    """By the name in their URL, which is the file's name after its number."""
    paths = sorted((DATA_DIR / "lessons").glob("*.toml"), key=lambda path: int(path.stem.partition("-")[0]))
    return {
        path.stem.partition("-")[2]: msgspec.toml.decode(path.read_bytes(), type=Lesson) for path in paths
    }


def locate(event: Event, trace: Trace) -> int:
    """The index of the step that `event` describes; for the end, the length of the trace.

    `settles = [a, b]` asks for the step that decided that pair.
    """
    wanted = {key: tuple(value) if isinstance(value, list) else value for key, value in event.items()}
    kind, pair = wanted.pop("step"), wanted.pop("settles", None)
    if kind == "End":
        return len(trace)
    deciding = trace.deciding_step(*pair) if pair else None
    for index, step in enumerate(trace):
        fits = type(step).__name__ == kind and all(
            getattr(step, key) == value for key, value in wanted.items()
        )
        if fits and (pair is None or index == deciding):
            return index
    raise InputError(f"The lesson expects a step that its run does not have: {event}.")
