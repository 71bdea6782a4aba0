"""The choices behind a discovery run."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any, Literal

import pandas as pd

from bang_core.base.arguments import check_alpha, check_choice, check_type, is_whole
from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.tables.dataset import Dataset, dataset_of
from bang_core.tables.design.study_design import StudyDesign
from bang_core.tables.preparing.treatments import AUTOMATIC
from bang_core.tables.selection import Selection

TestName = Literal["el", "hsic", "oracle"]
Order = Literal["canonical", "given"]
Moment = int | Literal["auto"]

MAX_MOMENT = 8
DEFAULT_MAX_SET_SIZE = 7
DEFAULT_MAX_TESTS = 10_000
DEFAULT_MAX_EVALUATIONS = 150_000
_CAPS = ("max_set_size", "max_tests", "max_evaluations")


@dataclass(frozen=True)
class Settings:
    """What was asked for. The moment that "auto" chose is `Result.moment`."""

    test: TestName = "el"
    moment: Moment = "auto"
    alpha: float = 0.01
    refine: bool = True
    order: Order = "canonical"
    max_set_size: int | None = DEFAULT_MAX_SET_SIZE
    max_tests: int | None = DEFAULT_MAX_TESTS
    knowledge: Knowledge | None = None
    max_evaluations: int | None = DEFAULT_MAX_EVALUATIONS
    groups: str | tuple[str, ...] | None = None
    """One name, or several for nested groups. `group_columns` is always a tuple."""
    time: str | None = None
    adjust: tuple[str, ...] = ()
    without: tuple[str, ...] = ()
    weights: str | None = None
    limits: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.test not in ("el", "hsic", "oracle"):
            raise InputError(f"The test must be 'el' or 'hsic', not {self.test!r}.")
        if self.order not in ("canonical", "given"):
            raise InputError(f"The order must be 'canonical' or 'given', not {self.order!r}.")
        if str(self.moment) != "auto" and not (is_whole(self.moment, 3) and int(self.moment) <= MAX_MOMENT):
            raise InputError(
                f"The moment must be 'auto' or a whole number from 3 to {MAX_MOMENT}, not {self.moment!r}."
            )
        check_alpha(self.alpha)
        if self.refine not in (True, False):
            raise InputError(f"refine must be True or False, not {self.refine!r}.")
        check_type("Prior knowledge", self.knowledge, Knowledge | None, "a Knowledge")
        for name in _CAPS:
            if (cap := getattr(self, name)) is not None and not is_whole(cap, 1):
                raise InputError(f"{name} must be a whole number of at least 1, or None, not {cap!r}.")
        # NumPy's scalars are accepted, and stored as Python's so that they can be saved.
        for name, plain in {"alpha": float, "moment": int, **dict.fromkeys(_CAPS, int)}.items():
            if isinstance(value := getattr(self, name), Real):
                object.__setattr__(self, name, plain(value))
        object.__setattr__(self, "refine", bool(self.refine))
        object.__setattr__(self, "groups", as_groups(self.groups))
        for name in ("time", "weights"):
            check_type(name, getattr(self, name), str | None, "the name of a column")
        for name in ("adjust", "without", "limits"):
            object.__setattr__(self, name, as_words(name, getattr(self, name)))
        for kind in self.without:
            check_choice("treatment", kind, AUTOMATIC)

    @property
    def automatic(self) -> tuple[str, ...]:
        """The treatments that the run may apply by itself."""
        return tuple(kind for kind in AUTOMATIC if self.refine and kind not in self.without)

    @property
    def group_columns(self) -> tuple[str, ...]:
        """Outermost first."""
        return as_words("groups", self.groups)

    @property
    def assigned(self) -> tuple[str, ...]:
        return self.knowledge.assigned if self.knowledge else ()

    @property
    def design_columns(self) -> tuple[str, ...]:
        """The columns that are used but are not nodes."""
        names = (*self.group_columns, self.time, *self.adjust, self.weights)
        return tuple(dict.fromkeys(name for name in names if name is not None))

    def dataset(
        self,
        data: pd.DataFrame | Array,
        selection: Selection | None = None,
        design: StudyDesign | None = None,
        **more: Any,
    ) -> Dataset:
        roles = {
            name: getattr(self, name)
            for name in ("groups", "time", "adjust", "weights", "limits", "assigned")
        }
        return dataset_of(data, selection, design=design, **roles, **more)

    def keywords(self) -> dict[str, Any]:
        """The arguments that make `discover` repeat the run."""
        return {field.name: getattr(self, field.name) for field in fields(self)}


def as_groups(given: object) -> str | tuple[str, ...] | None:
    names = as_words("groups", given)
    return names if len(names) > 1 else next(iter(names), None)


def as_words(name: str, given: object) -> tuple[str, ...]:
    words = () if given is None else [given] if isinstance(given, str) else given
    listed = list(words) if isinstance(words, Iterable) else [words]
    if not all(isinstance(word, str) for word in listed):
        raise InputError(f"{name} must be a name or a list of names, not {given!r}.")
    return tuple(dict.fromkeys(map(str, listed)))
