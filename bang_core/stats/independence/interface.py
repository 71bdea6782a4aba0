"""What every independence test offers to the search."""

from dataclasses import dataclass
from typing import Protocol, TypeVar

from bang_core.base.arrays import Array


@dataclass(frozen=True, slots=True)
class Outcome:
    """One test's answer."""

    statistic: float
    """Infinite when the data rule independence out altogether."""
    p_value: float
    df: int | None = None
    """Degrees of freedom of the chi-squared reference, for a test that has one."""
    at_least: bool = False
    """The solve stopped once rejection was certain: `statistic` is a lower bound, `p_value` an upper one."""
    note: str = ""
    """Why the test failed without an ordinary statistic; otherwise empty."""


Prepared = TypeVar("Prepared")


class IndependenceTest(Protocol[Prepared]):
    """Tests whether one or more residuals are jointly independent of another.

    A residual takes part in many tests, so the work that depends on it alone is done once, by `prepare`.
    """

    def prepare(self, residual: Array) -> Prepared: ...

    def test(self, others: list[Prepared], target: Prepared) -> Outcome: ...
