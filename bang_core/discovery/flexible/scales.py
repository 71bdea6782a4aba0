"""Choosing which columns to log: those whose logarithm lets the graph explain more."""

import numpy as np

from bang_core.base.monitor import Monitor
from bang_core.discovery.flexible.equations import Equations
from bang_core.discovery.flexible.orders import Orders
from bang_core.discovery.knowledge.constraints import Rules
from bang_core.stats.fitting.terms import Regressors, search_rows, variables_of
from bang_core.tables.preparing.logarithms import looks_multiplicative
from bang_core.tables.preparing.prepared import Prepared
from bang_core.tables.preparing.table import Table

LOG_FEE = 0.02
TAIL_FEE = 0.1
_ROUNDS = 3


def equations_of(
    table: Table,
    prepared: Prepared,
    variables: list[Regressors],
    monitor: Monitor,
    variance_share: float = 0.0,
) -> Equations:
    rows, labels = search_rows(prepared), prepared.design.groups
    groups, n_free = None if labels is None else labels[rows], max(prepared.n_free / rows.step, 3)
    return Equations(variables, groups, n_free, table.automatic, variance_share, monitor)


def choose_logs(
    table: Table, nodes: list[int], rules: Rules, monitor: Monitor
) -> tuple[list[int], list[int]]:
    """The columns to log, and `nodes` in a causal order if one was needed. `rules` follow `nodes`."""
    if not (candidates := table.loggable()):
        return [], []
    guessed = [node for node in candidates if looks_multiplicative(table.values[node])]
    wild = table.wild(guessed)
    plain, logged = (table.prepare(chosen, monitor, wild) for chosen in ((), candidates))
    # Both forms of a column are variables here, and an order holds one of the two.
    places = [*range(len(nodes)), *map(nodes.index, candidates)]
    variables = variables_of(plain, nodes) + variables_of(logged, candidates)
    twin = {places[index]: index for index in range(len(nodes), len(places))}
    twin |= {index: place for place, index in twin.items()}
    # By entropy alone: variances cannot be compared between a column and its logarithm.
    equations = equations_of(table, plain, variables, monitor)
    both = np.ix_(places, places)

    def orders_over(order: list[int]) -> Orders[Equations]:
        return Orders.of(
            equations, rules.allowed[both], rules.required[both] & np.isin(range(len(places)), order)
        )

    # A column that looks multiplicative starts with the benefit of the doubt.
    # But the logarithm of a sum of positive errors, which has a long lower tail, can fit backwards.
    fees = [0.0] * len(nodes) + [
        (-LOG_FEE if node in guessed else LOG_FEE)
        + TAIL_FEE * float(np.clip(-np.mean(logged.values[node] ** 3) * table.sign(node), 0, 1))
        for node in candidates
    ]

    def price(order: list[int]) -> float:
        return orders_over(order).price(order) + sum(fees[index] for index in order)

    def improved(order: list[int]) -> list[int]:
        order = orders_over(order).best(order)
        for _ in range(_ROUNDS):
            before, lowest = order, price(order)
            for index in [index for index in order if index in twin]:
                swapped = [twin[index] if other == index else other for other in order]
                if (new := price(swapped)) < lowest:
                    order, lowest = swapped, new
            if order == before:
                break
            order = orders_over(order).climb(order)
        return order

    starts = ([twin[i] if node in chosen else i for i, node in enumerate(nodes)] for chosen in ((), guessed))
    order = min(map(improved, starts), key=price)
    return [nodes[places[index]] for index in order if index >= len(nodes)], [nodes[places[i]] for i in order]
