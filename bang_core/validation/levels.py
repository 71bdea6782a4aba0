"""How each pair fares when BANG's tests are stricter or more lenient."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import pandas as pd

from bang_core.base.arguments import check_type
from bang_core.base.monitor import Cancel, Monitor, Progress
from bang_core.base.parallel import run_tasks
from bang_core.discovery.record.found import Discovery, check_found
from bang_core.discovery.record.settings import Settings
from bang_core.discovery.run import search
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.tables.dataset import Data, Dataset
from bang_core.validation.resampling import pairs_cause_first

DEFAULT_LEVELS = (0.0001, 0.001, 0.01, 0.05, 0.1)


def across_levels(
    result: Discovery,
    data: Data,
    levels: Iterable[float] = DEFAULT_LEVELS,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> pd.DataFrame:
    """Repeat the run at each test level, and at its own, to see which pairs hang on that choice.

    A higher level calls more residuals dependent, and so keeps more arcs. It matters for BANG's own graph:
    the final graph hardly depends on the level.

    Args:
        result: what `discover` returned.
        data: the table that it was given.
        levels: the values of `alpha` to try.
        workers, scheduler, progress, cancel: as in `bootstrap`.

    Returns:
        A row for each pair and level: first, second, alpha, relation (the final graph's) and bang_relation
        (BANG's own), both read from `first` to `second`.

    Examples:
        >>> import numpy as np, pandas as pd
        >>> from bang_core import across_levels, discover
        >>> rain, noise = np.random.default_rng(0).exponential(size=(2, 1000))
        >>> frame = pd.DataFrame({"rain": rain, "grass": 2 * rain + noise})
        >>> across_levels(discover(frame), frame, [0.001], workers=1)
          first second  alpha relation bang_relation
        0  rain  grass  0.001       ->            ->
        1  rain  grass  0.010       ->            ->
    """
    check_type("levels", levels, Iterable, "a list of test levels")
    check_found(result)
    dataset = result.dataset(data)
    asked = dict.fromkeys(replace(result.settings, alpha=level) for level in levels)
    others = [settings for settings in asked if settings != result.settings]
    graphs = {result.settings.alpha: (result.graph, result.bang_graph)}
    for index, answer in run_tasks(
        partial(_graphs, dataset),
        others,
        workers=workers,
        scheduler=scheduler,
        progress=progress,
        cancel=cancel,
    ):
        graphs[others[index].alpha] = answer
    rows = [
        (*pair, level, *(graph.relation(*pair) for graph in graphs[level]))
        for pair in pairs_cause_first(result.graph)
        for level in sorted(graphs)
    ]
    return pd.DataFrame(rows, columns=["first", "second", "alpha", "relation", "bang_relation"])


def _graphs(dataset: Dataset, settings: Settings, cancel: Cancel | None) -> tuple[MixedGraph, MixedGraph]:
    result = search(dataset, settings, Monitor(None, cancel))
    return result.graph, result.bang_graph
