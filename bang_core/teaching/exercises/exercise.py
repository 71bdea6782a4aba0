"""You be BANG: a student makes the moves, and BANG's real tests answer them.

Each move adds the steps that BANG would record for it. So an attempt is an ordinary trace, and is told, drawn
and explained like any other.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import combinations
from typing import Literal

import networkx as nx
import numpy as np

from bang_core.base.errors import InputError
from bang_core.base.wording import listed
from bang_core.discovery.bang.residuals import Residual, ResidualTester
from bang_core.discovery.record import steps
from bang_core.discovery.record.trace import Trace
from bang_core.graph.mixed_graph import GraphKind, MixedGraph
from bang_core.results.run import discover
from bang_core.stats.independence.likelihood import LikelihoodTest
from bang_core.teaching.drawing.presets import random_sketch
from bang_core.teaching.drawing.sampling import Sampling
from bang_core.teaching.replay.run import Replay

Action = Literal["screen", "certify", "prune"]

LAST_PROBLEM = 9999
_ROWS, _MOMENT = 10_000, 3


@dataclass(frozen=True)
class Level:
    title: str
    size: tuple[int, int, int]
    """Variables, arrows and arcs."""
    kind: GraphKind


LEVELS = {
    1: Level("Three variables, nothing hidden", (3, 2, 0), "DAG"),
    2: Level("Four variables, one hidden cause", (4, 3, 1), "ancestral"),
    3: Level("Five variables, confounded ancestors", (5, 4, 2), "bow-free"),
}


@dataclass(frozen=True)
class Move:
    action: Action
    target: str
    others: steps.Names


@dataclass(frozen=True)
class Turn:
    move: Move
    predicted_pass: bool
    taken: tuple[steps.Step, ...]
    """The test and, if it passed, the change that follows."""

    @property
    def passed(self) -> bool:
        return len(self.taken) > 1


@dataclass(frozen=True, eq=False)
class Attempt:
    problem: Replay
    """BANG's own run on the sample."""
    turns: tuple[Turn, ...] = ()

    @cached_property
    def replay(self) -> Replay:
        taken = tuple(step for turn in self.turns for step in turn.taken)
        result = self.problem.result
        return replace(self.problem, result=replace(result, trace=Trace(result.nodes, taken)))

    @property
    def graph(self) -> MixedGraph:
        return self.replay.state_at(self.replay.end - 1).graph

    @property
    def truth(self) -> MixedGraph:
        assert self.problem.truth is not None
        return self.problem.truth

    @property
    def last_test(self) -> int:
        """The index in the trace of the last turn's test."""
        return len(self.replay.result.trace) - len(self.turns[-1].taken)

    def choices(self, action: Action, target: str) -> list[str]:
        return sorted(self.graph.parents(target) if action == "prune" else self.graph.siblings(target))

    def play(self, move: Move, predicted_pass: bool) -> "Attempt":
        self._check(move)
        return Attempt(self.problem, (*self.turns, Turn(move, predicted_pass, self._steps(move))))

    def undo(self) -> "Attempt":
        return Attempt(self.problem, self.turns[:-1])

    def good_move(self) -> Move | None:
        """One that passes its test, as it would with endless rows, in BANG's order; None if none is left."""
        for move in self._sound_moves():
            after = self.play(move, True)
            reason = after.replay.reason(after.last_test) if after.turns[-1].passed else None
            if reason and reason.test.independent:
                return move
        return None

    @cached_property
    def advice(self) -> Move | Literal["undo", "finish"]:
        """What to do next. A move is advised only if the hints lead on from it to the true graph."""
        if self.graph == self.truth:
            return "finish"
        solved = solution(self)
        return solved.turns[len(self.turns)].move if solved.graph == self.truth else "undo"

    def _sound_moves(self) -> Iterator[Move]:
        graph, truth = self.graph, self.truth
        yield from (Move("screen", v, (u,)) for u, v in graph.bidirected if truth.relation(u, v) == "none")
        for size in range(1, len(graph.nodes)):
            for v in truth.topological_order():
                causes = (graph.siblings(v) & truth.ancestors(v)) - truth.siblings(v)
                usable = sorted(u for u in causes if v not in graph.ancestors(u))
                yield from (Move("certify", v, members) for members in combinations(usable, size))
        yield from (Move("prune", v, (u,)) for u, v in graph.directed if u not in truth.parents(v))

    def _check(self, move: Move) -> None:
        kin = "parent" if move.action == "prune" else "sibling"
        if not move.others or (move.action != "certify" and len(move.others) > 1):
            raise InputError(f"Choose {'at least ' * (move.action == 'certify')}one {kin} of {move.target}.")
        if strangers := sorted(set(move.others) - set(self.choices(move.action, move.target))):
            raise InputError(f"{listed(strangers)} must be a {kin} of {move.target} for this move.")
        below = [node for node in move.others if move.target in self.graph.ancestors(node)]
        if move.action == "certify" and below:
            raise InputError(
                f"Your arrows already lead from {move.target} to {below[0]}. That would be a cycle."
            )

    def _steps(self, move: Move) -> tuple[steps.Step, ...]:
        result, target = self.problem.result, move.target
        present = self.graph.parents(target)
        if move.action == "screen":
            outcome = self._tester.test(self._residuals(move.others), *self._residuals((target,)))
            passed = outcome.p_value > result.settings.alpha
            tested = steps.PairTested(target, move.others[0], outcome, passed)
            return (tested, steps.SiblingRemoved(target, move.others[0], outcome))[: 1 + passed]
        members = present.union(move.others)
        kept = members - set(move.others) if move.action == "prune" else members
        parents = tuple(node for node in result.nodes if node in kept)
        residual = self._tester.debias(result.nodes.index(target), self._residuals(parents))
        outcome = self._tester.test(self._residuals(tuple(sorted(members))), residual)
        passed = outcome.p_value > result.settings.alpha
        effects = residual.effects if residual else ()
        if move.action == "prune":
            pruning = target, move.others[0], parents, effects, outcome
            return (steps.AncestorTested(*pruning, passed), steps.AncestorPruned(*pruning))[: 1 + passed]
        tried = steps.CertificateTried(target, move.others, parents, effects, outcome, passed)
        return (tried, steps.ParentsCertified(target, move.others, parents, effects, outcome))[: 1 + passed]

    @cached_property
    def _tester(self) -> ResidualTester:
        columns = self.problem.material.columns
        assert columns is not None
        test = LikelihoodTest(_MOMENT, stop_below=self.problem.result.settings.alpha)
        return ResidualTester(columns, np.array(self.problem.result.correlation), test)

    def _residuals(self, nodes: steps.Names) -> list[Residual]:
        effects = self.replay.state_at(self.replay.end - 1).effects
        return [
            Residual(node, tuple(parents.tolist()), tuple(effects[node, parents].tolist()))
            for node in map(self.problem.result.nodes.index, nodes)
            for parents in [np.flatnonzero(effects[node])]
        ]


