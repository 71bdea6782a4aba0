"""The methods that a study can run: BANG's variants and the baselines, under one set of names."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from time import perf_counter
from typing import Any

import pandas as pd

from bang_core.base.errors import Cancelled
from bang_core.base.monitor import Cancel
from bang_core.baselines import METHODS, QUADRATIC_ROWS, Estimate, run_method
from bang_core.discovery.run import discover
from bang_core.preparing.treatments import Treatment
from bang_core.results.settings import Settings, TestName
from bang_core.results.steps import CapReached

_PAPER_HSIC_ROWS = 2000
_LONGEST_FAILURE = 300


@dataclass(frozen=True)
class Search:
    """One way to run BANG. Methods that share it are read off one run."""

    test: TestName
    as_published: bool = False
    """In the given column order, and with the paper's K."""


@dataclass(frozen=True)
class StudyMethod:
    label: str
    search: Search | None = None
    """None for a baseline."""
    refined: bool = False
    most_rows: int | None = None
    """A study leaves the method out at larger sample sizes."""
    default_alpha: float | None = Settings().alpha
    """None for a method with no tests."""

    def level(self, alpha: float | None) -> float | None:
        return self.default_alpha and (alpha or self.default_alpha)


STUDY_METHODS = {
    "refined": StudyMethod("BANG + refinement", Search("el"), refined=True),
    "bang": StudyMethod("BANG alone", Search("el")),
    "refined-hsic": StudyMethod("BANG (HSIC) + refinement", Search("hsic"), refined=True),
    "bang-hsic": StudyMethod("BANG (HSIC) alone", Search("hsic")),
    "paper-el": StudyMethod("Paper's BANG (EL)", Search("el", as_published=True)),
    "paper-hsic": StudyMethod(
        "Paper's BANG (HSIC)", Search("hsic", as_published=True), most_rows=_PAPER_HSIC_ROWS
    ),
    **{
        name: StudyMethod(
            method.label, most_rows=QUADRATIC_ROWS if method.quadratic else None, default_alpha=method.alpha
        )
        for name, method in METHODS.items()
    },
}


def is_installed(name: str) -> bool:
    return name not in METHODS or METHODS[name].available


@dataclass(frozen=True)
class Answer:
    estimate: Estimate
    caps: tuple[str, ...] = ()


@dataclass(frozen=True)
class Problem:
    """One simulated table, and what the methods are told about it."""

    frame: pd.DataFrame
    published_moment: int
    """The paper knows the errors, and takes K = 3 if they are skewed and K = 4 if not."""
    alpha: float | None
    seed: int


def run_methods(names: Sequence[str], problem: Problem, cancel: Cancel | None) -> dict[str, Answer | str]:
    """Each method's answer or, if it failed, the reason."""
    answers: dict[str, Answer | str] = {}
    for name in names:
        if name in answers:
            continue
        search = STUDY_METHODS[name].search
        group = [other for other in names if search and STUDY_METHODS[other].search == search] or [name]
        try:
            if search is None:
                estimate = run_method(
                    name, problem.frame, alpha=problem.alpha, seed=problem.seed, cancel=cancel
                )
                answers[name] = Answer(estimate)
            else:
                answers.update(_run_bang(group, search, problem, cancel))
        except Cancelled:
            raise
        except Exception as error:
            if len(group) == 1:
                answers[name] = failure_text(error)
            else:
                # A row must not depend on which other methods were asked for.
                for alone in group:
                    answers.update(run_methods([alone], problem, cancel))
    return answers


def failure_text(error: Exception) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())[:_LONGEST_FAILURE]


def _run_bang(
    names: Sequence[str], search: Search, problem: Problem, cancel: Cancel | None
) -> Mapping[str, Answer]:
    options: dict[str, Any] = {"test": search.test, "alpha": STUDY_METHODS[names[0]].level(problem.alpha)}
    if search.as_published:
        options |= {"order": "given", "moment": problem.published_moment}
    refining: list[float] = []

    def note_refinement(_: float, message: str) -> None:
        if not refining and message.startswith("Refining"):
            refining.append(perf_counter())

    refine = any(STUDY_METHODS[name].refined for name in names)
    started = perf_counter()
    result = discover(problem.frame, refine=refine, progress=note_refinement, cancel=cancel, **options)
    ended = perf_counter()
    steps = list(result.trace)
    if refine and isinstance(steps[0], Treatment) and len(names) > 1:
        # BANG saw the prepared table in that run, and alone it gets the table as it stands.
        return {name: _run_bang([name], search, problem, cancel)[name] for name in names}
    whole = Answer(Estimate("graph", result.graph, seconds=ended - started), _caps(steps))
    alone = Answer(
        Estimate("graph", result.bang_graph, seconds=min([*refining, ended]) - started),
        _caps(steps[: result.trace.refinement_start]),
    )
    return {name: whole if STUDY_METHODS[name].refined else alone for name in names}


def _caps(steps: Iterable[object]) -> tuple[str, ...]:
    return tuple(step.cap for step in steps if isinstance(step, CapReached))
