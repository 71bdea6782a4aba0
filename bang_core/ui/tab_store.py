"""The server's memory of what each tab had open, within limits on its age, number and size."""

import gc
import logging
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from secrets import token_urlsafe
from types import FrameType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np
import pandas as pd

from bang_core.base.limits import MEGABYTE

MOST_TABS = 20
MOST_BYTES = 2048 * MEGABYTE
HOURS_KEPT = 12
_SWEEP_SECONDS = 10.0
_CODE = (type, ModuleType, FunctionType, MethodType, FrameType)


@dataclass(eq=False)
class Family:
    """A tab, and all that came from it by reloading or duplicating. They are forgotten together."""

    name: str = field(default_factory=lambda: token_urlsafe(9))
    is_forgotten: bool = False


@dataclass(eq=False)
class Held:
    values: dict[str, Any]
    family: Family
    is_open: Callable[[], bool]
    """Whether the tab is still connected."""
    used: float = field(default_factory=time.time)
    n_bytes: int | None = None
    """Measured by the next sweep, so that no click waits for it."""


class TabStore:
    """From the first tab on, a thread sweeps it, so that the limits hold on an idle server too."""

    def __init__(self, after_sweep: Callable[[], None] = lambda: None) -> None:
        self._held: dict[str, Held] = {}
        self._lock = threading.Lock()
        self._after_sweep = after_sweep
        self._sweeper: threading.Thread | None = None

    def __len__(self) -> int:
        return len(self._held)

    def get(self, ticket: str) -> Held | None:
        return self._held.get(ticket)

    def put(self, ticket: str, held: Held) -> None:
        with self._lock:
            self._held.pop(ticket, None)
            if not held.family.is_forgotten:
                self._held[ticket] = held
            for oldest in list(self._held)[:-MOST_TABS]:
                del self._held[oldest]
            if self._sweeper is None:
                self._sweeper = threading.Thread(target=self._keep_sweeping, name="tab-sweeper", daemon=True)
                self._sweeper.start()

    def drop(self, ticket: str) -> None:
        with self._lock:
            self._held.pop(ticket, None)

    def forget(self, family: Family) -> None:
        with self._lock:
            family.is_forgotten = True
            self._held = {ticket: held for ticket, held in self._held.items() if held.family is not family}

    def sweep(self) -> None:
        """The tabs that were used last get the room. One that is too large for what is left goes alone."""
        with self._lock:
            tabs = list(self._held.items())
        room = MOST_BYTES
        for ticket, held in reversed(tabs):
            if held.n_bytes is None:
                held.n_bytes = size_of(held.values)
            if held.n_bytes <= room and time.time() - held.used < 3600 * HOURS_KEPT:
                room -= held.n_bytes
                continue
            with self._lock:
                if self._held.get(ticket) is held:
                    del self._held[ticket]

    def _keep_sweeping(self) -> None:
        while True:
            time.sleep(_SWEEP_SECONDS)
            try:
                self.sweep()
                self._after_sweep()
            except Exception:
                # A page may change a table while it is measured. The next sweep must still come.
                logging.getLogger(__name__).exception("Old tabs could not be swept this time.")


def size_of(value: object) -> int:
    """About how many bytes `value` keeps alive. Tables that share columns count in full."""
    total, seen, waiting = 0, {}, [value]
    while waiting:
        each = waiting.pop()
        if id(each) in seen or isinstance(each, _CODE):
            continue
        seen[id(each)] = each
        if isinstance(each, pd.DataFrame | pd.Series | pd.Index):
            total += int(np.sum(each.memory_usage(deep=True)))
        else:
            total += sys.getsizeof(each)
            waiting += [each.base] if isinstance(each, np.ndarray) else gc.get_referents(each)
    return total
