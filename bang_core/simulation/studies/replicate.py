"""One replicate of a study: draw a model, simulate a table, run the methods and score them."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from bang_core.base.errors import InputError
from bang_core.base.monitor import Cancel
from bang_core.graph.comparison import unordered
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.projection import project
from bang_core.simulation.baselines import score_estimate
from bang_core.simulation.baselines.greedy_bap import fits_equally
from bang_core.simulation.broad.problems import broad_table
from bang_core.simulation.model import simulate
from bang_core.simulation.studies.methods import STUDY_METHODS, MethodInput, Output, answer_of, failure_text
from bang_core.simulation.studies.rows import RELATION_LETTERS, Row, RunKey, Scores
from bang_core.simulation.studies.scenario import MIXED_FAULTS, Scenario, stable_hash


@dataclass(frozen=True)
class Replicate:
    seed: int
    scenario: Scenario
    n: int
    number: int
    methods: tuple[str, ...]
    alpha: float | None = None

    def key(self, method: str) -> RunKey:
        level = STUDY_METHODS[method].level(self.alpha)
        return RunKey(self.seed, *self.scenario.key, self.n, self.number, method, level)

    def draw(self) -> tuple[MixedGraph, MethodInput]:
        """The graph to be found, and the data. The model is the same at every n; the rows are not."""
        model = self.scenario.draw_model(self._random("model"))
        random = self._random("rows", self.n)
        if self.scenario.errors == MIXED_FAULTS:
            frame = broad_table(project(model.graph), self.n, self._random("faults"))
        else:
            frame = simulate(model, self.n, errors=self.scenario.custom or self.scenario.errors, seed=random)
        moment = 3 if self.scenario.skewed else 4
        problem = MethodInput(frame, moment, self.alpha, int(random.integers(2**31)))
        return project(model.graph), problem

    def _random(self, *purpose: object) -> np.random.Generator:
        return np.random.default_rng(stable_hash(self.seed, self.scenario.key, self.number, *purpose))


def run_replicate(replicate: Replicate, cancel: Cancel | None = None) -> list[Row]:
    truth, problem = replicate.draw()
    fixed = replicate.scenario.model is not None
    rows = []
    for method in replicate.methods:
        answer = answer_of(method, problem, cancel)
        scores = Scores(failure=answer) if isinstance(answer, str) else _score(answer, truth, problem, fixed)
        rows.append((replicate.key(method), scores))
    return rows


def _score(answer: Output, truth: MixedGraph, problem: MethodInput, fixed: bool) -> Scores:
    estimate = answer.estimate
    try:
        claimed = score_estimate(estimate, truth)
    except InputError as error:  # The method left out a variable, such as one that came out constant.
        return Scores(failure=failure_text(error))
    graph = estimate.graph if estimate.claim == "graph" else None
    return Scores(
        exact=None if claimed.exact is None else int(claimed.exact),
        wrong_pairs=claimed.wrong_pairs,
        ancestor_accuracy=None if claimed.ancestor_accuracy is None else round(claimed.ancestor_accuracy, 6),
        pag_match=None if claimed.pag_match is None else int(claimed.pag_match),
        equal_fit=None if graph is None else int(_fits_like(graph, truth, problem.frame)),
        seconds=float(f"{estimate.seconds:.3g}"),
        caps=" ".join(answer.caps),
        relations=_relations(graph, truth.nodes) if fixed and graph is not None else "",
    )


def _fits_like(graph: MixedGraph, truth: MixedGraph, frame: pd.DataFrame) -> bool:
    # Equivalent bow-free graphs join the same pairs (Nowzohour et al. 2017), which spares most of the fits.
    if unordered(graph.directed + graph.bidirected) != unordered(truth.directed + truth.bidirected):
        return False
    return graph == truth or fits_equally(truth, graph, frame.to_numpy())


def _relations(graph: MixedGraph, nodes: tuple[str, ...]) -> str:
    return "".join(RELATION_LETTERS[graph.relation(u, v)] for u, v in combinations(nodes, 2))
