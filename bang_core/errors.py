"""The two exceptions that callers are meant to catch."""

OUT_OF_MEMORY = "The computer ran out of memory. Use fewer rows or columns, or close other programs."


class InputError(ValueError):
    """The input cannot be used. The message names the cause, in words fit to show a user."""


class Cancelled(Exception):
    """The caller's `cancel` function asked a long run to stop."""
