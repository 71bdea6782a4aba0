"""The flexible model from start to finish."""

from bang_core.base.monitor import Monitor
from bang_core.discovery.flexible.equations import VARIANCE_SHARE
from bang_core.discovery.flexible.links import FlexibleGraph, read_order
from bang_core.discovery.flexible.orders import Orders
from bang_core.discovery.flexible.scales import equations_of
from bang_core.discovery.knowledge.constraints import Rules
from bang_core.stats.fitting.terms import variables_of
from bang_core.tables.preparing.prepared import Prepared
from bang_core.tables.preparing.table import Table


def flexible_graph(
    table: Table, prepared: Prepared, nodes: list[int], rules: Rules, start: list[int], monitor: Monitor
) -> FlexibleGraph:
    """The rules and the answer follow `nodes`. `start` has them in a good order, or is empty."""
    equations = equations_of(table, prepared, variables_of(prepared, nodes), monitor, VARIANCE_SHARE)
    orders = Orders.of(equations, rules.allowed, rules.required)
    order = orders.best([nodes.index(node) for node in start or nodes])
    return read_order(orders, order)
