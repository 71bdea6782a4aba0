"""What is analysed, and the simulated examples that ship with the dashboard."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import PurePath
from typing import Any

import pandas as pd

from bang_core.base.errors import InputError
from bang_core.base.resources import DATA_DIR
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.results.result import Result
from bang_core.results.run import discover, discover_oracle
from bang_core.tables.dataset import Data, Dataset

ROLES = ("groups", "time", "adjust", "weights", "limits", "without")
_EXAMPLES = DATA_DIR / "examples"


@dataclass(frozen=True)
class Oracle:
    """The arguments of `discover_oracle` that fix the model."""

    seed: int = 0
    weights: Mapping[Edge, float] | None = None


@dataclass(frozen=True, eq=False)
class Subject:
    """A table, the exact oracle of `truth`, or with neither the name of a saved result."""

    name: str
    frame: pd.DataFrame | None = None
    truth: MixedGraph | None = None
    note: str = ""
    oracle: Oracle | None = None
    design: tuple[str, ...] = ()
    """The columns of `frame` that hold groups, the time or covariates, and are not variables."""
    roles: Mapping[str, Any] = field(default_factory=dict)
    """Arguments of `discover`: the user's choice for the `ROLES`, and any assigned columns as `knowledge`."""
    data: Dataset | None = None
    """If `frame` was chosen from a larger table: that table, with the choices."""

    @property
    def table(self) -> Data:
        """What to give an analysis."""
        if self.frame is None:
            raise InputError("A saved result does not hold its data, so it cannot be run again.")
        return self.frame if self.data is None else self.data

    @property
    def can_run(self) -> bool:
        return self.frame is not None or self.oracle is not None

    def discover(self, **options: Any) -> Result:
        if self.oracle is not None and self.truth is not None:
            return discover_oracle(self.truth, self.oracle.seed, weights=self.oracle.weights, **options)
        return discover(self.table, **options)


@dataclass(frozen=True, eq=False)
class Analysis:
    dataset: Subject
    result: Result


@cache
def examples() -> dict[str, Subject]:
    """By short name. All sessions share these, so nothing may change them."""
    found = {}
    for name, entry in json.loads((_EXAMPLES / "index.json").read_text(encoding="utf-8")).items():
        frame = pd.read_csv(_EXAMPLES / f"{name}.csv")
        truth = (
            MixedGraph(frame.columns, entry["directed"], entry["bidirected"]) if "directed" in entry else None
        )
        found[name] = Subject(f"{entry['title']} (simulated)", frame, truth, entry["story"])
    return found


@cache
def first_example() -> Analysis:
    dataset = next(iter(examples().values()))
    return Analysis(dataset, dataset.discover())


def file_stem(name: str) -> str:
    stem = name.removesuffix(PurePath(name).suffix) if PurePath(name).suffix[1:].isalnum() else name
    return re.sub(r"\W+", "-", stem).strip("-").lower().removesuffix("-result") or "graph"
