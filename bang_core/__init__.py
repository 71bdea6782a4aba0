"""Causal discovery with hidden confounding from non-Gaussian data (BANG, by Wang and Drton).

The names below are the public library. Everything in the subpackages is internal.
"""

from bang_core.baselines import run_method, score_estimate
from bang_core.discovery.knowledge import Knowledge
from bang_core.discovery.knowledge_file import read_knowledge
from bang_core.discovery.result import Result
from bang_core.discovery.run import discover, discover_oracle
from bang_core.discovery.saved import load_result, save_result
from bang_core.errors import Cancelled, InputError
from bang_core.figures.interactive import to_pyvis
from bang_core.graph.comparison import compare
from bang_core.graph.formats.networkx_graph import to_networkx
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.projection import project
from bang_core.graph_files import export_graph, read_graph
from bang_core.inference.checks import check_assumptions
from bang_core.inference.effects import effect_intervals
from bang_core.inference.levels import across_levels
from bang_core.inference.resampling import bootstrap
from bang_core.preparing.selection import select_columns
from bang_core.reading.reader import read_table
from bang_core.report.document import html_report
from bang_core.teaching.notebook import Walkthrough

__all__ = [
    "Cancelled",
    "InputError",
    "Knowledge",
    "MixedGraph",
    "Result",
    "Walkthrough",
    "across_levels",
    "bootstrap",
    "check_assumptions",
    "compare",
    "discover",
    "discover_oracle",
    "effect_intervals",
    "export_graph",
    "html_report",
    "load_result",
    "project",
    "read_graph",
    "read_knowledge",
    "read_table",
    "run_method",
    "save_result",
    "score_estimate",
    "select_columns",
    "to_networkx",
    "to_pyvis",
]
