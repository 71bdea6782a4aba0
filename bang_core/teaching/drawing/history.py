"""The drawing that one user is editing, with undo and redo."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from threading import Lock

from bang_core.base.errors import InputError
from bang_core.teaching.drawing.sketch import Sketch

_UNDO_DEPTH = 200


@dataclass
class History:
    sketch: Sketch
    past: list[Sketch] = field(default_factory=list)
    future: list[Sketch] = field(default_factory=list)
    refusal: str = ""
    """Why the last edit was not made; empty if it was."""
    handled: int = 0
    """The number of the canvas's last edit that has been dealt with."""
    is_fresh: bool = True
    """Whether the browser has yet to say what was drawn before this session."""
    _lock: Lock = field(default_factory=Lock, repr=False, compare=False)

    def once(self, serial: int, action: Callable[[], None]) -> None:
        """Do a numbered action unless it has been done. Quick clicks make script runs overlap, in threads."""
        with self._lock:
            if serial > self.handled:
                action()
                self.handled, self.is_fresh = serial, False

    def restore(self, earlier: Callable[[], Sketch]) -> None:
        """If a model has been handed over since, the earlier drawing is what Undo goes back to."""
        if not self.past:
            self.edit(lambda _: earlier())
            return
        with suppress(InputError):
            self.past[0] = earlier()

    def edit(self, change: Callable[[Sketch], Sketch]) -> None:
        """Make a change, or keep the drawing as it is and note why."""
        try:
            changed = change(self.sketch)
        except InputError as error:
            self.refusal = str(error)
            return
        self.refusal = ""
        if changed != self.sketch or changed.graph.nodes != self.sketch.graph.nodes:
            self.past = [*self.past[1 - _UNDO_DEPTH :], self.sketch]
            self.sketch, self.future = changed, []

    def undo(self) -> None:
        self._travel(self.past, self.future)

    def redo(self) -> None:
        self._travel(self.future, self.past)

    def _travel(self, origin: list[Sketch], destination: list[Sketch]) -> None:
        self.refusal = ""
        if origin:
            destination.append(self.sketch)
            self.sketch = origin.pop()
