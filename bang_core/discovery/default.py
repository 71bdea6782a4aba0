"""What follows BANG in a default run: two models, the choice between them, and the group-level edges."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.monitor import Monitor
from bang_core.discovery.exact.fitting import Fit
from bang_core.discovery.exact.run import Refinement
from bang_core.discovery.flexible.arcs import Reading
from bang_core.discovery.judge.choice import evidence, exact_odds, parent_fees
from bang_core.fitting.between import LEVEL, Between
from bang_core.fitting.model import Model, flexible_model, linear_model, with_group_level
from bang_core.fitting.terms import search_rows
from bang_core.graph.matrices import as_matrices
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.knowledge.constraints import Rules
from bang_core.preparing import treatments
from bang_core.preparing.prepared import Prepared
from bang_core.results.settings import Settings
from bang_core.results.steps import Move, RefinementMove, Step

# With odds this low after its first climbs, no further search will make the exact model win.
_HOPELESS = -10


@dataclass(frozen=True, eq=False)
class Refined:
    """The final graph. Matrices follow the table's columns."""

    steps: list[Step]
    model: Model
    confounded: Array
    savings: Array
    """What an arc would save each pair in the exact model, which draws one above `threshold`."""
    threshold: float
    evidence: dict[str, float]
    exact: Refinement
    flexible: Reading
    nodes: list[int]
    """The column at each position in `exact` and `flexible`."""

    @property
    def odds(self) -> float:
        """The log odds of the exact model against the flexible one."""
        return exact_odds(self.evidence)


def refine(
    prepared: Prepared,
    nodes: list[int],
    flexible: Reading,
    bang_parents: Array,
    settings: Settings,
    monitor: Monitor,
) -> Refined:
    """`nodes` are the columns that vary within groups; `flexible` and `bang_parents` are indexed by them."""
    names, columns = tuple(prepared.names[node] for node in nodes), prepared.columns[nodes]

    def evidence_on(fit: Fit) -> dict[str, float]:
        residuals = (np.eye(len(nodes)) - fit.effects) @ columns[:, search_rows(prepared)]
        return evidence(fit.parents, fit.confounded, residuals, flexible)

    def widened(matrix: Array) -> Array:
        whole = np.zeros((len(prepared.names),) * 2, matrix.dtype)
        whole[np.ix_(nodes, nodes)] = matrix
        return whole

    exact = Refinement(names, columns, settings, parent_fees(flexible), monitor)
    steps = list(
        exact.steps(bang_parents, flexible.parents, lambda fit: exact_odds(evidence_on(fit)) < _HOPELESS)
    )
    savings, threshold = exact.dependence()
    figures = evidence_on(exact.fit)
    # For the same straight graph, the exact model's effects are the more precise.
    same = (exact.fit.parents == flexible.parents).all() and (
        exact.fit.confounded == flexible.confounded
    ).all()
    arrows = [link for link in flexible.links if flexible.parents[link.child, link.parent]]
    if exact_odds(figures) >= 0 or (same and not any(link.curved or link.spread for link in arrows)):
        model, confounded = linear_model(prepared, widened(exact.fit.effects)), widened(exact.fit.confounded)
    else:
        curved = sorted((nodes[link.child], nodes[link.parent]) for link in arrows if link.curved)
        confounded = widened(flexible.confounded)
        model = flexible_model(prepared, widened(flexible.parents), confounded, curved)
        steps.append(_move("flexible", model, confounded, steps))
        if curved:
            steps.append(treatments.curves([(prepared.names[u], prepared.names[v]) for v, u in curved]))
        if spread := sorted({nodes[link.child] for link in arrows if link.spread}):
            steps.append(treatments.spreads([prepared.names[node] for node in spread]))
    return Refined(steps, model, confounded, widened(savings), threshold, figures, exact, flexible, nodes)


def with_group_edges(
    refined: Refined, settings: Settings, among: Callable[[pd.DataFrame], MixedGraph]
) -> Refined:
    """`among` finds the graph of a table with one row for each group."""
    prepared = refined.model.prepared
    names, level = prepared.names, np.flatnonzero(prepared.group_level).tolist()
    rules, between = Rules.of(settings.knowledge, names), Between(prepared)
    parents, confounded = refined.model.parents.copy(), refined.confounded.copy()
    for child, parent in np.argwhere(rules.required & prepared.group_level[:, None] & ~prepared.group_level):
        raise InputError(
            f"{names[parent]!r} -> {names[child]!r} is required, but what varies within a group cannot cause "
            "what is constant there."
        )
    for child in refined.nodes:
        allowed, required = ([u for u in level if rule[child, u]] for rule in (rules.allowed, rules.required))
        parents[
            child, between.causes(between.unexplained(child, refined.model.effects), allowed, required)
        ] = True
    block = np.ix_(level, level)
    try:
        graph = among(pd.DataFrame(between.means[level].T, columns=[names[node] for node in level]))
        parents[block], confounded[block] = as_matrices(graph, [names[node] for node in level])
    except InputError:
        # Too few groups to tell a direction: all that can be said is which columns go together.
        linked = [
            [u != v and between.p_values(between.means[v], [u])[0] < LEVEL for u in level] for v in level
        ]
        parents[block] = rules.required[block]
        confounded[block] = np.array(linked) & ~(rules.unconfounded | parents | parents.T)[block]
    model = with_group_level(refined.model, parents)
    steps = [*refined.steps, _move("groups", model, confounded, refined.steps)]
    return replace(refined, steps=steps, model=model, confounded=confounded)


def _move(move: Move, model: Model, confounded: Array, earlier: list[Step]) -> RefinementMove:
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
    )
