"""DAGitty's older text: a line for each variable, a blank line, then the edges.

    X E @0,0        a name, its status (U is unobserved) and perhaps its position
    Y O @1,1

    X Y             a variable, then its children

The edges may instead be a matrix of 0 and 1, with a row for each parent. Arrows in both directions stand for
a bidirected edge. Names are percent-encoded, and the oldest files have plain spaces in them.
"""

import re
from collections.abc import Collection, Iterator
from urllib.parse import unquote

from bang_core.base.errors import InputError
from bang_core.base.wording import quoted
from bang_core.graph.formats.parsed import ParsedGraph, assemble, check_size, position_from
from bang_core.graph.mixed_graph import Edge

_VARIABLE = re.compile(r"(.*?\S)[ \t]+([0-9]+|[EOAU]{1,4})(?:[ \t]+@(\S+))?")
_LONGEST_LINE = 500
_MOST_WORDS_IN_A_NAME = 20


def matches(text: str) -> bool:
    variables, edges = _blocks(text)
    return (
        bool(edges)
        and not re.search(r"->|<-|[{}]", text)
        and all(len(line) <= _LONGEST_LINE and _VARIABLE.fullmatch(line) for line in variables)
        # A matrix of numbers with a blank line in it is not this format.
        and bool(re.search(r"[^\W\de]|@", " ".join(variables)))
    )


def read(text: str) -> ParsedGraph:
    variables, lines = _blocks(text)
    check_size(len(variables))
    described = [match.groups() for line in variables if (match := _VARIABLE.fullmatch(line))]
    names = [unquote(name) for name, _, _ in described]
    arrows = set(_edges(lines, names))
    return assemble(
        names,
        [(u, v) for u, v in arrows if u == v or (v, u) not in arrows],
        [(u, v) for u, v in arrows if u != v and (v, u) in arrows],
        latent=[unquote(name) for name, status, _ in described if "U" in status],
        positions={unquote(name): position_from(place) for name, _, place in described if place},
    )


def _blocks(text: str) -> tuple[list[str], list[str]]:
    lines = [line.strip() for line in text.strip().split("\n")]
    blank = lines.index("") if "" in lines else len(lines)
    return lines[:blank], list(filter(None, lines[blank:]))


def _edges(lines: list[str], names: list[str]) -> Iterator[Edge]:
    cells = " ".join(lines).split()
    if len(cells) == len(names) ** 2 and set(cells) <= {"0", "1"}:
        ones = (divmod(index, len(names)) for index, cell in enumerate(cells) if cell == "1")
        yield from ((names[parent], names[child]) for parent, child in ones)
        return
    known = set(names)
    for line in lines:
        parent, *children = _names_in(line, known)
        yield from ((parent, child) for child in children)


def _names_in(line: str, known: Collection[str]) -> Iterator[str]:
    waiting: list[str] = []
    for index, word in enumerate(line.split()):
        if index and word.startswith("@") and not waiting:
            continue  # Where the edge bends.
        waiting.append(unquote(word))
        if (name := " ".join(waiting)) in known:
            yield name
            waiting = []
        elif len(waiting) > _MOST_WORDS_IN_A_NAME:
            break
    if waiting:
        raise InputError(f"The DAGitty text has an edge with {quoted(waiting[0])}, which it does not list.")
