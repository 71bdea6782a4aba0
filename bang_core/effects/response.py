"""What if X is changed in a series: the outcome's response over the following steps."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
from scipy.special import ndtri

from bang_core.base.arguments import check_type, check_whole
from bang_core.base.errors import InputError
from bang_core.base.monitor import Monitor
from bang_core.base.threads import one_blas_thread
from bang_core.base.wording import named, quoted
from bang_core.discovery.given import dataset_for, design_settings, table_for
from bang_core.discovery.record.found import Discovery
from bang_core.discovery.series.delayed import recorded_values
from bang_core.discovery.series.response import response_paths
from bang_core.effects.estimators.adoption import Adoption
from bang_core.effects.estimators.records import Records
from bang_core.effects.sizes import DEFAULT_CONFIDENCE, check_confidence
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.paths import check_question
from bang_core.tables.dataset import Data
from bang_core.tables.frames import Names
from bang_core.tables.preparing.prepared import Prepared
from bang_core.tables.preparing.table import Table
from bang_core.tables.series.past import Term

_ROWS_PER_TERM = 10


def response_over_time(
    found: Discovery | MixedGraph,
    data: Data,
    exposure: str,
    outcome: str,
    *,
    steps: int = 12,
    confidence: float = DEFAULT_CONFIDENCE,
    time: str | None = None,
    groups: Names = None,
    adjust: Names = (),
    without: Names = (),
) -> pd.DataFrame:
    """How `outcome` moves, step by step, after `exposure` rises by one unit and takes its usual course.

    The answer takes in every route: the arrows within a step, the delayed ones, and each variable's memory.
    It assumes straight effects, and no hidden cause that lasts from one step to the next.

    If a panel's units adopt the exposure at different times and keep it, they are compared with the units
    that have not yet adopted. The table then has the column `adopted`, and ends where too few such units are
    left.

    Args:
        found: what `discover` returned for a series, or a graph of the effects within one step.
        data: the table.
        exposure, outcome: two of its variables.
        steps: how far ahead to look, but never past the length of the series.
        confidence: the level of the intervals, each of which is for one step.
        time, groups, adjust, without: for a graph, as in `discover`. A result has its own.

    Returns:
        A row for each step from 0: `step`, `after` (in the table's units of time), and `effect` with `lower`
        and `upper`. `total`, `total_lower` and `total_upper` are for the sum of the effects so far.

    Examples:
        >>> import numpy as np, pandas as pd
        >>> from bang_core import discover, response_over_time
        >>> rain, noise = np.random.default_rng(0).exponential(size=(2, 2000))
        >>> frame = pd.DataFrame({"day": range(2000), "rain": rain, "river": 3 * np.roll(rain, 2) + noise})
        >>> response = response_over_time(discover(frame, time="day"), frame, "rain", "river", steps=3)
        >>> response.set_index("after").effect.abs().round().to_dict()
        {'0 days': 0.0, '1 day': 0.0, '2 days': 3.0, '3 days': 0.0}
    """
    check_type("found", found, Discovery | MixedGraph, "what discover returns, or a graph")
    check_whole("steps", steps, 1)
    check_confidence(confidence)
    with one_blas_thread():
        if isinstance(found, Discovery):
            if time or groups or adjust or without:
                raise InputError("A result has its own time, groups, covariates and treatments.")
            (table, prepared), graph, settings = found.prepared(data), found.graph, found.settings
        else:
            graph, settings = found, design_settings(groups, time, adjust, without)
            table = table_for(found, dataset_for(found, data, settings), settings)
            prepared = table.prepare([], Monitor())
        check_question(graph, exposure, outcome)
        if (adoption := Adoption.of(Records(table.dataset, settings.without), exposure)) is not None:
            held = graph.parents(exposure) - {outcome} if found is graph else ()
            return _since_adoption(
                adoption, outcome, [*sorted(held), *adoption.records.adjust], steps, confidence
            )
        return _response(found, table, prepared, exposure, outcome, steps, confidence)


def _since_adoption(
    adoption: Adoption, outcome: str, held: list[str], steps: int, confidence: float
) -> pd.DataFrame:
    """It ends where too few units are left that have not adopted."""
    rows: list[tuple] = []
    for step in range(steps + 1):
        try:
            own, mean = (
                adoption.after(each, outcome, held).coefficient() for each in ([step], range(step + 1))
            )
        except InputError:
            if not rows:
                raise
            break
        total = replace(mean, value=own.value + sum(row[2] for row in rows), error=mean.error * (step + 1))
        rows.append(
            (
                step,
                adoption.step.times(step),
                own.value,
                *own.limits(confidence),
                total.value,
                *total.limits(confidence),
            )
        )
    columns = ["step", "after", "effect", "lower", "upper", "total", "total_lower", "total_upper"]
    return pd.DataFrame(rows, columns=columns).assign(adopted=True)


def _response(
    found: Discovery | MixedGraph,
    table: Table,
    prepared: Prepared,
    exposure: str,
    outcome: str,
    steps: int,
    confidence: float,
) -> pd.DataFrame:
    if (past := prepared.past) is None:
        raise InputError("A response over time needs a series. Name the column that holds the time.")
    varying = [name for name, level in zip(table.names, prepared.group_level, strict=True) if not level]
    for name in (exposure, outcome):
        if name in table.checked.labelled:
            raise InputError(f"{quoted(name)} holds labels, so it has no unit to be raised by.")
        if name not in varying:
            raise InputError(f"{quoted(name)} is not among the variables that change: {named(varying)}.")
    groups = past.design.groups
    steps = min(steps, int(len(table.rows) if groups is None else np.bincount(groups).max()) - 1)
    graph = found.graph if isinstance(found, Discovery) else found
    delayed = found.delays.arrows if isinstance(found, Discovery) and found.delays else ()
    names = varying
    # With a step more than is needed, the band holds even for random walks (Inoue and Kilian, 2002).
    past = replace(past, lags=min(past.lags + 1, past.horizon))
    if isinstance(found, Discovery) and len(past.terms) * _ROWS_PER_TERM > prepared.n_free:
        # With too few rows for everything, keep the variables that were found to lead to these two.
        links = nx.DiGraph([*graph.directed, *((arrow.source, arrow.target) for arrow in delayed)])
        links.add_nodes_from(varying)
        needed = {exposure, outcome} | nx.ancestors(links, exposure) | nx.ancestors(links, outcome)
        names = [name for name in varying if name in needed]
    lagged = [(varying[node], lag) for node, lag in past.terms] + [
        (each.source, each.lag) for each in delayed
    ]
    terms: set[Term] = {(names.index(name), lag) for name, lag in lagged if name in names}
    recorded = recorded_values(table, prepared)[list(map(varying.index, names))]
    inside = graph.subgraph(names)
    inside = MixedGraph(names, inside.directed, inside.bidirected)
    paths = response_paths(past, recorded, inside, terms, names.index(exposure), steps)
    own, ahead = paths[:, :, names.index(outcome)], np.arange(steps + 1)
    columns = {"step": ahead, "after": np.array([past.design.clock.step.times(int(step)) for step in ahead])}
    for name, prefix, draws in (("effect", "", own), ("total", "total_", own.cumsum(axis=1))):
        reach = ndtri(0.5 + confidence / 2) * draws[1:].std(axis=0)
        columns |= {name: draws[0], f"{prefix}lower": draws[0] - reach, f"{prefix}upper": draws[0] + reach}
    return pd.DataFrame(columns)
