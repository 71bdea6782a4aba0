"""Work in a background thread, which stops when asked to or when nobody is left to want it."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Any, Literal

from bang_core.base.errors import Cancelled, InputError

GRACE_SECONDS = 5.0
"""How long a browser may be away, as when its connection drops for a moment, before its work stops."""

Status = Literal["running", "done", "failed", "cancelled"]

_log = logging.getLogger(__name__)


class Worker:
    """Starts `work(progress=, cancel=)` at once. `is_wanted` says whether the user is still there."""

    def __init__(
        self, work: Callable[..., Any], is_wanted: Callable[[], bool], grace_seconds: float = GRACE_SECONDS
    ) -> None:
        self.status: Status = "running"
        self.value: Any = None
        self.error: Exception | None = None
        self.fraction = 0.0
        self.message = ""
        self.started = self._last_wanted = time.monotonic()
        self.cancel_requested = False
        self._is_wanted = is_wanted
        self._grace_seconds = grace_seconds
        self._thread = threading.Thread(target=self._run, args=(work,), name="bang-worker", daemon=True)
        self._thread.start()

    def cancel(self) -> None:
        self.cancel_requested = True

    def wait(self, seconds: float) -> None:
        self._thread.join(seconds)

    def _run(self, work: Callable[..., Any]) -> None:
        try:
            self.value = work(progress=self._report, cancel=self._should_stop)
        except Cancelled:
            self.status = "cancelled"
        except Exception as error:
            if not isinstance(error, InputError):
                _log.exception("Background work failed")
            self.error = error
            self.status = "failed"
        else:
            self.status = "done"

    def _report(self, fraction: float, message: str) -> None:
        self.fraction = min(max(fraction, 0.0), 1.0)
        self.message = message

    def _should_stop(self) -> bool:
        now = time.monotonic()
        if self._is_wanted():
            self._last_wanted = now
        elif now - self._last_wanted >= self._grace_seconds:
            self.cancel()
        return self.cancel_requested
