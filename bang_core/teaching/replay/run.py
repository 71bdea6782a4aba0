"""Everything about a run that stepping needs, worked out once.

A *position* counts steps from 1, as the page and its URL do. Position 0 is the start, the one after the last
step is the result, and a lesson has its introduction at -1.
"""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import pandas as pd

from bang_core.discovery.record import steps
from bang_core.discovery.record.trace import State
from bang_core.graph.drawing.layout import Layout, edge_keys, layout_graph
from bang_core.graph.drawing.stretching import fitted
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.graph.projection import project
from bang_core.results.result import Result
from bang_core.results.run import discover, discover_oracle
from bang_core.teaching.drawing.sampling import Sampling
from bang_core.teaching.drawing.sketch import Sketch, layout_at
from bang_core.teaching.lessons.catalog import Detail, Lesson, Remark, lessons, locate
from bang_core.teaching.narration.evidence import Material
from bang_core.teaching.narration.units import is_flexible_at
from bang_core.teaching.replay.attempts import certified_arrows, motivating_failures
from bang_core.teaching.replay.exact import ExactRun, TrueModel
from bang_core.teaching.replay.mistakes import Mistake, find_mistakes
from bang_core.teaching.replay.reasons import Reason, find_reason
from bang_core.teaching.replay.tour import tour_of

INTRODUCTION = -1
START = 0
_BADGE_WIDTH = 62
"""Of a box with room for the name of its role."""

_MOST_NODES_IN_SMALL_FRAME = 6
_MOST_NODES_WITH_ALL_ARCS = 14
_SMALL_FRAME, _TALL_FRAME = (500, 330), (470, 450)
_WIDE_FRAME = (520, 215)
_PANES_WIDTH, _PANE_HEIGHT = 700, 260


