"""A default run with the confidence of its pairs, which is what a case study leads with."""

from dataclasses import dataclass

import pandas as pd

from bang_core.base.monitor import Monitor
from bang_core.discovery.run import discover
from bang_core.inference.confidence import edge_confidence
from bang_core.results.result import Result


@dataclass(frozen=True, eq=False)
class Rated:
    result: Result
    confidence: pd.DataFrame


def rated_run(frame: pd.DataFrame, monitor: Monitor, groups: str | None = None) -> Rated:
    finding, rating = monitor.portion(0, 0.2), monitor.portion(0.2, 1)
    result = discover(frame, groups=groups, progress=finding.report, cancel=monitor.cancel)
    return Rated(result, edge_confidence(result, frame, progress=rating.report, cancel=monitor.cancel))
