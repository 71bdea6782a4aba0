"""Guided lessons: a model, a sample, a question, and notes tied to events in the real trace."""

from functools import cache
from typing import Any, Literal

import msgspec
import numpy as np
import pandas as pd

from bang_core.base.errors import InputError
from bang_core.base.resources import DATA_DIR
from bang_core.discovery.record.trace import Trace
from bang_core.graph.mixed_graph import Edge
from bang_core.teaching.drawing.presets import StoredSketch
from bang_core.teaching.drawing.sampling import ORACLE, Sampling

Part = Literal["debiasing", "screening", "pruning", "sets"]
Detail = Literal["plots", "tests", "algorithm"]
"""How much a step shows. Each adds to the one before: a test's figures, and then the pseudo-code."""
Event = dict[str, Any]
"""`step` names a kind of step, or is "End". The other keys are fields that the first such step must have."""

_SHARPNESS = 1.5


class Remark(msgspec.Struct, forbid_unknown_fields=True):
    at: Event
    text: str


class Quiz(msgspec.Struct, forbid_unknown_fields=True):
    text: str
    choices: list[str]
    answer: int
    """Counted from 1."""
    reveal: Remark


class Contrast(msgspec.Struct, forbid_unknown_fields=True):
    """Another run on the lesson's data, or runs on tables with `faults`, to set beside its result."""

    text: str
    without: Literal[Part, "refinement"] | None = None
    method: str | None = None
    faults: list[str] | None = None
    told: list[Edge] | None = None
    """The arrows that the default method is told of beforehand. Its chances are shown."""

    def __post_init__(self) -> None:
        if [self.without, self.method, self.faults, self.told].count(None) != 3:
            raise InputError("A contrast needs one of `without`, `method`, `faults` and `told`.")


class Lesson(msgspec.Struct, forbid_unknown_fields=True):
    title: str
    introduction: str
    question: Quiz
    model: StoredSketch
    notes: list[Remark] = msgspec.field(default_factory=list)
    sample: Sampling = Sampling(ORACLE)
    curves: list[Edge] = msgspec.field(default_factory=list)
    """The arrows whose effect levels off at both ends."""
    refine: bool = False
    detail: Detail = "algorithm"
    brief: bool = False
    """Whether Next goes from note to note, for a lesson that is not about BANG's own steps."""
    contrasts: list[Contrast] = msgspec.field(default_factory=list)

    def __post_init__(self) -> None:
        if self.curves and (self.sample.is_exact or set(self.curves) - set(self.model.sketch().weights)):
            raise InputError("A lesson's `curves` need a `sample`, and must be arrows of its model.")

    def table(self) -> pd.DataFrame:
        sketch = self.model.sketch()
        straight = self.sample.sample(sketch)
        bent = straight.copy()
        for node in sketch.graph.topological_order() if self.curves else ():
            for parent in sorted(sketch.graph.parents(node)):
                cause = np.tanh(_SHARPNESS * bent[parent]) if (parent, node) in self.curves else bent[parent]
                bent[node] += sketch.weights[parent, node] * (cause - straight[parent])
        return bent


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
