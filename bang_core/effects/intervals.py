"""Direct and total effects with confidence intervals, taking the graph as given."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args

import pandas as pd

from bang_core.base.arguments import check_choice
from bang_core.base.threads import one_blas_thread
from bang_core.base.wording import quoted
from bang_core.discovery.record.found import Discovery, check_found
from bang_core.effects.adjusting import is_only_path
from bang_core.effects.estimators.records import Records
from bang_core.effects.likelihood_intervals import likelihood_sizes
from bang_core.effects.sizes import (
    DEFAULT_CONFIDENCE,
    Size,
    causal_pairs,
    check_confidence,
    size_of,
    size_table,
)
from bang_core.tables.dataset import Data, Dataset
from bang_core.tables.design.groups import Groups, given_groups

GRAPH_AS_GIVEN = (
    "The intervals take the graph as given. They allow for sampling error in the effects, not for the "
    "chance that an edge is wrong."
)
NO_ONE_SLOPE = "no one slope"
"""In tables, in place of the size of an effect that both rises and falls."""
MOST_TOTALS = 100
"""A result holds so many totals that pass through other variables, since each takes a regression of its
own."""

IntervalMethod = Literal["sandwich", "likelihood"]
INTERVAL_METHODS: tuple[IntervalMethod, ...] = get_args(IntervalMethod)


@dataclass(frozen=True)
class Intervals:
    sizes: tuple[Size, ...]
    confidence: float = DEFAULT_CONFIDENCE
    method: IntervalMethod = "sandwich"
    units: str = ""
    """What they treat as independent. Empty if the sizes have no intervals."""

    @property
    def table(self) -> pd.DataFrame:
        return size_table(self.sizes, by_level=True)

    @property
    def about(self) -> str:
        own = " They are by empirical likelihood, which has estimates of its own."
        return GRAPH_AS_GIVEN + own * (self.method == "likelihood")


def effect_intervals(
    result: Discovery,
    data: Data,
    *,
    confidence: float = DEFAULT_CONFIDENCE,
    groups: Groups = None,
    method: IntervalMethod = "sandwich",
) -> pd.DataFrame:
    """How large the effects in the final graph are, with confidence intervals that take the graph as given.

    A direct effect is the change in the target for one more unit of the source, with the target's other
    causes held still. A total effect adds what passes along every other directed path. Each is what
    `estimate_effect` gives for the graph. Where there is no one slope, it is the change between the source's
    quartiles, for each unit.

    Args:
        result: what `discover` returned.
        data: the table that it was given.
        confidence: the share of such intervals that should hold the true effect.
        groups: a column's name, or a label for each row, if rows of a group depend on each other.
        method: "sandwich" gives the regression's robust intervals. "likelihood" profiles the
            empirical likelihood, which has estimates of its own, is slower, and needs straight effects.

    Returns:
        A "direct" row for each arrow, and a "total" row for each variable and each of its ancestors: source,
        target, kind, effect, lower, upper and standardized, which alone is not in the table's units. The
        columns standard_error and p_value are empty for the likelihood. `turns` is true where the target
        both rises and falls, so that its sign holds only between the quartiles. A source of labels has a row
        for each `level`, against its `reference`.

    Examples:
        >>> import numpy as np, pandas as pd
        >>> from bang_core import discover, effect_intervals
        >>> rain, noise = np.random.default_rng(0).exponential(size=(2, 1000))
        >>> frame = pd.DataFrame({"rain": rain, "grass": 2 * rain + noise})
        >>> effect = effect_intervals(discover(frame), frame, method="likelihood").iloc[0]
        >>> effect.source, bool(1.8 < effect.lower < 2 < effect.upper < 2.2)
        ('rain', True)

    References:
        Y. S. Wang and M. Drton, Journal of Machine Learning Research 24 (2023), the end of section 4.
    """
    check_found(result)
    return size_table(
        _sizes(result, result.dataset(data), confidence, groups, method, None, None)[0], by_level=True
    )


def intervals_of(
    found: Discovery,
    dataset: Dataset,
    confidence: float = DEFAULT_CONFIDENCE,
    groups: Groups = None,
    method: IntervalMethod = "sandwich",
    arrows: Sequence[Size] | None = None,
) -> Intervals:
    """`arrows` has the direct ones, if they are known."""
    sizes, units = _sizes(found, dataset, confidence, groups, method, arrows, MOST_TOTALS)
    return Intervals(sizes, confidence, method, units)


def _sizes(
    found: Discovery,
    dataset: Dataset,
    confidence: float,
    groups: Groups,
    method: IntervalMethod,
    arrows: Sequence[Size] | None,
    most: int | None,
) -> tuple[tuple[Size, ...], str]:
    check_confidence(confidence)
    check_choice("method", method, INTERVAL_METHODS)
    with one_blas_thread():
        records = Records(dataset, found.settings.without, given_groups(groups, dataset.cells))
        name, clusters = records.clusters
        units = "rows" if clusters is None else f"groups of {quoted(name)}"
        if method == "likelihood":
            return likelihood_sizes(found, dataset, clusters, confidence), units
        graph, pairs = found.graph, causal_pairs(found)
        arrows = arrows or [size_of(found, records, pair, "direct", confidence) for pair in graph.directed]
        totals = {
            size.pair: replace(size, kind="total", caveat="")
            for size in arrows
            if is_only_path(graph, *size.pair)
        }
        firm = found.firm_graph
        rest = sorted(
            (pair for pair in pairs if pair not in totals),
            key=lambda pair: (pair not in graph.directed, pair[0] not in firm.ancestors(pair[1])),
        )
        totals |= {pair: size_of(found, records, pair, "total", confidence) for pair in rest[:most]}
        return (*arrows, *(totals[pair] for pair in pairs if pair in totals)), units
