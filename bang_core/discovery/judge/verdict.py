"""From the evidence to each pair's chances, and from those to a graph."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.monitor import Monitor
from bang_core.discovery.hearing import Hearing
from bang_core.discovery.judge.evidence.figures import Figures
from bang_core.discovery.judge.evidence.gathering import gather
from bang_core.discovery.judge.network import trained_judge
from bang_core.discovery.judge.tempering import tempered
from bang_core.graph.relations import expected_errors


@dataclass(frozen=True, eq=False)
class Verdict:
    hearing: Hearing
    figures: Figures
    chances: Array
    """[u, v, relation], within what the knowledge allows."""


def judge(scales: Sequence[Hearing], monitor: Monitor) -> Verdict:
    """Of the table's scales, the one on which the judge expects to get fewer pairs wrong."""
    if len(scales[0].bang.nodes) == 1:
        return Verdict(scales[0], Figures(), np.eye(4)[None, :1])
    verdicts, weights = [], trained_judge()
    for hearing in scales:
        figures = gather(hearing, scales, monitor)
        chances = tempered(weights.bold_chances(figures.rows(weights.names)), weights.tempering)
        verdicts.append(Verdict(hearing, figures, hearing.rules.bind(chances)))
    return min(verdicts, key=lambda verdict: expected_errors(verdict.chances))
