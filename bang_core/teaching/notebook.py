"""A run's steps in a notebook, one at a time. The HTML is complete in itself, and needs no script."""

from collections.abc import Iterator
from dataclasses import dataclass
from uuid import uuid4

import pandas as pd
from markupsafe import Markup

from bang_core.base.arguments import check_choice, check_type, is_whole
from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.graph.comparison import check_same_variables
from bang_core.graph.drawing.styles import draw
from bang_core.graph.drawing.svg import drawing_to_svg
from bang_core.graph.mixed_graph import MixedGraph, check_graph
from bang_core.results.result import Result
from bang_core.tables.frames import as_frame
from bang_core.teaching.lessons.catalog import lessons
from bang_core.teaching.markup import join, tag
from bang_core.teaching.narration.bookends import story
from bang_core.teaching.narration.explanation import step_text, told_at, view_text
from bang_core.teaching.narration.why import reason_name
from bang_core.teaching.replay.pictures import Picture, true_picture, working_picture
from bang_core.teaching.replay.run import START, Replay, lesson_replay
from bang_core.teaching.style import NOTEBOOK_CSS

_MOST_SLIDES = 60


class Walkthrough:
    """BANG's reasoning, one step at a time, for a notebook.

    BANG starts with every pair of variables unexplained. It *screens* out the pairs whose residuals are
    independent, *certifies* a cause when subtracting its effect leaves an independent residual, and last
    *prunes* the arrows that are only indirect. As the last line of a cell, a walkthrough shows the main
    steps with Back and Next buttons: the graph, a sentence, the evidence and the mathematics. `walk[k]` is
    step k alone, numbered as on the dashboard: 0 is the start, and -1 the result.

    Args:
        result: a run of `discover` or `discover_oracle`.
        frame: the data that it was found from. Without it there are no plots.
        truth: the true graph, if it is known. Wrong decisions are then marked, and each test gets its reason.

    Example:
        >>> from bang_core import MixedGraph, Walkthrough, discover_oracle
        >>> truth = MixedGraph(["rain", "grass"], directed=[("rain", "grass")])
        >>> walk = Walkthrough(discover_oracle(truth), truth=truth)
        >>> for step in walk:
        ...     print(step.headline)
        At the start, anything could be connected
        Screen rain and grass: still dependent
        Try grass → rain: the certificate fails
        Try rain → grass: the certificate holds
        Certified: rain → grass
        Is the arrow rain → grass needed? Yes
        The result: 1 direct effect and 0 confounded pairs
        >>> walk[2].reason
        'reversed'

    Source:
        Wang and Drton, Causal Discovery with Unobserved Confounding and Non-Gaussian Data, Algorithms 1 to 4.
    """

    def __init__(
        self, result: Result, frame: pd.DataFrame | Array | None = None, *, truth: MixedGraph | None = None
    ) -> None:
        check_type("result", result, Result, "the Result of discover")
        if truth is not None:
            check_graph(truth, "truth")
            check_same_variables(result.nodes, truth.nodes)
        if frame is not None:
            result.standardized(frame)  # Refuses other data now, not when the cell is drawn.
        self._replay = Replay(result, None if frame is None else as_frame(frame), truth)

    @classmethod
    def lesson(cls, name: str) -> "Walkthrough":
        """One of the dashboard's lessons, with its notes, by the name in its link: "pruning", for one."""
        check_choice("lesson", name, lessons())
        walk = cls.__new__(cls)
        walk._replay = lesson_replay(name)
        return walk

    def __len__(self) -> int:
        return self._replay.end + 1

    def __getitem__(self, position: int) -> "ShownStep":
        if not is_whole(position, -len(self)) or position >= len(self):
            raise InputError(
                f"The steps are 0 (the start) to {len(self) - 1} (the result), not {position!r}."
            )
        return ShownStep(self._replay, int(position) % len(self))

    def __iter__(self) -> Iterator["ShownStep"]:
        return (self[position] for position in range(len(self)))

    def __repr__(self) -> str:
        return f"<Walkthrough of {len(self._replay.result.trace)} steps>"

    def _repr_html_(self) -> str:
        replay, group = self._replay, uuid4().hex
        stops = [position for position in replay.stops if position >= START]
        shown = stops if len(stops) <= _MOST_SLIDES else [*stops[: _MOST_SLIDES - 1], replay.end]
        slides = []
        for number, position in enumerate(shown):
            buttons = (
                tag("label", word, **{"for": f"{group}-{to}"} if 0 <= to < len(shown) else {"cls": "off"})
                for word, to in (("‹ Back", number - 1), ("Next ›", number + 1))
            )
            switch = Markup('<input type="radio" name="{0}" id="{0}-{1}" aria-label="Step {2}"{3}>').format(
                group, number, position, " checked" * (number == 0)
            )
            slides += [switch, self[position].slide(*buttons)]
        if len(shown) < len(stops):
            slides.append(tag("p", f"Steps after {shown[-2]} are skipped here. Show one with walk[k]."))
        return _framed(story(replay.lesson) if replay.lesson else "", *slides)


@dataclass(frozen=True, repr=False)
class ShownStep:
    _replay: Replay
    position: int

    @property
    def headline(self) -> str:
        return told_at(self._replay, self.position).headline.striptags()

    @property
    def reason(self) -> str | None:
        """The name of the true reason for a test's answer; None without a test or a true graph."""
        return reason_name(self._replay, self.position - 1)

    def __repr__(self) -> str:
        return f"<Step {self.position}: {self.headline}>"

    def _repr_html_(self) -> str:
        return _framed(self.slide())

    def slide(self, *buttons: Markup) -> Markup:
        replay, position = self._replay, self.position
        place = {START: "Start", replay.end: "Result"}.get(position, f"Step {position} of {replay.end - 1}")
        parts = [self._row(working_picture(replay, position), step_text(replay, position))]
        if self.reason:
            why = self._row(true_picture(replay, position), view_text(replay, position, "Why?"))
            parts.append(tag("details", tag("summary", "Why?"), why))
        maths = tag("div", view_text(replay, position, "Mathematics"), cls="panel")
        parts.append(tag("details", tag("summary", "Mathematics"), maths))
        return tag("section", tag("nav", *buttons, tag("span", place)), *parts)

    def _row(self, picture: Picture, text: Markup) -> Markup:
        drawing = draw(picture.graph, self._replay.layout, nodes=picture.nodes, edges=picture.edges)
        key = tag("p", f"→ {picture.arrows}; dashed ↔ {picture.arcs}")
        figure = tag("div", Markup(drawing_to_svg(drawing, legend=False)), key, cls="picture")
        return tag("div", figure, tag("div", text, cls="panel"), cls="pair")


def _framed(*content: object) -> str:
    return str(join([tag("style", Markup(NOTEBOOK_CSS)), tag("div", *content, cls="bang-steps")]))
