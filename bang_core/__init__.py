"""Causal discovery with hidden confounding from non-Gaussian data (BANG, by Wang and Drton).

The names below are the public library. Everything in the subpackages is internal.
"""

from bang_core.baselines import run_method, score_estimate
from bang_core.discovery.knowledge import Knowledge
from bang_core.discovery.result import Result
from bang_core.discovery.run import discover, discover_oracle
from bang_core.discovery.saved import load_result, save_result
from bang_core.errors import Cancelled, InputError
from bang_core.graph.comparison import compare
from bang_core.graph.formats import export_graph, read_graph
from bang_core.graph.formats.networkx_graph import to_networkx
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.projection import project
from bang_core.tables.reader import read_table

__all__ = [
    "Cancelled",
    "InputError",
    "Knowledge",
    "MixedGraph",
    "Result",
    "compare",
    "discover",
    "discover_oracle",
    "export_graph",
    "load_result",
    "project",
    "read_graph",
    "read_table",
    "run_method",
    "save_result",
    "score_estimate",
    "to_networkx",
]