@lru_cache(maxsize=32)
def problem(level: int, number: int) -> Replay:
    """The same for everyone. Samples on which a test errs, for BANG or along the hints, are passed over."""
    if level not in LEVELS or not 1 <= number <= LAST_PROBLEM:
        raise InputError(f"The levels are 1 to {len(LEVELS)}, and the problems 1 to {LAST_PROBLEM}.")
    seeds = np.random.default_rng([level, number])
    # Only every other problem looks at its neighbours, or each would depend on all before it.
    taken = [problem(level, other).truth for other in (number - 1, number + 1) if number % 2 == 0]
    while True:
        seed = int(seeds.integers(10**9))
        sketch = random_sketch(*LEVELS[level].size, "bow-free", seed)
        graph = sketch.graph
        joined = nx.Graph([*graph.directed, *graph.bidirected])
        if graph.kind != LEVELS[level].kind or len(joined) < len(graph.nodes) or not nx.is_connected(joined):
            continue
        if graph in taken:
            continue
        # On a ring, as a tidy layout would give the causal order away.
        angles = np.linspace(0, 2 * np.pi, len(graph.nodes), endpoint=False) - np.pi / len(graph.nodes)
        sketch = sketch.placed(
            dict(zip(graph.nodes, zip(np.sin(angles), -np.cos(angles), strict=True), strict=True))
        )
        sampling = Sampling("gamma", _ROWS, seed)
        frame = sampling.sample(sketch)
        result = discover(frame, moment=_MOMENT, refine=False, order="given")
        candidate = Replay(result, frame, graph, sketch, sampling)
        if result.graph == graph and solution(Attempt(candidate)).graph == graph:
            return candidate


def solution(attempt: Attempt) -> Attempt:
    """Where following the hints leads."""
    turns = _hinted_turns(attempt.problem, tuple(turn for turn in attempt.turns if turn.passed))
    return Attempt(attempt.problem, attempt.turns + turns)


@lru_cache(maxsize=128)
def _hinted_turns(problem: Replay, played: tuple[Turn, ...]) -> tuple[Turn, ...]:
    """Cached, because each hint looks ahead along the very moves that the next ones will give."""
    attempt = Attempt(problem, played)
    if (move := attempt.good_move()) is None:
        return ()
    turns = attempt.play(move, True).turns
    return (turns[-1], *_hinted_turns(problem, turns))
