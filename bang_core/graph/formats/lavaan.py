"""A model in lavaan's syntax: `B ~ A` for a directed edge and `B ~~ C` for a bidirected one.

`sem()` frees some covariances by itself, so every absent one is fixed at zero. Naming each variance
makes lavaan treat the variables without parents as random, like the others.
"""

import re
import unicodedata
from itertools import combinations

from bang_core.graph.formats.naming import legal_names
from bang_core.graph.formats.parsed import Export
from bang_core.graph.mixed_graph import MixedGraph

_RESERVED = re.compile(
    r"if|else|repeat|while|function|for|in|next|break|TRUE|FALSE|NULL|Inf|NaN|NA(_(integer|real|complex|character)_)?"
)


def write(graph: MixedGraph) -> Export:
    renamed = legal_names(graph.nodes, _legalize)
    model = graph.renamed(renamed)
    regressions = [
        f"{child} ~ {' + '.join(node for node in model.nodes if node in parents)}"
        for child in model.topological_order()
        if (parents := model.parents(child))
    ]
    absent = [pair for pair in combinations(model.nodes, 2) if pair not in model.bidirected]
    sections = {
        "Rename these columns first": [f"# {new} was {old!a}" for old, new in renamed.items()],
        "Direct effects": regressions,
        "Dependent errors": [f"{u} ~~ {v}" for u, v in model.bidirected],
        "Variances": [f"{node} ~~ {node}" for node in model.nodes],
        "Independent errors": [f"{u} ~~ 0*{v}" for u, v in absent],
    }
    blocks = ["\n".join([f"# {title}", *lines]) for title, lines in sections.items() if lines]
    return Export("\n\n".join(blocks) + "\n", renamed)


def _legalize(name: str) -> str:
    """A syntactic R name, in ASCII so that it is one in every locale."""
    letters = "".join(char for char in unicodedata.normalize("NFKD", name) if not unicodedata.combining(char))
    name = re.sub(r"[^A-Za-z0-9_.]", "_", letters)
    return name if re.match(r"[A-Za-z]", name) and not _RESERVED.fullmatch(name) else f"X{name}"
