"""A run's steps, and the graph and effects after any one of them."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from bang_core.base.arrays import Array
from bang_core.discovery.record import steps as kinds
from bang_core.discovery.record.steps import ChangingStep, Phase, Step
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.tables.preparing.treatments import Kind, Treatment


@dataclass(frozen=True, eq=False)
class State:
    """The working graph. Until BANG ends, a bidirected edge only means "not yet explained"."""

    graph: MixedGraph
    effects: Array
    """Between standardised variables, indexed [child, parent] in the order of the graph's nodes."""
    set_size: int
    phase: Phase

    @property
    def residual_weights(self) -> Array:
        """I - effects: row v combines the standardised variables into v's residual."""
        return np.eye(len(self.effects)) - self.effects


@dataclass(frozen=True)
class Trace:
    """A sequence of steps. A test that would repeat an earlier failure exactly is not listed again."""

    nodes: tuple[str, ...]
    steps: tuple[Step, ...]

    def __len__(self) -> int:
        return len(self.steps)

    def __iter__(self) -> Iterator[Step]:
        return iter(self.steps)

    def __getitem__(self, index: int) -> Step:
        return self.steps[index]

    def __repr__(self) -> str:
        return f"<Trace of {len(self)} steps on {len(self.nodes)} variables>"

    @cached_property
    def changes(self) -> tuple[int, ...]:
        """The positions of the steps that alter the graph or its effects."""
        return tuple(index for index, step in enumerate(self.steps) if isinstance(step, ChangingStep))

    @cached_property
    def refinement_start(self) -> int:
        """The position of the first refinement step; the trace's length if there is none."""
        return self._first(kinds.RefinementMove, default=len(self))

    @cached_property
    def pruning_start(self) -> int:
        """The position of the first test of an ancestor; `refinement_start` if there is none."""
        return self._first(kinds.AncestorTested, default=self.refinement_start)

    @cached_property
    def treatments(self) -> tuple[Treatment, ...]:
        return tuple(step for step in self.steps if isinstance(step, Treatment))

    @cached_property
    def ends_flexible(self) -> bool:
        """Whether the flexible model fitted the final effects."""
        moves = (step for step in self.steps if isinstance(step, kinds.RefinementMove))
        return any(step.flexible for step in moves)

    def treated(self, kind: Kind) -> tuple[str, ...]:
        """The columns that had one kind of treatment."""
        return tuple(name for step in self.treatments if step.kind == kind for name in step.columns)

    def phase_at(self, index: int) -> Phase:
        if index >= self.refinement_start:
            return "refinement"
        return "pruning" if index >= self.pruning_start else "search"

    def state_at(self, index: int) -> State:
        """The state after step `index`. Index -1 gives the start, where every pair are siblings."""
        if not -1 <= index < len(self):
            raise IndexError(f"The trace has steps 0 to {len(self) - 1}, not {index}.")
        rows: dict[str, dict[str, float]] = {node: {} for node in self.nodes}
        unsought = self.treated("group_level")
        siblings = set(map(frozenset, combinations((node for node in self.nodes if node not in unsought), 2)))
        for position in self.changes[: bisect_right(self.changes, index)]:
            step = self.steps[position]
            if isinstance(step, kinds.SiblingRemoved):
                siblings.discard(frozenset((step.target, step.other)))
            elif isinstance(step, kinds.PairsScreened):
                siblings &= set(map(frozenset, step.kept))
            elif isinstance(step, kinds.RefinementMove):
                rows = {node: {} for node in self.nodes}
                for (parent, child), effect in zip(step.directed, step.effects, strict=True):
                    rows[child][parent] = effect
                siblings = set(map(frozenset, step.bidirected))
            elif isinstance(step, kinds.Adoption):
                rows[step.target] = dict(zip(step.parents, step.effects, strict=True))
                separated = step.separated if isinstance(step, kinds.KnowledgeApplied) else ()
                siblings -= {frozenset((step.target, other)) for other in step.parents + separated}
        directed = [(parent, child) for child, row in rows.items() for parent in row]
        effects = np.array([[rows[child].get(parent, 0.0) for parent in self.nodes] for child in self.nodes])
        graph = MixedGraph(self.nodes, directed, siblings)
        return State(graph, effects, self._set_sizes[index] if index >= 0 else 1, self.phase_at(index))

    def deciding_step(self, first: str, second: str, *, refined: bool = True) -> int | None:
        """The position of the step that settled a pair; None if no step concerns it.

        That is the last refinement move that changed the pair, if the refinement left it different from
        BANG's answer and `refined` is true. Otherwise it is BANG's certificate for a directed edge, the
        removal for an absent edge, or the last failed test of the two residuals for a bidirected one.
        """
        if refined and (move := self._last_move_on(first, second)) is not None:
            return move
        pair = {first, second}
        for index in reversed(range(self.refinement_start)):
            step = self.steps[index]
            if any({getattr(step, "target", None), other} == pair for other in _decided_with(step)):
                return index
        for index in self.changes:
            step = self.steps[index]
            if isinstance(step, kinds.KnowledgeApplied) and any(
                {step.target, parent} == pair for parent in step.parents
            ):
                return index
        screened = self._first(kinds.PairsScreened, default=-1)
        if screened >= 0 and self.state_at(screened).graph.relation(first, second) == "none":
            return None if pair & set(self.treated("group_level")) else screened
        return None

    def _last_move_on(self, first: str, second: str) -> int | None:
        moves = [index for index in self.changes if index >= self.refinement_start]
        if not moves:
            return None
        relations = [self.state_at(index).graph.relation(first, second) for index in [moves[0] - 1, *moves]]
        if relations[0] == relations[-1]:
            return None
        return max(index for index, before in zip(moves, relations, strict=False) if before != relations[-1])

    @cached_property
    def _set_sizes(self) -> list[int]:
        # The size falls back to 1 with no step of its own, so each certificate reports it.
        sizes, size = [], 1
        for step in self.steps:
            if isinstance(step, kinds.SetSizeRaised):
                size = step.size
            elif isinstance(step, kinds.CertificateTried):
                size = len(step.candidates)
            sizes.append(size)
        return sizes

    def _first(self, kind: type, *, default: int) -> int:
        return next((index for index, step in enumerate(self.steps) if isinstance(step, kind)), default)


def _decided_with(step: Step) -> tuple[str, ...]:
    """The variables whose relation to its target this step of BANG decides."""
    match step:
        case kinds.PairTested(other=other) | kinds.SiblingRemoved(other=other):
            return (other,)
        case kinds.AncestorPruned(ancestor=ancestor):
            return (ancestor,)
        case kinds.ParentsCertified(added=others) | kinds.KnowledgeApplied(separated=others):
            return others
    return ()
