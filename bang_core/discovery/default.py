"""The whole default run: hear the witnesses, judge each pair, draw the graph, and fit its effects."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.monitor import Monitor
from bang_core.discovery.assigned import with_assigned_effects
from bang_core.discovery.final_fit import fit_graph
from bang_core.discovery.group_level import with_group_level_chances
from bang_core.discovery.hearing import Hearing, about, hear_scales
from bang_core.discovery.judge.testimony import testimonies
from bang_core.discovery.judge.verdict import judge
from bang_core.discovery.knowledge.constraints import Rules
from bang_core.discovery.measured import with_errors_allowed_for
from bang_core.discovery.record.found import Dependence
from bang_core.discovery.record.judgement import Judgement, as_matrix
from bang_core.discovery.record.settings import Settings
from bang_core.discovery.record.steps import Move, RefinementMove, Step
from bang_core.discovery.switches import with_switches_tested
from bang_core.graph.relations import BACKWARD, FORWARD, NONE, favoured_graph
from bang_core.stats.fitting.model import FittedGraph, with_group_level
from bang_core.tables.dataset import dataset_of
from bang_core.tables.preparing.table import Table
from bang_core.tables.preparing.treatments import AUTOMATIC
from bang_core.tables.selection import Selection

_UNRESOLVED = np.array([0, 0.33, 0.33, 0.34])


@dataclass(frozen=True, eq=False)
class DefaultRun:
    hearing: Hearing
    steps: list[Step]
    """Those after BANG's."""
    model: FittedGraph
    judgement: Judgement

    @property
    def dependence(self) -> Dependence:
        savings, threshold = self.hearing.exact.dependence()
        return Dependence(as_matrix(self.hearing.bang.widened(savings)), threshold)


def default_run(table: Table, settings: Settings, monitor: Monitor) -> DefaultRun:
    scales = hear_scales(table, settings, monitor.portion(0, 0.95))
    monitor.report(0.95, "Refining: weighing the evidence")
    verdict = judge(scales, monitor)
    hearing, nodes = verdict.hearing, verdict.hearing.bang.nodes
    chances = with_switches_tested(verdict.chances, hearing)
    if table.dataset.errors:
        chances = with_errors_allowed_for(chances, hearing, table.dataset.errors)
    if hearing.rules.assigned:
        chances = with_assigned_effects(chances, favoured_graph(chances)[0], hearing)
    chances = _with_categories_open(_with_parts_unresolved(chances, table, hearing), hearing)
    parents, confounded = favoured_graph(chances)
    fit = fit_graph(hearing, parents, confounded)
    model, steps = fit.model, list(hearing.exact_steps)
    steps += [
        _move("judgement", model, hearing.bang.widened(confounded), steps, fit.flexible),
        *fit.treatments,
    ]

    whole = np.tile(np.eye(4)[NONE], (len(table.names), len(table.names), 1))
    whole[np.ix_(nodes, nodes)] = chances
    if table.group_level.any():
        rules = Rules.of(settings.knowledge, table.names)
        whole = with_group_level_chances(
            whole, model, rules, lambda means: _of_groups(means, settings, monitor)
        )
        parents, confounded = favoured_graph(whole)
        model = with_group_level(model, parents)
        steps.append(_move("groups", model, confounded, steps, fit.flexible))
    return DefaultRun(hearing, steps, model, Judgement.of(whole, testimonies(verdict)))


def _with_parts_unresolved(chances: Array, table: Table, hearing: Hearing) -> Array:
    """A fixed total links its parts whatever else does, so the data cannot say how they are related."""
    for note in table.all_notes:
        parts = np.isin(hearing.bang.names, note.columns) & (note.kind == "parts")
        chances = np.where(np.outer(parts, parts)[:, :, None], hearing.rules.bind(_UNRESOLVED), chances)
    return chances


def _with_categories_open(chances: Array, hearing: Hearing) -> Array:
    """Two categories with the same other causes fit equally well either way round (Chickering, 1995)."""
    prepared, parents = hearing.bang.prepared, favoured_graph(chances)[0]
    coarse = [v in prepared.labels or len(np.unique(prepared.values[v])) == 2 for v in hearing.bang.nodes]
    chances, ways = chances.copy(), [FORWARD, BACKWARD]
    for v, u in np.argwhere(parents & np.outer(coarse, coarse)):
        both = chances[u, v, ways]
        if both.all() and np.sum(parents[u] != parents[v]) == 1:
            # A trace of the lead is kept, so that the best guess stays what it was.
            chances[u, v, ways] = chances[v, u, ways[::-1]] = both.mean() + 1e-3 * (both - both.mean())
    return chances


def _of_groups(means: pd.DataFrame, settings: Settings, monitor: Monitor) -> Array:
    """The chances among group-level columns, with no treatments: there are seldom groups enough."""
    known = about(settings, list(means.columns))
    plain = replace(known, groups=None, time=None, adjust=(), weights=None, without=AUTOMATIC)
    table = Table(dataset_of(means, Selection(tuple(means.columns)), assigned=plain.assigned, codes={}))
    return default_run(table, plain, Monitor(None, monitor.cancel)).judgement.chances


def _move(
    move: Move, model: FittedGraph, confounded: Array, earlier: list[Step], flexible: bool
) -> RefinementMove:
    names = model.prepared.names
    last = [step for step in earlier if isinstance(step, RefinementMove)][-1]
    directed = tuple((names[parent], names[child]) for child, parent in np.argwhere(model.parents))
    changed = {child for _, child in set(directed) ^ set(last.directed)}
    return RefinementMove(
        move=move,
        targets=tuple(name for name in names if name in changed),
        directed=directed,
        effects=tuple(model.effects[model.parents].tolist()),
        bidirected=tuple((names[u], names[v]) for u, v in np.argwhere(np.triu(confounded))),
        score_before=last.score,
        score=last.score,
        flexible=flexible,
    )
