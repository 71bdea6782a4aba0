"""How often each pair gets each relation when discovery is repeated on random halves of the data.

Halves are drawn without replacement. They vary about as much as the classical bootstrap's samples do, but
hold no repeated rows, which an independence test mistakes for dependence.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd

from bang_core.base.arguments import check_whole, is_whole
from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.monitor import Cancel, Monitor, Progress
from bang_core.base.parallel import run_tasks
from bang_core.base.wording import named, quoted
from bang_core.discovery.record.found import Discovery, check_found
from bang_core.discovery.record.settings import Settings
from bang_core.discovery.run import search
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.tables.dataset import Data, Dataset
from bang_core.tables.design.groups import MIN_GROUPS, Groups, given_groups, group_numbers
from bang_core.tables.preparing.table import Table

DEFAULT_REPLICATES = 100
MAX_REPLICATES = 100_000
_MANY_GROUPS = 20
SHARES = {"->": "forward", "<-": "backward", "<->": "bidirected", "none": "none"}
"""The column that holds each relation's share."""


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """Each table has a row for each pair: first, second, relation, support, and the four `SHARES`.

    `relation` is the one found in all the data, read from `first` to `second`, and `support` is its share.
    """

    table: pd.DataFrame = field(repr=False)
    """For the final graph."""
    bang_table: pd.DataFrame = field(repr=False)
    """For BANG's own graph, before the refinement."""
    replicates: int
    """The number asked for. The shares are out of those that could be analysed; `notices` tells of others."""
    seed: int
    group: str | None
    """The name of the group column: empty for labels with no name, and None if rows were resampled."""
    description: str
    notices: tuple[str, ...]


@dataclass(frozen=True)
class _Replicate:
    graph: MixedGraph
    bang_graph: MixedGraph
    capped: bool


