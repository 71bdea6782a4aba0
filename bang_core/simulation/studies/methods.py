"""The methods that a study can run: BANG's variants and the baselines, under one set of names."""

from dataclasses import dataclass
from time import perf_counter
from typing import Any

import pandas as pd

from bang_core.base.errors import Cancelled
from bang_core.base.monitor import Cancel, Monitor
from bang_core.discovery.record.settings import Settings, TestName
from bang_core.discovery.run import search
from bang_core.simulation.baselines import METHODS, QUADRATIC_ROWS, Estimate, run_method
from bang_core.tables.dataset import dataset_of

_PAPER_HSIC_ROWS = 2000
_LONGEST_FAILURE = 300


@dataclass(frozen=True)
class StudyMethod:
    label: str
    test: TestName | None = None
    """None for a baseline."""
    refined: bool = False
    as_published: bool = False
    """In the given column order, and with the paper's K."""
    most_rows: int | None = None
    """A study leaves the method out at larger sample sizes."""
    default_alpha: float | None = Settings().alpha
    """None for a method with no tests."""

    def level(self, alpha: float | None) -> float | None:
        return self.default_alpha and (alpha or self.default_alpha)


STUDY_METHODS = {
    "refined": StudyMethod("BANG + refinement", "el", refined=True),
    "bang": StudyMethod("BANG alone", "el"),
    "refined-hsic": StudyMethod("BANG (HSIC) + refinement", "hsic", refined=True),
    "bang-hsic": StudyMethod("BANG (HSIC) alone", "hsic"),
    "paper-el": StudyMethod("Paper's BANG (EL)", "el", as_published=True),
    "paper-hsic": StudyMethod("Paper's BANG (HSIC)", "hsic", as_published=True, most_rows=_PAPER_HSIC_ROWS),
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
class Output:
    estimate: Estimate
    caps: tuple[str, ...] = ()


@dataclass(frozen=True)
class MethodInput:
    """One simulated table, and what the methods are told about it."""

    frame: pd.DataFrame
    published_moment: int
    """The paper knows the errors, and takes K = 3 if they are skewed and K = 4 if not."""
    alpha: float | None
    seed: int


def answer_of(name: str, problem: MethodInput, cancel: Cancel | None) -> Output | str:
    """The method's answer or, if it failed, the reason."""
    try:
        if name not in METHODS:
            return _run_bang(STUDY_METHODS[name], problem, cancel)
        return Output(run_method(name, problem.frame, alpha=problem.alpha, seed=problem.seed, cancel=cancel))
    except Cancelled:
        raise
    except Exception as error:
        return failure_text(error)


def failure_text(error: Exception) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())[:_LONGEST_FAILURE]


def _run_bang(method: StudyMethod, problem: MethodInput, cancel: Cancel | None) -> Output:
    options: dict[str, Any] = {"test": method.test, "alpha": method.level(problem.alpha)}
    if method.as_published:
        options |= {"order": "given", "moment": problem.published_moment}
    started = perf_counter()
    result = search(
        dataset_of(problem.frame), Settings(refine=method.refined, **options), Monitor(None, cancel)
    )
    estimate = Estimate("graph", result.graph, seconds=perf_counter() - started)
    return Output(estimate, tuple(step.cap for step in result.caps_reached))
