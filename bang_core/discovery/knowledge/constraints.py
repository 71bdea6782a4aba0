"""Prior knowledge in the searches' own terms: variables by position."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bang_core.base.arrays import Array
from bang_core.discovery.knowledge.statements import Knowledge


@dataclass(frozen=True)
class Constraints:
    """One set of variables for each variable."""

    allowed_parents: tuple[frozenset[int], ...]
    required_parents: tuple[frozenset[int], ...]
    unconfounded: tuple[frozenset[int], ...]
    assigned: frozenset[int] = frozenset()
    """These have no allowed parents, and are unconfounded with every other variable."""

    @classmethod
    def of(cls, knowledge: Knowledge | None, names: tuple[str, ...]) -> "Constraints":
        if not (known := knowledge):
            nodes, none = frozenset(range(len(names))), (frozenset[int](),) * len(names)
            return cls(tuple(nodes - {node} for node in range(len(names))), none, none)
        required = set(known.required)
        clean = {frozenset(pair) for pair in known.unconfounded}
        clean |= {frozenset((u, v)) for u in known.assigned for v in names if u != v}
        numbered = list(enumerate(names))
        return cls(
            tuple(frozenset(i for i, u in numbered if u != v and not known.forbids(u, v)) for v in names),
            tuple(frozenset(i for i, u in numbered if (u, v) in required) for v in names),
            tuple(frozenset(i for i, u in numbered if frozenset((u, v)) in clean) for v in names),
            frozenset(i for i, u in numbered if u in known.assigned),
        )


@dataclass(frozen=True, eq=False)
class Rules:
    """The same as matrices, indexed [child, parent]."""

    allowed: Array
    required: Array
    unconfounded: Array
    assigned: frozenset[int] = frozenset()
    """By position. The three matrices already hold what follows from it."""

    @classmethod
    def of(cls, knowledge: Knowledge | None, names: tuple[str, ...]) -> "Rules":
        sets = Constraints.of(knowledge, names)
        return cls(
            as_mask(sets.allowed_parents),
            as_mask(sets.required_parents),
            as_mask(sets.unconfounded),
            sets.assigned,
        )

    def for_arrows_alone(self) -> "Rules":
        """For a model that can only draw a hidden cause as an arrow: it may join a pair that has no way left.

        Else it would bend other pairs to fit, and its misfit would be taken for hidden causes all round.
        """
        only_arc = ~(
            self.allowed | self.allowed.T | self.unconfounded | np.eye(len(self.allowed), dtype=bool)
        )
        return replace(self, allowed=self.allowed | only_arc)

    def bind(self, chances: Array) -> Array:
        """Of [u, v, relation]: none for what is ruled out, and the rest in proportion."""
        free = ~(self.required | self.required.T)
        possible = [
            free,
            self.allowed.T & ~self.required,
            self.allowed & ~self.required.T,
            free & ~self.unconfounded,
        ]
        bound = (chances + 1e-12) * np.stack(possible, axis=-1)
        return np.asarray(bound / bound.sum(axis=-1, keepdims=True))


def as_mask(sets: Sequence[Collection[int]]) -> Array:
    return np.array([[node in members for node in range(len(sets))] for members in sets])
