"""A value that is worked out when it is first asked for."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

_Value = TypeVar("_Value")


class Deferred(Generic[_Value]):
    """It then lets go of all that the work needed. It is compared and pickled by its value."""

    def __init__(self, work: Callable[[], _Value]) -> None:
        self._work = work

    @staticmethod
    def of(value: _Value) -> "Deferred[_Value]":
        return Deferred(lambda: value)

    @property
    def value(self) -> _Value:
        value = self._work()
        self._work = lambda: value
        return value

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Deferred) and self.value == other.value)

    def __hash__(self) -> int:
        return 0

    def __reduce__(self) -> tuple[Any, ...]:
        return Deferred.of, (self.value,)
