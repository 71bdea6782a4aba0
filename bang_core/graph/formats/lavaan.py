"""A model in lavaan's syntax: `B ~ A` for a directed edge and `B ~~ C` for a bidirected one. `F =~ A + B`
makes F a hidden cause.

`sem()` frees some covariances by itself, so every absent one is fixed at zero. Naming each variance
makes lavaan treat the variables without parents as random, like the others.
"""

import re
import unicodedata
from collections.abc import Collection
from itertools import combinations, product

from bang_core.base.errors import InputError
from bang_core.base.wording import named, quoted
from bang_core.graph.formats.naming import legal_names
from bang_core.graph.formats.parsed import Export, ParsedGraph, assemble
from bang_core.graph.mixed_graph import Edge, MixedGraph

_RESERVED = re.compile(
    r"efa|if|else|repeat|while|function|for|in|next|break|TRUE|FALSE|NULL|Inf|NaN|NA(_(integer|real|complex|character)_)?"
)


_FORMULA = re.compile(r"(.+?)(=~|~~|~\*~|<~|~|:=|==|<|>|\|)(.+)")
_NAME = re.compile(r"[^\W\d][\w.]*|\.[^\W\d][\w.]*")
HEADER = re.compile(r"(?m)^\s*[\w.]+(\s*\+\s*[\w.]+)*\s*(=~|~)")


def read(text: str) -> ParsedGraph:
    """As in `sem()`, hidden variables without causes covary unless that is fixed at zero."""
    code = re.sub(r"[#!].*", "", text)
    code = quoted_model[2] if (quoted_model := re.search(r"""(?s)<-\s*(['"])(.*)\1""", code)) else code
    edges: dict[str, list[Edge]] = {"=~": [], "~": [], "~~": []}
    nodes, zeros, unread = dict[str, None](), set[frozenset[str]](), []
    for line in filter(
        None, map(str.strip, re.split(r"[;\n]", re.sub(r"\s*\+\s*|(?<=~)\s+", lambda x: x[0].strip(), code)))
    ):
        if (formula := _FORMULA.fullmatch(line)) is None:
            raise InputError(f"Cannot read {quoted(line)} as a line of a lavaan model.")
        if formula[2] not in edges:
            unread.append(line)
            continue
        for left, term in product(map(str.strip, formula[1].split("+")), formula[3].split("+")):
            modifier, _, right = map(str.strip, term.rpartition("*"))
            if right == "1":
                continue
            if not (_NAME.fullmatch(left) and _NAME.fullmatch(right)):
                raise InputError(f"Cannot read {quoted(line)}: each term must be the name of one variable.")
            nodes |= dict.fromkeys([left, right])
            if re.fullmatch(r"0+\.?0*", modifier):
                zeros.add(frozenset((left, right)))
            elif left != right:
                edges[formula[2]].append((right, left) if formula[2] == "~" else (left, right))
                unread += [term.strip()] * bool(modifier)
    latent, directed = [*dict(edges["=~"])], [*edges["=~"], *edges["~"]]
    roots = [name for name in latent if name not in {child for _, child in directed}]
    arcs = [*edges["~~"], *(pair for pair in combinations(roots, 2) if frozenset(pair) not in zeros)]
    notices = [f"Labels, fixed values and constraints are not applied: {named(unread)}."] * bool(unread)
    return assemble(nodes, directed, arcs, latent=latent, notices=notices)


def write(graph: MixedGraph, hidden: Collection[str] = ()) -> Export:
    renamed = legal_names(graph.nodes, _legalize)
    model = graph.renamed(renamed)
    unseen = {renamed.get(node, node) for node in hidden}
    loadings = [(u, v) for u, v in model.directed if u in unseen and v not in unseen]
    measures = [f"{x} =~ {' + '.join(v for u, v in loadings if u == x)}" for x in dict(loadings)]
    regressions = [
        f"{child} ~ {' + '.join(node for node in model.nodes if node in parents)}"
        for child in model.topological_order()
        if (parents := {node for node in model.parents(child) if (node, child) not in loadings})
    ]
    absent = [pair for pair in combinations(model.nodes, 2) if pair not in model.bidirected]
    sections = {
        "Rename these columns first": [f"# {new} was {old!a}" for old, new in renamed.items()],
        "Hidden causes": measures,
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
