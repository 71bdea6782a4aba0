"""Tetrad's knowledge files.

    /knowledge
    addtemporal
    1  age sex
    2* dose diet
    forbiddirect
    sex dose
    requiredirect
    age diet

A star after a tier's number forbids edges within the tier, and a minus sign lets it act only on the next
one. `forbiddengroup` and `requiredgroup` hold a line of sources, then a line of targets. `tierstructure`
is a further, separate list of tiers. After `/knowledge comma`, commas separate the names. The section
`unconfounded`, one pair a line, is this project's own. So is the comment `// assigned: dose diet`, which
Tetrad passes over; the edges into those variables are written out as forbidden for it.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from bang_core.base.errors import InputError
from bang_core.base.limits import MEGABYTE
from bang_core.base.wording import quoted
from bang_core.discovery.knowledge.statements import Knowledge, is_pair
from bang_core.graph.formats.parsed import Export
from bang_core.graph.formats.tetrad import tetrad_names
from bang_core.graph.mixed_graph import Edge
from bang_core.tables.reading.encoding import decode_text
from bang_core.tables.reading.source import Source, read_bytes

MAX_NAMES = 500

_PAIR_SECTIONS = {"forbiddirect": "forbidden", "requiredirect": "required", "unconfounded": "unconfounded"}
_GROUP_SECTIONS = {"forbiddengroup": "forbidden", "requiredgroup": "required"}
_SECTIONS = ("addtemporal", "tierstructure", *_PAIR_SECTIONS, *_GROUP_SECTIONS)
_ASSIGNED = "// assigned:"
_QUOTED = r'"((?:[^"]|"")*)"'
_SPACED_NAME = re.compile(rf"{_QUOTED}(?!\S)|(\S+)")
_COMMA_NAME = re.compile(rf"{_QUOTED}(?=\s*(?:,|$))|([^,\s][^,]*)")
_TIER = re.compile(r"([0-9]{1,9})([*-]{0,2})(?:\s+(.*))?")


@dataclass(frozen=True)
class _Line:
    number: int
    text: str
    pattern: re.Pattern[str]

    def names(self, text: str | None = None) -> list[str]:
        found = self.pattern.findall(self.text if text is None else text)
        return [name for inner, plain in found if (name := inner.replace('""', '"') or plain.rstrip())]

    def error(self, expected: str) -> InputError:
        return InputError(f"Line {self.number} of the knowledge file should {expected}: {quoted(self.text)}.")


def read_knowledge(source: Source) -> Knowledge:
    r"""Read a Tetrad knowledge file.

    Args:
        source: a path, a file's bytes or an open file.

    Returns:
        A `Knowledge` to pass to `discover`, which matches its names and wildcards with the columns.

    Examples:
        >>> from bang_core import read_knowledge
        >>> known = read_knowledge(b"/knowledge\naddtemporal\n1 rain\n2 grass voles\n")
        >>> known.tiers
        (('rain',), ('grass', 'voles'))
    """
    raw = read_bytes(source)
    if len(raw) > MEGABYTE:
        raise InputError("A knowledge file can be at most 1 MB.")
    # A wrongly guessed encoding shows itself as an unknown name.
    return parse_knowledge(decode_text(raw)[0])


def parse_knowledge(text: str) -> Knowledge:
    tiers: list[list[str]] = []
    pairs: dict[str, dict[Edge, None]] = {"forbidden": {}, "required": {}, "unconfounded": {}}
    for section, lines in _sections(text).items():
        if section in _PAIR_SECTIONS:
            pairs[_PAIR_SECTIONS[section]].update(dict.fromkeys(map(_pair, lines)))
        elif section in _GROUP_SECTIONS:
            pairs[_GROUP_SECTIONS[section]].update(dict.fromkeys(_group_edges(lines)))
        else:
            groups, flagged = _tiers(lines)
            pairs["forbidden"].update(dict.fromkeys(flagged))
            if section == "addtemporal":
                tiers = groups
            else:
                pairs["forbidden"].update(dict.fromkeys(_backward_edges(groups)))
    marked = (line.strip() for line in text.splitlines() if line.strip().startswith(_ASSIGNED))
    assigned = [name for line in marked for name in _Line(0, line[len(_ASSIGNED) :], _SPACED_NAME).names()]
    forbidden = [pair for pair in pairs["forbidden"] if pair[1] not in assigned]
    return Knowledge(tiers, forbidden, pairs["required"], pairs["unconfounded"], assigned)


def format_knowledge(knowledge: Knowledge, nodes: Sequence[str]) -> Export:
    """A file for Tetrad, with the names that `nodes` have there. `Knowledge.matched` undoes them."""
    renamed = tetrad_names(list(dict.fromkeys([*nodes, *knowledge.names])))

    def written(names: tuple[str, ...]) -> str:
        return " ".join(renamed.get(name, name) for name in names)

    lines = ["/knowledge", "addtemporal"]
    lines += [f"{number} {written(tier)}" for number, tier in enumerate(knowledge.tiers, start=1)]
    for section, field in _PAIR_SECTIONS.items():
        pairs = getattr(knowledge, field)
        if field == "forbidden":
            pairs = dict.fromkeys([*pairs, *_edges_between(list(nodes), list(knowledge.assigned))])
        # Tetrad can open the file as long as it has no section of ours.
        if pairs or section != "unconfounded":
            lines += ["", section, *map(written, pairs)]
    used = {name: renamed[name] for name in knowledge.names if name in renamed}
    remarks = []
    if knowledge.unconfounded:
        remarks.append("Tetrad cannot open a file that has pairs with no hidden cause.")
    if knowledge.assigned:
        lines += ["", f"{_ASSIGNED} {written(knowledge.assigned)}"]
        remarks.append(
            "Tetrad will know that an assigned variable has no causes, but not that none is hidden."
        )
    return Export("\n".join(lines) + "\n", used, tuple(remarks))


def _sections(text: str) -> dict[str, list[_Line]]:
    sections: dict[str, list[_Line]] = {}
    current, pattern = None, _SPACED_NAME
    for number, raw in enumerate(text.splitlines(), start=1):
        line = _Line(number, raw.strip(), pattern)
        lowered = line.text.lower()
        if not lowered or lowered.startswith("//"):
            continue
        if current is None and lowered.startswith("/knowledge"):
            pattern = _COMMA_NAME if "comma" in lowered else _SPACED_NAME
        elif lowered.split()[0] == "tierstructure":
            current = sections.setdefault(f"tierstructure {number}", [])
        elif lowered in _SECTIONS:
            current = sections.setdefault(lowered, [])
        elif current is None:
            raise line.error("open a section, such as addtemporal, forbiddirect or requiredirect")
        else:
            current.append(line)
    if current is None:
        raise InputError("The knowledge file has no section, such as addtemporal or forbiddirect.")
    return sections


def _pair(line: _Line) -> Edge:
    names = line.names()
    if len(names) != 2 or not is_pair(*names):
        raise line.error("name two different variables (quote a name that has spaces)")
    return names[0], names[1]


def _group_edges(lines: list[_Line]) -> Iterator[Edge]:
    if len(lines) % 2:
        raise lines[-1].error("be followed by a line of targets")
    _check_count(len({name for line in lines for name in line.names()}))
    for sources, targets in zip(lines[::2], lines[1::2], strict=True):
        yield from _edges_between(sources.names(), targets.names())


def _tiers(lines: list[_Line]) -> tuple[list[list[str]], list[Edge]]:
    """The tiers in the order of their numbers, and the edges that their stars and minus signs forbid."""
    members: dict[int, list[str]] = {}
    flags: dict[int, str] = {}
    for line in lines:
        match = _TIER.fullmatch(line.text)
        if match is None:
            raise line.error("start with a tier's number")
        number = int(match[1])
        members.setdefault(number, []).extend(line.names(match[3] or ""))
        flags[number] = flags.get(number, "") + match[2]
    _check_count(sum(map(len, members.values())))
    forbidden: list[Edge] = []
    for number, names in members.items():
        if "*" in flags[number]:
            forbidden += _edges_between(names, names)
        if "-" in flags[number] and names:
            beyond_next = [name for later, tier in members.items() if later > number + 1 for name in tier]
            forbidden += _edges_between(names, beyond_next)
    return [members[number] for number in sorted(members) if members[number]], forbidden


def _backward_edges(tiers: list[list[str]]) -> Iterator[Edge]:
    for index, tier in enumerate(tiers):
        yield from _edges_between(tier, [name for earlier in tiers[:index] for name in earlier])


def _edges_between(sources: list[str], targets: list[str]) -> Iterator[Edge]:
    return ((u, v) for u, v in product(dict.fromkeys(sources), dict.fromkeys(targets)) if is_pair(u, v))


def _check_count(count: int) -> None:
    # Groups and starred tiers stand for every pair of their names.
    if count > MAX_NAMES:
        raise InputError(f"A section of the knowledge file lists {count} names; the limit is {MAX_NAMES}.")
