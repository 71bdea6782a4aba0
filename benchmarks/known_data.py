"""Tables with a known answer. Other people's are read from the folder that `BANG_KNOWN_DIR` names.

It has a folder for each set, with `data.csv` and `truth.json`, and folders of pairs with a `meta.csv`.
docs/benchmarks.md gives the layout and the sources. None of it is part of the project.
"""

import json
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from bang_core.base.errors import InputError
from bang_core.graph.mixed_graph import Edge
from bang_core.simulation.faults import Problem

Kind = Literal["graph", "tiers", "pair"]

_SISTERS = {"fmrifb": "netsim"}


@dataclass(frozen=True)
class Truth:
    """A whole graph, which may have feedback; or else only tiers, earliest first."""

    arrows: frozenset[Edge] = frozenset()
    arcs: frozenset[frozenset[str]] = frozenset()
    tiers: dict[str, int] = field(default_factory=dict)

    def right(self, first: str, second: str, relation: str) -> bool | None:
        """None if it is not known. With tiers alone, an arrow is right if it runs forward across them."""
        if self.tiers:
            step = self.tiers[second] - self.tiers[first] if {first, second} <= self.tiers.keys() else 0
            return (step > 0) == (relation == "->") if step and relation in ("->", "<-") else None
        holds = {
            "->": (first, second) in self.arrows,
            "<-": (second, first) in self.arrows,
            "<->": frozenset((first, second)) in self.arcs,
        }
        if holds["->"] and holds["<-"]:
            return relation != "none"
        return holds.get(relation, not any(holds.values()))


@dataclass(frozen=True, eq=False)
class Case:
    name: str
    family: str
    frame: pd.DataFrame
    truth: Truth
    declared: dict[str, Any] = field(default_factory=dict)
    """Arguments of `discover`: the groups, the time and any knowledge."""
    kind: Kind = "graph"
    weight: float = 1.0

    @classmethod
    def of(cls, name: str, family: str, problem: Problem) -> "Case":
        truth = Truth(frozenset(problem.graph.directed), frozenset(map(frozenset, problem.graph.bidirected)))
        knowledge = {"knowledge": problem.knowledge} if problem.knowledge else {}
        return cls(name, family, problem.frame, truth, {**problem.design, **knowledge})

    @property
    def kin(self) -> str:
        """Families that are so alike that they are left out of a fit together."""
        return "pairs" if self.kind == "pair" else _SISTERS.get(self.family, self.family)

    @property
    def variables(self) -> pd.DataFrame:
        return self.frame.drop(
            columns=[self.declared[role] for role in ("groups", "time") if role in self.declared]
        )

    def row(self, method: str) -> dict[str, object]:
        """The start of a recorded row."""
        return {key: getattr(self, key) for key in ("name", "family", "kind", "weight")} | {"method": method}


def known_folder() -> Path:
    folder = Path(os.environ.get("BANG_KNOWN_DIR", ""))
    if "BANG_KNOWN_DIR" not in os.environ or not any(folder.glob("*/truth.json")):
        raise InputError("Set BANG_KNOWN_DIR to a folder of data with known graphs: see docs/benchmarks.md.")
    return folder


def known_cases() -> list[Case]:
    """All but the sets whose truth is of delayed effects."""
    folder = known_folder()
    sets = (case for path in sorted(folder.glob("*/truth.json")) for case in _set(path))
    return [*sets, *(case for path in sorted(folder.glob("*/meta.csv")) for case in _pairs(path))]


def _set(path: Path) -> Iterator[Case]:
    known, name = json.loads(path.read_text(encoding="utf-8")), path.parent.name
    if known.get("lagged"):
        return
    frame = pd.read_csv(path.with_name("data.csv"))
    declared = {role: known[role] for role in ("groups", "time") if known.get(role)}
    if known["complete"]:
        truth = Truth(
            frozenset(map(tuple, known["directed"])), frozenset(map(frozenset, known["bidirected"]))
        )
    else:
        truth = Truth(tiers={node: index for index, tier in enumerate(known["tiers"]) for node in tier})
    yield Case(name, name.split("_")[0], frame, truth, declared, "graph" if known["complete"] else "tiers")


def _pairs(listing: Path) -> Iterator[Case]:
    for name, direction, weight in pd.read_csv(listing).itertuples(index=False):
        frame = pd.read_csv(listing.with_name(f"{name}.csv"))
        cause, effect = frame.columns[:: 1 if direction == "x->y" else -1]
        truth = Truth(frozenset({(cause, effect)}))
        yield Case(name, listing.parent.name, frame, truth, kind="pair", weight=weight)
