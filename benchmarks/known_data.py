"""Other people's data with a known graph, read from the folder that `BANG_KNOWN_DIR` names.

It has a folder for each set, with `data.csv` and `truth.json`, and `pairs/` for the Tübingen pairs.
docs/benchmarks.md gives the layout and the sources. None of it is part of the project.
"""

import json
import os
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from bang_core.base.errors import InputError
from bang_core.graph.mixed_graph import MixedGraph

PAIRS = "pairs"
UNDECLARED = "undeclared"


@dataclass(frozen=True, eq=False)
class Case:
    """A table and what is known of its graph."""

    name: str
    family: str
    frame: pd.DataFrame
    graph: MixedGraph | None
    design: dict[str, str] = field(default_factory=dict)
    tiers: dict[str, int] = field(default_factory=dict)
    """With no graph: each variable's tier, earliest first."""
    weight: float = 1.0

    def right(self, first: str, second: str, relation: str) -> bool | None:
        """None if it is not known. With tiers alone, an arrow is right if it runs forward across them."""
        if self.graph is not None:
            return self.graph.relation(first, second) == relation
        step = self.tiers[second] - self.tiers[first]
        return (step > 0) == (relation == "->") if step and relation in ("->", "<-") else None

    def undeclared(self) -> "Case":
        """As a user would bring it who has no column for its groups or time."""
        frame = self.frame.drop(columns=list(self.design.values()))
        return replace(self, name=f"{self.family} {self.name}", family=UNDECLARED, frame=frame, design={})


def known_cases() -> list[Case]:
    folder = Path(os.environ.get("BANG_KNOWN_DIR", ""))
    if "BANG_KNOWN_DIR" not in os.environ or not (truths := sorted(folder.glob("*/truth.json"))):
        raise InputError("Set BANG_KNOWN_DIR to a folder of data with known graphs: see docs/benchmarks.md.")
    cases = [_set(truth.parent) for truth in truths]
    if (listing := folder / PAIRS / "meta.csv").is_file():
        for name, direction, weight in pd.read_csv(listing).itertuples(index=False):
            frame = pd.read_csv(folder / PAIRS / f"{name}.csv")
            cause, effect = frame.columns[:: 1 if direction == "x->y" else -1]
            cases.append(
                Case(name, PAIRS, frame, MixedGraph(frame.columns, [(cause, effect)]), weight=weight)
            )
    return cases


def _set(folder: Path) -> Case:
    truth, frame = (
        json.loads((folder / "truth.json").read_text(encoding="utf-8")),
        pd.read_csv(folder / "data.csv"),
    )
    design = {"groups": truth["groups"]} if "groups" in truth else {}
    if not truth["complete"]:
        tiers = {name: index for index, tier in enumerate(truth["tiers"]) for name in tier}
        return Case(folder.name, "tiers", frame, None, design, tiers)
    graph = MixedGraph(frame.columns.drop(list(design.values())), truth["directed"], truth["bidirected"])
    family = folder.name.split("_")[0]
    return Case(
        folder.name, folder.name if family == "sachs" or graph.bidirected else family, frame, graph, design
    )
