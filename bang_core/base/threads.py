"""Keeps BLAS on one thread during a run.

The products here are small, so extra threads only wait on each other, and one thread gives the same
rounding on any number of cores.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController


class _SharedLimit:
    """The limit is global to the process, so the last of several overlapping runs is the one to lift it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._runs = 0
        self._limit = ExitStack()

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if self._runs == 0:
                self._limit.enter_context(_controller().limit(limits=1, user_api="blas"))
            self._runs += 1
        try:
            yield
        finally:
            with self._lock:
                self._runs -= 1
                if self._runs == 0:
                    self._limit.close()


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()


one_blas_thread = _SharedLimit()
