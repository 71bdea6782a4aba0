"""Guided lessons: a model, a sample, a question, and notes tied to events in the real trace."""

from functools import cache
from typing import Any, Literal

import msgspec
import pandas as pd

from bang_core.base.errors import InputError
from bang_core.base.resources import DATA_DIR
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.results.trace import Trace
from bang_core.simulation.faults import faulty_problem
from bang_core.teaching.drawing.presets import StoredSketch
from bang_core.teaching.drawing.sampling import ORACLE, Sampling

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
    """Another run on the lesson's data, or runs on tables with `faults`, to set beside its result."""

    text: str
    without: Literal[Part, "refinement"] | None = None
    method: str | None = None
    faults: list[str] | None = None

    def __post_init__(self) -> None:
        if [self.without, self.method, self.faults].count(None) != 2:
            raise InputError("A contrast needs one of `without`, `method` and `faults`.")


class FaultyProblem(msgspec.Struct, forbid_unknown_fields=True):
    """A random graph, and a sample that breaks one of the assumptions."""

    fault: str
    names: list[str]
    arrows: int
    arcs: int
    rows: int
    seed: int

    def drawn(self) -> tuple[MixedGraph, pd.DataFrame, dict[str, Any]]:
        """With the `groups` or `time` that the sample calls for."""
        size = len(self.names), self.arrows, self.arcs
        problem = faulty_problem(self.fault, self.rows, seed=self.seed, size=size)
        names = dict(zip(problem.graph.nodes, self.names, strict=True))
        return problem.graph.renamed(names), problem.frame.rename(columns=names), problem.design


class Lesson(msgspec.Struct, forbid_unknown_fields=True):
    title: str
    introduction: str
    question: Question
    model: StoredSketch | None = None
    problem: FaultyProblem | None = None
    notes: list[Note] = msgspec.field(default_factory=list)
    sample: Sampling = Sampling(ORACLE)
    refine: bool = False
    contrasts: list[Contrast] = msgspec.field(default_factory=list)

    def __post_init__(self) -> None:
        if (self.model is None) == (self.problem is None):
            raise InputError("A lesson needs either `model` or `problem`.")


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
