"""The two exceptions that callers are meant to catch."""

OUT_OF_MEMORY = "The computer ran out of memory. Use fewer rows or columns, or close other programs."


class InputError(ValueError):
    """The input cannot be used. The message names the cause, in words fit to show a user.

    Examples:
        >>> from bang_core import InputError, MixedGraph
        >>> try:
        ...     MixedGraph("ab", [("a", "b"), ("b", "a")])
        ... except InputError as error:
        ...     print(error)
        The directed edges form a cycle: a -> b -> a.
    """

    def __init__(self, message: str, flags: str = "") -> None:
        """`flags` would mend it in the command, which alone shows them."""
        super().__init__(message)
        self.flags = flags


class Cancelled(Exception):
    """The caller's `cancel` function asked a long run to stop.

    Examples:
        Another thread, or a timer, can set the event at any time.

        >>> import threading, numpy as np
        >>> from bang_core import Cancelled, discover
        >>> stop = threading.Event()
        >>> stop.set()
        >>> try:
        ...     discover(np.random.default_rng(0).exponential(size=(500, 3)), cancel=stop.is_set)
        ... except Cancelled:
        ...     print("stopped")
        stopped
    """
