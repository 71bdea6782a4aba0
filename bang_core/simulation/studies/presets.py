"""Studies of random graphs, described as the command's flags and the page's form describe them."""

import re
from dataclasses import dataclass, replace

from bang_core.base.errors import InputError
from bang_core.base.wording import quoted
from bang_core.simulation.model import Signs
from bang_core.simulation.studies.design import Study
from bang_core.simulation.studies.scenario import random_scenario

DENSITIES = ("sparse", "medium", "dense")
PAPER_NODES = 6


@dataclass(frozen=True)
class StudyGrid:
    graphs: str = "bow-free"
    nodes: int = PAPER_NODES
    edges: tuple[str, ...] = ("medium",)
    """Each is one of `DENSITIES`, or the numbers of directed and bidirected edges, as in "6+3"."""
    errors: tuple[str, ...] = ("gamma",)
    signs: Signs = "mixed"
    sizes: tuple[int, ...] = (250, 500, 1000, 2000)
    methods: tuple[str, ...] = ("refined", "bang")
    repetitions: int = 20
    seed: int = 0
    alpha: float | None = None

    def study(self) -> Study:
        scenarios = tuple(
            random_scenario(self.graphs, self.nodes, *edge_counts(edges, self.nodes), errors, self.signs)
            for edges in self.edges
            for errors in self.errors
        )
        return Study(scenarios, self.sizes, self.methods, self.repetitions, self.seed, self.alpha)

    def command(self) -> str:
        """The command that runs this study."""
        values = {name: value for name, value in vars(self).items() if value is not None}
        words = (
            f"--{name} {','.join(map(str, value)) if isinstance(value, tuple) else value}"
            for name, value in values.items()
        )
        return " ".join(["bang study", *words, "--output rows.csv"])


def edge_counts(edges: str, nodes: int) -> tuple[int, int]:
    """The paper's densities are p/2 + p/2, p + p and 3p/2 + p edges; a small graph gets as many as fit."""
    named = dict(zip(DENSITIES, ((nodes // 2,) * 2, (nodes, nodes), (3 * nodes // 2, nodes)), strict=True))
    if edges in named:
        directed, bidirected = named[edges]
        pairs = nodes * (nodes - 1) // 2
        if directed + bidirected <= pairs:
            return directed, bidirected
        fitting = pairs * bidirected // (directed + bidirected)
        return pairs - fitting, fitting
    if counts := re.fullmatch(r"([0-9]{1,6})\+([0-9]{1,6})", edges.replace(" ", "")):
        return int(counts[1]), int(counts[2])
    raise InputError(
        f"The edges must be {', '.join(DENSITIES)}, or two counts such as 6+3 (directed + bidirected), "
        f"not {quoted(edges)}."
    )


@dataclass(frozen=True)
class Preset:
    label: str
    description: str
    grid: StudyGrid
    paper_repetitions: int | None = 500


_PAPER = StudyGrid(
    graphs="ancestral", edges=DENSITIES, errors=("gamma", "lognormal", "uniform", "t"), alpha=0.01
)
_ANCESTRAL = replace(
    _PAPER,
    sizes=(500, 1000, 2000, 10_000, 25_000, 50_000),
    methods=("refined", "paper-el", "paper-hsic", "fci", "fci-plus", "greedy-bap"),
    repetitions=500,
)
_BOW_FREE = replace(
    _ANCESTRAL, graphs="bow-free", methods=("refined", "paper-el", "paper-hsic", "greedy-bap")
)
_POSITIVE = "Every effect and correlation is positive, so paths cannot cancel each other."

PRESETS = {
    "quick": Preset(
        "A quick study", "What the refinement adds to BANG, as the sample grows.", StudyGrid(), None
    ),
    "table1": Preset(
        "Paper: Table 1",
        "Ancestor accuracy on ancestral graphs, with the published figures beside the new ones.",
        replace(
            _PAPER, sizes=(500, 1000, 1500), methods=("refined", "paper-el", "paper-hsic"), repetitions=200
        ),
        200,
    ),
    "ancestral": Preset(
        "Paper: ancestral graphs",
        "Finding the graph, and its partial ancestral graph, against FCI+ and Greedy BAP Search.",
        _ANCESTRAL,
    ),
    "bow-free": Preset(
        "Paper: bow-free graphs",
        "Finding the graph, or one with the same Gaussian fit, against Greedy BAP Search.",
        _BOW_FREE,
    ),
    "ancestral-positive": Preset(
        "Paper: ancestral graphs, all positive", _POSITIVE, replace(_ANCESTRAL, signs="positive")
    ),
    "bow-free-positive": Preset(
        "Paper: bow-free graphs, all positive", _POSITIVE, replace(_BOW_FREE, signs="positive")
    ),
}
