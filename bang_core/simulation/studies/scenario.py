"""Where a study's data comes from: a new random model for each replicate, or one fixed model."""

import hashlib
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from bang_core.base.arguments import check_choice
from bang_core.base.errors import InputError
from bang_core.base.limits import MAX_ANALYSED_COLUMNS
from bang_core.simulation.graphs import random_graph
from bang_core.simulation.model import Model, Signs, check_signs, random_model
from bang_core.simulation.noise import ERROR_FAMILIES, ErrorFamily

GraphClass = Literal["bow-free", "ancestral"]

MIXED_FAULTS = "mixed-faults"
"""In place of an error family: the broad simulator, which keeps a model's graph and draws all else afresh."""
STUDY_ERRORS = {name: family.label for name, family in ERROR_FAMILIES.items()} | {
    MIXED_FAULTS: "Mixed faults, as in real tables"
}


@dataclass(frozen=True)
class Scenario:
    """The first six fields identify the scenario in a study's rows. Made by the two functions below."""

    graphs: str
    nodes: int
    directed: int
    bidirected: int
    errors: str
    signs: Signs
    model: Model | None = field(default=None, compare=False, repr=False)
    custom: ErrorFamily | None = field(default=None, compare=False, repr=False)
    """Errors that are not among `ERROR_FAMILIES`."""

    def __post_init__(self) -> None:
        if self.custom is None:
            check_choice("error family", self.errors, STUDY_ERRORS)

    @property
    def skewed(self) -> bool:
        return self.errors == MIXED_FAULTS or (self.custom or ERROR_FAMILIES[self.errors]).skewed

    @property
    def key(self) -> tuple[str, int, int, int, str, str]:
        return self.graphs, self.nodes, self.directed, self.bidirected, self.errors, self.signs

    def draw_model(self, random: np.random.Generator) -> Model:
        if self.model is not None:
            return self.model
        kind: GraphClass = "ancestral" if self.graphs == "ancestral" else "bow-free"
        graph = random_graph(self.nodes, self.directed, self.bidirected, kind=kind, seed=random)
        return random_model(graph, signs=self.signs, seed=random)


def random_scenario(
    graphs: str, nodes: int, directed: int, bidirected: int, errors: str, signs: Signs
) -> Scenario:
    if graphs not in ("bow-free", "ancestral"):
        raise InputError(f"The class of graphs must be 'bow-free' or 'ancestral', not {graphs!r}.")
    check_signs(signs)
    _check_size(nodes)
    pairs = nodes * (nodes - 1) // 2
    if min(directed, bidirected) < 0 or directed + bidirected > pairs:
        raise InputError(
            f"{nodes} variables have room for 0 to {pairs} edges in all, "
            f"not {directed} directed and {bidirected} bidirected ones."
        )
    return Scenario(graphs, nodes, directed, bidirected, errors, signs)


def fixed_scenario(model: Model, errors: str | ErrorFamily) -> Scenario:
    """Its `graphs` holds a hash of the model, so that one model's rows are never taken for another's."""
    graph = model.graph
    _check_size(len(graph.nodes))
    weights, correlations = (
        sorted((edge, float(value)) for edge, value in values.items())
        for values in (model.weights, model.correlations)
    )
    # A small sample identifies a family that has no name.
    shape = [] if isinstance(errors, str) else _sample_of(errors, len(graph.nodes))
    return Scenario(
        f"fixed-{stable_hash(graph.nodes, weights, correlations, shape) % 16**10:010x}",
        len(graph.nodes),
        len(graph.directed),
        len(graph.bidirected),
        errors if isinstance(errors, str) else "custom",
        "positive" if all(value > 0 for _, value in weights + correlations) else "mixed",
        model,
        None if isinstance(errors, str) else errors,
    )


def stable_hash(*parts: object) -> int:
    """The same number in every process, which Python's own hash of text is not."""
    return int.from_bytes(hashlib.sha256(repr(parts).encode()).digest(), "big")


def _sample_of(family: ErrorFamily, n_nodes: int) -> list[float]:
    return family.draw(np.eye(n_nodes), 8, np.random.default_rng(0)).round(6).ravel().tolist()


def _check_size(nodes: int) -> None:
    if not 2 <= nodes <= MAX_ANALYSED_COLUMNS:
        raise InputError(f"A study needs from 2 to {MAX_ANALYSED_COLUMNS} variables, not {nodes}.")
