"""Checks on the arguments of public functions, so that a slip is refused in the same words everywhere."""

from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

from bang_core.base.errors import InputError


def is_whole(value: object, least: int) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= least


def check_whole(name: str, value: object, least: int) -> None:
    if not is_whole(value, least):
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")


def check_alpha(alpha: object) -> None:
    if not isinstance(alpha, Real) or not 0 < float(alpha) < 1:
        raise InputError(f"The test level (alpha) must lie between 0 and 1, not {alpha!r}.")


def check_choice(noun: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"There is no {noun} {value!r}. Choose from {', '.join(choices)}.")


def check_type(name: str, value: object, kind: Any, wanted: str) -> None:
    """`kind` is as for `isinstance`, and `wanted` says it in words."""
    if not isinstance(value, kind):
        raise InputError(f"{name} must be {wanted}, not {type(value).__name__}.")