def bootstrap(
    result: Discovery,
    data: Data,
    replicates: int = DEFAULT_REPLICATES,
    *,
    groups: Groups = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Bootstrap:
    """Repeat the run on random halves of the data, to see which edges hang on a few observations.

    This measures stability, not truth: a wrong model is wrong in every half. `edge_confidence` allows for
    that. Halves are drawn without replacement, since a test would take repeated rows for dependence.

    Args:
        result: what `discover` returned.
        data: the table that it was given.
        replicates: the number of halves.
        groups: a column's name, or a label for each row, to draw whole groups.
        seed: decides the halves, wherever they are computed.
        workers: the number of local processes; by default one a core.
        scheduler: the address of a Dask cluster to use instead.
        progress, cancel: as in `discover`.

    Returns:
        An object whose `table` has a row for each pair: its `relation` in all the data, that relation's share
        of the halves as `support`, and the shares `forward`, `backward`, `bidirected` and `none`.

    Examples:
        >>> import numpy as np, pandas as pd
        >>> from bang_core import bootstrap, discover
        >>> rain, noise = np.random.default_rng(0).exponential(size=(2, 1000))
        >>> frame = pd.DataFrame({"rain": rain, "grass": 2 * rain + noise})
        >>> bootstrap(discover(frame), frame, 5, workers=1).table[["first", "relation", "second", "support"]]
          first relation second  support
        0  rain       ->  grass      1.0
    """
    check_resampling(replicates, seed)
    check_found(result)
    table = result.prepared(data)[0]
    name, units = _units(table, groups)
    # Halves keep the moment chosen for all the data, so that every replicate runs the same test.
    settings = replace(result.settings, moment=result.moment or "auto")
    work = partial(_replicate, table.dataset, table.checked.rows, units, _along_series(table), settings)
    seeds = np.random.SeedSequence(seed).spawn(replicates)
    answers = dict(
        run_tasks(work, seeds, workers=workers, scheduler=scheduler, progress=progress, cancel=cancel)
    )
    done = [each for _, each in sorted(answers.items()) if isinstance(each, _Replicate)]
    refusals = [each for _, each in sorted(answers.items()) if isinstance(each, str)]
    drawn = "rows" if units is None else f"groups of {quoted(name)}" if name else "groups"
    if not done:
        raise InputError(f"No random half of the {drawn} could be analysed. {refusals[0]}")
    n_units = len(table.checked.rows) if units is None else units.max() + 1
    return Bootstrap(
        tally(result.graph, [replicate.graph for replicate in done]),
        tally(result.bang_graph, [replicate.bang_graph for replicate in done]),
        int(replicates),
        int(seed),
        None if units is None else name,
        f"The analysis was repeated on {len(done):,} random halves of the {n_units:,} {drawn} (seed {seed}).",
        _notices(done, refusals),
    )


def check_resampling(replicates: int, seed: int) -> None:
    if not is_whole(replicates, 1) or replicates > MAX_REPLICATES:
        raise InputError(f"The number of resamples must be from 1 to {MAX_REPLICATES:,}, not {replicates!r}.")
    check_whole("The seed", seed, 0)


def half_of(
    n_rows: int, groups: Array | None, seed: np.random.SeedSequence, times: Array | None = None
) -> Array:
    """A mask of half the rows, of all the rows of half the groups, or of half a series in one piece."""
    if groups is None and times is not None:
        start = np.random.default_rng(seed).random() / 2
        return (start <= times) & (times <= start + 0.5)
    units = np.arange(n_rows) if groups is None else groups
    count = int(units.max()) + 1
    return (np.random.default_rng(seed).permutation(count) < (count + 1) // 2)[units]


def pairs_cause_first(graph: MixedGraph) -> list[Edge]:
    return [(v, u) if graph.relation(u, v) == "<-" else (u, v) for u, v in combinations(graph.nodes, 2)]


def tally(found: MixedGraph, graphs: Sequence[MixedGraph]) -> pd.DataFrame:
    rows = []
    for first, second in pairs_cause_first(found):
        relation = found.relation(first, second)
        counts: Counter[str] = Counter(graph.relation(first, second) for graph in graphs)
        shares = (counts[kind] / len(graphs) for kind in (relation, *SHARES))
        rows.append((first, second, relation, *shares))
    return pd.DataFrame(rows, columns=["first", "second", "relation", "support", *SHARES.values()])


def group_columns(table: pd.DataFrame) -> pd.DataFrame:
    """The columns that could label groups: complete, with enough groups, and with several rows to a group."""
    counts = table.nunique()
    return table.loc[:, table.notna().all() & (counts >= MIN_GROUPS) & (2 * counts <= len(table))]


def _units(table: Table, groups: Groups) -> tuple[str, Array | None]:
    """The name of the groups that are drawn whole, and the group of each checked row."""
    cells, rows, own = table.dataset.cells, table.checked.rows, table.group_columns
    if own and (groups is None or (isinstance(groups, str) and (groups,) == own)):
        # Of nested groups, the outermost that leave enough in a half.
        nested = (pd.factorize(group_numbers(cells, own[: depth + 1])[rows])[0] for depth in range(len(own)))
        return next(
            (each for each in zip(own, nested, strict=True) if each[1].max() + 1 >= _MANY_GROUPS), ("", None)
        )
    labels = given_groups(groups, cells)
    return ("", None) if labels is None else (str(labels.name or ""), pd.factorize(labels.iloc[rows])[0])


def _along_series(table: Table) -> Array | None:
    """For each checked row, how far along its series it is, from 0 to 1."""
    if (time := table.design.time) is None:
        return None
    series = np.zeros(len(time)) if table.design.groups is None else table.design.groups
    return pd.Series(time, table.rows).groupby(series).rank(pct=True).reindex(table.checked.rows).to_numpy()


def _replicate(
    dataset: Dataset,
    rows: Array,
    groups: Array | None,
    times: Array | None,
    settings: Settings,
    seed: np.random.SeedSequence,
    cancel: Cancel | None,
) -> _Replicate | str:
    """The graphs of one half, or the reason why it cannot be analysed."""
    try:
        half = dataset.take(rows[half_of(len(rows), groups, seed, times)])
        lost = [name for name in half.design.variables if half.columns[name].reason]
        found = None if lost else search(half, settings, Monitor(None, cancel))
    except InputError as error:
        return str(error)
    if found is None or (lost := [name for name in half.design.variables if name not in found.nodes]):
        return f"{named(lost)} did not vary in it."
    return _Replicate(found.graph, found.bang_graph, bool(found.caps_reached))


def _notices(done: list[_Replicate], refusals: list[str]) -> tuple[str, ...]:
    notices = []
    if refusals:
        notices.append(
            f"{len(refusals):,} of {len(done) + len(refusals):,} halves could not be analysed and are not "
            f"counted. The first: {refusals[0]}"
        )
    if capped := sum(replicate.capped for replicate in done):
        notices.append(f"The search reached one of its caps in {capped:,} of the {len(done):,} halves.")
    return tuple(notices)
