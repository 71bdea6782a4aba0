"""The typed steps that a discovery run emits.

Steps name variables and hold effects between standardised variables, never a column of data. Replaying
them (`trace.Trace`) gives the effect matrix at any point, and so the residuals.
"""

from dataclasses import dataclass
from typing import Literal

from bang_core.graph.mixed_graph import Edge
from bang_core.stats.independence.interface import Outcome
from bang_core.tables.preparing.treatments import Treatment

Names = tuple[str, ...]
Effects = tuple[float, ...]
Phase = Literal["search", "pruning", "refinement"]
Move = Literal["rescore", "restart", "parents", "settle", "judgement", "groups"]


@dataclass(frozen=True, slots=True)
class PairsScreened:
    """In a wide table, only the pairs that are correlated given all other variables start as siblings."""

    kept: tuple[Edge, ...]


@dataclass(frozen=True, slots=True)
class PairTested:
    """Algorithm 2: are the present residuals of two siblings independent?"""

    target: str
    other: str
    outcome: Outcome
    passed: bool


@dataclass(frozen=True, slots=True)
class SiblingRemoved:
    """Algorithm 2: the residuals were independent, so the pair is no longer joined."""

    target: str
    other: str
    outcome: Outcome


@dataclass(frozen=True, slots=True)
class CertificateTried:
    """Algorithm 3: could `candidates` join the target's present parents?

    `parents` is the whole set tried (present parents and candidates) and `effects` their debiased effects,
    empty if those could not be solved for. The test is between the residuals of `parents` and the new one.
    """

    target: str
    candidates: Names
    parents: Names
    effects: Effects
    outcome: Outcome
    passed: bool


@dataclass(frozen=True, slots=True)
class ParentsCertified:
    """Algorithm 3: the candidates that passed become parents. `outcome` is their weakest certificate."""

    target: str
    added: Names
    parents: Names
    effects: Effects
    outcome: Outcome


@dataclass(frozen=True, slots=True)
class SetSizeRaised:
    """Algorithm 1: a pass certified nothing, so the next tries candidate sets of `size` members."""

    size: int


@dataclass(frozen=True, slots=True)
class AncestorTested:
    """Algorithm 4: is the target's residual independent of all its parents' even without `ancestor`?

    `parents` and `effects` describe the target without it.
    """

    target: str
    ancestor: str
    parents: Names
    effects: Effects
    outcome: Outcome
    passed: bool


@dataclass(frozen=True, slots=True)
class AncestorPruned:
    """Algorithm 4: `ancestor` acts only through the remaining `parents`, so its edge goes."""

    target: str
    ancestor: str
    parents: Names
    effects: Effects
    outcome: Outcome


@dataclass(frozen=True, slots=True)
class KnowledgeApplied:
    """Prior knowledge sets the target's parents, or rules out its confounding with `separated`; no test."""

    target: str
    parents: Names
    effects: Effects
    separated: Names


@dataclass(frozen=True, slots=True)
class CapReached:
    """A limit on the work cut the search short."""

    cap: Literal["max_set_size", "max_tests", "max_evaluations"]
    limit: int


@dataclass(frozen=True, slots=True)
class RefinementMove:
    """The refinement replaces the whole graph by the one given here. A lower score is better.

    `move` is "rescore" for the first (BANG's directed edges, fitted and scored afresh), "restart" for the
    best graph of a separate search, "parents" when the parents of `targets` change, and "settle" for the
    exact model's last (all effects fitted together, and the bidirected edges decided on the final residuals).
    "judgement" replaces that graph by the judge's, and "groups" adds the edges of group-level columns.
    These two are not scored on this scale, so they repeat the last score.
    """

    move: Move
    targets: Names
    directed: tuple[Edge, ...]
    effects: Effects
    """One for each directed edge."""
    bidirected: tuple[Edge, ...]
    score_before: float | None
    score: float
    flexible: bool = False
    """For a judgement: whether the flexible model fitted the effects, and not the exact one."""


Step = (
    Treatment
    | PairsScreened
    | PairTested
    | SiblingRemoved
    | CertificateTried
    | ParentsCertified
    | SetSizeRaised
    | AncestorTested
    | AncestorPruned
    | KnowledgeApplied
    | CapReached
    | RefinementMove
)

Screening = PairTested | SiblingRemoved
Certificate = CertificateTried | ParentsCertified
Pruning = AncestorTested | AncestorPruned
Test = Screening | Certificate | Pruning
"""The steps that hold the outcome of a test."""
Adoption = ParentsCertified | AncestorPruned | KnowledgeApplied
"""The steps that set their target's parents."""
ChangingStep = PairsScreened | SiblingRemoved | Adoption | RefinementMove
"""The steps that alter the graph or its effects."""


def tested_against(step: Test) -> Names:
    """The variables whose residuals the target's is compared with."""
    if isinstance(step, Screening):
        return (step.other,)
    return (step.ancestor, *step.parents) if isinstance(step, Pruning) else step.parents
