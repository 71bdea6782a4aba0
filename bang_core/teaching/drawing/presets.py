"""Graphs to start from: the examples of Wang and Drton, and random ones."""

from dataclasses import dataclass
from functools import cache

import msgspec

from bang_core.base.resources import DATA_DIR
from bang_core.case_studies.ecology import STUDY, published_graph
from bang_core.graph.drawing.layout import EdgeKey, EdgeKind
from bang_core.simulation.graphs import RandomKind, random_graph
from bang_core.simulation.model import random_model
from bang_core.teaching.drawing.sketch import Sketch

_GRASSLAND_PLACES = {
    "SiteProd": (0, 0),
    "SiteBiomass": (2, 0),
    "SiteRich": (4, 0),
    "PlotSoilSuit": (5.5, 1),
    "PlotProd": (0, 2),
    "PlotBiomass": (1.3, 3),
    "PlotShade": (3.3, 3),
    "PlotRich": (5, 2.3),
}


class StoredSketch(msgspec.Struct, forbid_unknown_fields=True):
    """A model as presets and lessons write it. Positions may be in any units, with y pointing down."""

    nodes: dict[str, tuple[float, float]]
    edges: list[tuple[str, EdgeKind, str, float]]

    def sketch(self) -> Sketch:
        strengths = {(u, kind, v): strength for u, kind, v, strength in self.edges}
        return Sketch(self.nodes, strengths).placed(self.nodes)


class _StoredPreset(StoredSketch):
    title: str
    note: str


@dataclass(frozen=True)
class Starter:
    title: str
    note: str
    sketch: Sketch


@cache
def presets() -> dict[str, Starter]:
    stored = msgspec.toml.decode((DATA_DIR / "presets.toml").read_bytes(), type=dict[str, _StoredPreset])
    found = {key: Starter(each.title, each.note, each.sketch()) for key, each in stored.items()}
    for key, title, source, graph in (
        ("grassland", "Grassland: the ecologists’ model", "after Grace and others (2016)", STUDY.truth),
        ("published", "Grassland: the published estimate", "what BANG found there", published_graph()),
    ):
        sketch = Sketch().redrawn(graph).placed(_GRASSLAND_PLACES).weakened()
        found[key] = Starter(title, f"Section 6 of the paper: {source}. The weights are made up.", sketch)
    return found


def random_sketch(n_nodes: int, n_directed: int, n_bidirected: int, kind: RandomKind, seed: int) -> Sketch:
    model = random_model(random_graph(n_nodes, n_directed, n_bidirected, kind=kind, seed=seed), seed=seed)
    strengths: dict[EdgeKey, float] = {
        (u, "->", v): round(value, 2) for (u, v), value in model.weights.items()
    }
    strengths |= {(u, "<->", v): round(value, 2) for (u, v), value in model.correlations.items()}
    return Sketch.of(model.graph, strengths).weakened()
