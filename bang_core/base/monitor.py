"""Progress reports and cancellation, shared by everything that can run for long."""

from collections.abc import Callable
from dataclasses import dataclass

from bang_core.base.arguments import check_type
from bang_core.base.errors import Cancelled

Progress = Callable[[float, str], None]
"""Receives the share of the work done (0 to 1) and a short description."""

Cancel = Callable[[], bool]
"""Polled often; the run raises `Cancelled` once it returns true."""


@dataclass(frozen=True)
class Monitor:
    """A run's two optional callbacks."""

    progress: Progress | None = None
    cancel: Cancel | None = None

    def __post_init__(self) -> None:
        for name, callback in vars(self).items():
            check_type(name, callback, Callable | None, "a function or None")

    def check(self) -> None:
        if self.cancel is not None and self.cancel():
            raise Cancelled

    def report(self, fraction: float, message: str) -> None:
        self.check()
        if self.progress is not None:
            self.progress(fraction, message)

    def portion(self, start: float, end: float) -> "Monitor":
        """A monitor for one stage of the run, which covers the progress from `start` to `end`."""
        return Monitor(lambda done, message: self.report(start + done * (end - start), message), self.cancel)
