"""lingam's matrix: `M[child, parent]` is an effect, and NaN in both cells is a bidirected edge."""

import math
from collections.abc import Sequence

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.writing import csv_lines, guard_cell, unguard_cell
from bang_core.graph.formats import cells
from bang_core.graph.formats.naming import legal_names
from bang_core.graph.formats.parsed import Export, ParsedGraph, check_size
from bang_core.graph.mixed_graph import Edge, MixedGraph

CORNER = "child \\ parent"
_MISSING = ("", "na", "nan")


def write(graph: MixedGraph) -> Export:
    if graph.bows:
        source, target = graph.bows[0]
        raise InputError(
            f"A lingam matrix cannot hold a bow, and {source!r} and {target!r} have both kinds of edge."
        )
    renamed = legal_names(graph.nodes, cells.legalize)
    labels = [guard_cell(renamed.get(node, node)) for node in graph.nodes]
    entry = {"->": "1", "<->": "NaN"}
    rows = [
        [label, *(entry.get(graph.relation(parent, child), "0") for parent in graph.nodes)]
        for label, child in zip(labels, graph.nodes, strict=True)
    ]
    return Export(csv_lines([[CORNER, *labels], *rows]), renamed)


def matrix_edges(matrix: Array, names: Sequence[str]) -> tuple[list[Edge], list[Edge]]:
    """The (parent, child) pairs with an effect, and the pairs marked NaN."""
    marked = np.isnan(matrix)
    for row, column in np.argwhere(marked & ~marked.T)[:1]:
        raise InputError(
            f"The matrix has NaN for {names[row]!r} and {names[column]!r} in one of their two cells only."
        )
    directed = [(names[parent], names[child]) for child, parent in np.argwhere(~marked & (matrix != 0))]
    return directed, [(names[row], names[column]) for row, column in np.argwhere(np.triu(marked))]


def read(text: str) -> ParsedGraph:
    rows = [row for _, row in cells.read_rows(text)]
    check_size(len(rows) - 1)
    notices = []
    is_ours = bool(rows) and rows[0][0] == CORNER
    if not is_ours:
        notices.append(
            "The matrix was read as lingam writes it: each row is a child and each column a parent."
        )
    # An empty corner is that of a header: on the diagonal it would be NaN.
    if rows and rows[0][0] and all(len(row) == len(rows) and is_numeric(row[0]) for row in rows):
        names = [f"x{index}" for index in range(len(rows))]
        notices.append("The matrix has no names, so its variables are called x0, x1 and so on.")
    else:
        names, rows = _labelled(rows)
    matrix = np.zeros((len(names), len(names)))
    for child, row in enumerate(rows):
        for parent, cell in enumerate(row):
            value = _number(cell)
            if value is None or math.isinf(value):
                raise InputError(
                    f"The matrix has {cell[:40]!r} in the row of {names[child]!r}: not a number."
                )
            matrix[child, parent] = value
    if not is_ours and np.isnan(matrix).any():
        notices.append(
            "NaN was read as a hidden common cause, which is what RCD means by it. In a matrix from "
            "ParceLiNGAM it means only that the order of the two variables is unknown."
        )
    return ParsedGraph(MixedGraph(names, *matrix_edges(matrix, names)), notices=tuple(notices))


def _labelled(rows: list[list[str]]) -> tuple[list[str], list[list[str]]]:
    """The names and the entries of a matrix under a header, with or without a column of row names."""
    size = len(rows) - 1
    widths = {len(row) for row in rows[1:]} or {1}
    if size < 0 or len(rows[0]) not in (size, size + 1) or widths not in ({len(rows[0])}, {size + 1}):
        raise InputError("A lingam matrix is square: one row and one column for each variable.")
    names = [unguard_cell(cell) for cell in rows[0][len(rows[0]) - size :]]
    if widths == {size}:
        return names, rows[1:]
    labels = [unguard_cell(row[0]) for row in rows[1:]]
    if labels not in (names, [str(index) for index in range(size)]):
        raise InputError("The matrix's rows must have the same names as its columns, in the same order.")
    return names, [row[1:] for row in rows[1:]]


def is_numeric(cell: str) -> bool:
    return _number(cell) is not None


def _number(cell: str) -> float | None:
    # pandas writes NaN as an empty cell, and R as NA.
    try:
        return math.nan if cell.lower() in _MISSING else float(cell)
    except ValueError:
        return None
