"""Where the data clearly disagree with what the researcher said.

Knowledge is obeyed by every witness, so only a run that was not told can show this.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from bang_core.base.monitor import Cancel, Monitor, Progress
from bang_core.discovery.knowledge.constraints import Rules
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.discovery.record.confidence import FIRM
from bang_core.discovery.record.found import Discovery
from bang_core.discovery.record.settings import Settings
from bang_core.discovery.run import search
from bang_core.graph.relations import RELATIONS
from bang_core.tables.dataset import Data


@dataclass(frozen=True)
class Dispute:
    """A relation that the knowledge rules out, and that the data alone make firm."""

    first: str
    second: str
    relation: Literal["->", "<->", "none"]
    confidence: float
    delay: str = ""


def untold_settings(result: Discovery) -> Settings:
    """Only what was assigned and what is measured stay: they are facts of the study."""
    known = result.settings.knowledge or Knowledge()
    return replace(result.settings, knowledge=Knowledge(assigned=known.assigned, hidden=known.hidden) or None)


def untold_run(
    result: Discovery, frame: Data, *, progress: Progress | None = None, cancel: Cancel | None = None
) -> Discovery:
    return search(result.dataset(frame), untold_settings(result), Monitor(progress, cancel))


def can_be_disputed(result: Discovery) -> bool:
    told, untold = result.settings.knowledge or None, untold_settings(result).knowledge
    return result.judgement is not None and told != untold


def find_disputes(
    result: Discovery, frame: Data, *, progress: Progress | None = None, cancel: Cancel | None = None
) -> tuple[Dispute, ...]:
    """It takes one more run, if there is anything to dispute."""
    if not can_be_disputed(result):
        return ()
    return disputes_with(result, untold_run(result, frame, progress=progress, cancel=cancel))


def disputes_with(result: Discovery, untold: Discovery) -> tuple[Dispute, ...]:
    """`untold` is the same run with `untold_settings`. The surest come first."""
    if (ratings := untold.chances) is None:
        return ()
    nodes = untold.nodes
    possible = Rules.of(result.settings.knowledge, nodes).bind(np.ones((len(nodes), len(nodes), 4))) > 0
    firm = ratings[ratings["confidence"] >= FIRM].sort_values("confidence", ascending=False, kind="stable")
    known, delays = result.settings.knowledge or Knowledge(), untold.delays
    delayed = [
        Dispute(x.source, x.target, "->", x.confidence, delays.step.times(x.lag))
        for x in (delays.arrows if delays else ())
        if delays and x.confidence >= FIRM and known.forbids(x.source, x.target)
    ]
    return tuple(delayed) + tuple(
        Dispute(first, second, relation, confidence)
        for first, second, relation, confidence in firm[["first", "second", "relation", "confidence"]].values
        if not possible[nodes.index(first), nodes.index(second), RELATIONS.index(relation)]
    )