@dataclass(frozen=True, eq=False)
class Replay:
    result: Result
    frame: pd.DataFrame | None = None
    truth: MixedGraph | None = None
    """Ignored, with the drawing, unless it is on just the variables that were analysed."""
    sketch: Sketch | None = None
    """The drawing behind the data, and so the true effects."""
    sampling: Sampling | None = None
    lesson: Lesson | None = None

    def __post_init__(self) -> None:
        if self.truth is None or set(self.truth.nodes) != set(self.result.nodes):
            for unusable in ("truth", "sketch", "sampling"):
                object.__setattr__(self, unusable, None)

    @property
    def first(self) -> int:
        return INTRODUCTION if self.lesson else START

    @property
    def end(self) -> int:
        return len(self.result.trace) + 1

    @property
    def is_large(self) -> bool:
        """Whether the graph needs the room that the pseudo-code usually takes."""
        return len(self.result.nodes) > _MOST_NODES_IN_SMALL_FRAME

    @property
    def is_crowded(self) -> bool:
        """Whether an arc on every pair would hide the graph, and take long to route."""
        return len(self.result.nodes) > _MOST_NODES_WITH_ALL_ARCS

    @property
    def is_inexact(self) -> bool:
        """Whether no linear model fits the table, and no drawing says that one made it."""
        if self.lesson:
            return bool(self.lesson.curves)
        trace = self.result.trace
        return self.sketch is None and is_flexible_at(trace, len(trace))

    @property
    def detail(self) -> Detail:
        return self.lesson.detail if self.lesson else "algorithm"

    @cached_property
    def goal(self) -> MixedGraph | None:
        """What a run without mistakes would find."""
        return None if self.truth is None else project(self.truth)

    @cached_property
    def material(self) -> Material:
        result, frame = self.result, self.frame
        columns = None if frame is None else result.standardized(frame)
        # A drawing's weights are not those between logarithms.
        weights = self.sketch.weights if self.sketch and not result.trace.treated("logs") else None
        curved = None if frame is None or not result.fitted_curves else result.residuals(frame).to_numpy().T
        curves = self.lesson.curves if self.lesson else result.fitted_curves
        return Material(result, columns, weights, curved, curves, shows_figures=self.detail != "plots")

    @cached_property
    def exact(self) -> ExactRun | None:
        if self.truth is None:
            return None
        return ExactRun(self.result, TrueModel.behind(self.result, self.truth, self.material.true_effects))

    def reason(self, index: int) -> Reason | None:
        """Why step `index` came out as it did; None if there is no such test, or the truth is not known."""
        if index not in self._reasons:
            self._reasons[index] = self._find_reason(index)
        return self._reasons[index]

    @cached_property
    def _reasons(self) -> dict[int, Reason | None]:
        """One screen asks for its step's reason several times."""
        return {}

    def _find_reason(self, index: int) -> Reason | None:
        if not 0 <= index < len(self.result.trace):
            return None
        # Logarithms change the errors' shapes.
        is_known = self.sampling is not None and self.material.true_effects is not None
        errors = self.sampling.errors if self.sampling and is_known else None
        reason = None if self.exact is None else find_reason(self.exact, index, errors=errors)
        if reason and reason.luck == "false alarm" and self.is_inexact:
            return replace(reason, luck="misfit")
        return reason

    @cached_property
    def layout(self) -> Layout:
        """One place for each node, for the whole run."""
        return self._layout_in(_TALL_FRAME if self.is_large else _SMALL_FRAME, _BADGE_WIDTH)

    @cached_property
    def wide_layout(self) -> Layout:
        """For two graphs, one above the other."""
        return self._layout_in(_WIDE_FRAME, _BADGE_WIDTH)

    def pane_layout(self, n_panes: int) -> Layout:
        """For finished graphs that stand side by side in the room of an explanation."""
        if n_panes == 1 or self.is_large:
            return self.layout
        return self._layout_in((_PANES_WIDTH // n_panes, _PANE_HEIGHT))

    def _layout_in(self, frame: tuple[int, int], least_width: int = 0) -> Layout:
        graphs = [
            graph for graph in (self.truth, self.result.graph, self.result.bang_graph) if graph is not None
        ]
        if sketch := self.lesson.model.sketch() if self.lesson else self.sketch:
            positions = dict(sketch.positions)
        else:
            positions = {name: (box.x, box.y) for name, box in layout_graph(self.result.graph).boxes.items()}
        edges = [key for graph in graphs for key in edge_keys(graph)]
        # Arrows that come and go need room too, and so do the arcs of the start.
        edges += [
            (u, "->", v) for index in self.result.trace.changes for u, v in _arrows(self.result.trace[index])
        ]
        if not self.is_crowded:
            edges += edge_keys(self.state_at(START).graph)
        return layout_at(fitted(positions, frame), dict.fromkeys(edges), least_width)

    @cached_property
    def mistakes(self) -> dict[int, Mistake]:
        """What was wrong, by position."""
        found = {} if self.truth is None else find_mistakes(self.result.trace, self.truth)
        return {index + 1: verdict for index, verdict in found.items()}

    @property
    def first_mistake(self) -> int | None:
        """Among the stops. A test that passes wrongly is no stop, but the change that follows from it is."""
        return min(self.mistakes.keys() & self._main_steps, default=None)

    @cached_property
    def notes(self) -> dict[int, Remark]:
        notes = [*self.lesson.notes, self.lesson.question.reveal] if self.lesson else []
        return {locate(note.at, self.result.trace) + 1: note for note in notes}

    @cached_property
    def stops(self) -> list[int]:
        if self.lesson and self.lesson.brief:
            return sorted({self.first, *self.notes, self.first_mistake or self.end, self.end})
        return self._main_steps

    @cached_property
    def _main_steps(self) -> list[int]:
        """Changes and the failures that lead up to them, treatments, a lesson's notes, and wrong answers."""
        trace = self.result.trace
        changes = (index + 1 for index in (*trace.changes, *motivating_failures(trace)))
        told = (
            at for at, step in enumerate(trace, 1) if isinstance(step, steps.CapReached | steps.Treatment)
        )
        silent = (at for at in self.mistakes if not getattr(trace[at - 1], "passed", False))
        return sorted({self.first, START, *changes, *told, *self.notes, *silent, self.end})

    @cached_property
    def tour(self) -> dict[int, str]:
        """The few positions that decide the graph, each with its reason."""
        return tour_of(self.result, self.first_mistake)

    @cached_property
    def phases(self) -> dict[str, int | None]:
        """The first position of each phase; None for one that this run does not have."""
        trace = self.result.trace
        return {
            "Search": START,
            "Pruning": trace.pruning_start + 1 if trace.pruning_start < trace.refinement_start else None,
            "Refinement": trace.refinement_start + 1 if trace.refinement_start < len(trace) else None,
            "Result": self.end,
        }

    def state_at(self, position: int) -> State:
        return (
            self.result.state
            if position == self.end
            else self.result.trace.state_at(max(position, START) - 1)
        )


@cache
def lesson_replay(name: str) -> Replay:
    lesson = lessons()[name]
    sketch, sampling = lesson.model.sketch(), lesson.sample
    if sampling.is_exact:
        frame, result = None, discover_oracle(sketch.graph, sampling.seed, weights=sketch.weights)
    else:
        frame = lesson.table()
        result = discover(frame, order="given", refine=lesson.refine)
    # A drawing stands for a model of straight lines.
    return Replay(result, frame, sketch.graph, None if lesson.curves else sketch, sampling, lesson)


def _arrows(step: steps.Step) -> tuple[Edge, ...]:
    return step.directed if isinstance(step, steps.RefinementMove) else certified_arrows(step)
