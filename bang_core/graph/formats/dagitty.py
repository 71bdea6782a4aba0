"""DAGitty's text: `dag { A -> B; B <-> C }`.

The reader takes `<-`, chains, `{}` groups, `pos` and `latent`, and statements with no `dag { }` round them.
"""

import math
import re
from dataclasses import dataclass, replace

from bang_core.errors import InputError
from bang_core.graph.formats.naming import legal_names, printable
from bang_core.graph.formats.parsed import Export, ParsedGraph, Positions, assemble, check_size
from bang_core.graph.mixed_graph import Edge, MixedGraph

_TOKEN = re.compile(
    r"""\s+
    | "(?P<quoted>(?:\\"|[^"\n])*+)"
    | (?P<arrow><->|->|<-(?![@-])|[<@]?--?[@>]|[<@]--?|--)
    | (?P<word>(?:(?<![\w.])-(?=[\d.]))?[\w.]+)
    | (?P<mark>[{}\[\];,=])
    | (?P<stray>.)""",
    re.VERBOSE,
)
HEADER = re.compile(
    r'\s*(?:strict\s+)?(dag|mag|pdag|pag|digraph|graph)\b\s*(?:[\w.]+\s*|"[^"]*"\s*)?\{', re.I
)
_BARE = re.compile(r"[0-9A-Za-z_.]+")
_KEYWORDS = ("graph", "node")
_LATENT = {"latent", "unobserved", "l", "u"}
_MAX_DEPTH = 50


def write(graph: MixedGraph, positions: Positions | None = None) -> Export:
    renamed = legal_names(graph.nodes, _legalize)
    names = {node: _quoted(renamed.get(node, node)) for node in graph.nodes}
    placed = positions or {}
    lines = [
        names[node] + (' [pos="{:.3f},{:.3f}"]'.format(*placed[node]) if node in placed else "")
        for node in graph.nodes
    ]
    lines += [f"{names[u]} -> {names[v]}" for u, v in graph.directed]
    lines += [f"{names[u]} <-> {names[v]}" for u, v in graph.bidirected]
    return Export("\n".join(["dag {", *lines, "}", ""]), renamed)


def _legalize(name: str) -> str:
    # A last backslash would escape the closing quote.
    return printable(name) + ("_" if name.endswith("\\") or name in _KEYWORDS else "")


def _quoted(name: str) -> str:
    return name if _BARE.fullmatch(name) else '"' + name.replace('"', '\\"') + '"'


def read(text: str) -> ParsedGraph:
    header = HEADER.match(text)
    if header and header[1].lower() in ("digraph", "graph") and re.search(r'dir\s*=\s*"?(both|back)', text):
        raise InputError("This looks like Graphviz DOT, which can be written but not read.")
    parser = _Parser(_tokens(text, header.end() if header else 0))
    parser.statements(closed=bool(header), depth=0)
    parser.expect("end", "the end of the text")
    parsed = assemble(parser.nodes, parser.directed, parser.bidirected, parser.latent)
    positions = {node: parser.positions[node] for node in parsed.graph.nodes if node in parser.positions}
    return replace(parsed, positions=positions)


@dataclass(frozen=True)
class _Token:
    kind: str
    text: str
    line: int


def _tokens(text: str, start: int) -> list[_Token]:
    """The tokens in reverse, so that the next one is popped."""
    tokens = []
    line = text.count("\n", 0, start) + 1
    for match in _TOKEN.finditer(text, start):
        group = match.lastgroup
        if group is None:
            line += match[0].count("\n")
        elif group == "stray":
            hint = "Its quotes are not closed." if match[0] == '"' else "Put such a name in double quotes."
            raise InputError(f"Line {line} of the DAGitty text has an unexpected {match[0]!r}. {hint}")
        else:
            kind = {"quoted": "name", "word": "name", "mark": match[0]}.get(group, group)
            tokens.append(_Token(kind, match[group].replace('\\"', '"'), line))
    return [_Token("end", "", line), *reversed(tokens)]


class _Parser:
    def __init__(self, tokens: list[_Token]) -> None:
        self.tokens = tokens
        self.nodes: dict[str, None] = {}
        self.directed: set[Edge] = set()
        self.bidirected: set[Edge] = set()
        self.latent: set[str] = set()
        self.positions: dict[str, tuple[float, float]] = {}

    def accept(self, kind: str) -> _Token | None:
        return self.tokens.pop() if self.tokens[-1].kind == kind else None

    def expect(self, kind: str, wanted: str) -> _Token:
        token = self.tokens.pop()
        if token.kind != kind:
            found = "ends" if token.kind == "end" else f"has {token.text!r}"
            raise InputError(f"Line {token.line} of the DAGitty text {found} where {wanted} should be.")
        return token

    def statements(self, *, closed: bool, depth: int) -> set[str]:
        """Read to the closing brace, or to the end; return the nodes named."""
        named: set[str] = set()
        while self.tokens[-1].kind not in ("}", "end"):
            if not (self.accept(";") or self.accept(",")):
                named |= self.statement(depth)
        if closed:
            self.expect("}", "a closing brace")
        return named

    def statement(self, depth: int) -> set[str]:
        following = self.tokens[-2].kind
        if self.tokens[-1].kind == "name" and following == "=":
            self.setting()
            return set()
        if self.tokens[-1].text in _KEYWORDS and following == "[":
            self.tokens.pop()
            self.attributes()
            return set()
        left = self.operand(depth)
        named, is_edge = set(left), False
        while arrow := self.accept("arrow"):
            right = self.operand(depth)
            self.join(left, arrow, right)
            named |= right
            left, is_edge = right, True
        attributes = self.attributes()
        if not is_edge:
            self.describe(named, attributes)
        return named

    def operand(self, depth: int) -> set[str]:
        if self.accept("{"):
            if depth >= _MAX_DEPTH:
                raise InputError("The DAGitty text nests its braces too deeply.")
            return self.statements(closed=True, depth=depth + 1)
        name = self.expect("name", "a name").text
        self.nodes[name] = None
        check_size(len(self.nodes))
        return {name}

    def join(self, left: set[str], arrow: _Token, right: set[str]) -> None:
        if arrow.text not in ("->", "<-", "<->"):
            raise InputError(
                f"Line {arrow.line} of the DAGitty text has the edge {arrow.text!r}. "
                "Only ->, <- and <-> can be read."
            )
        sources, targets = (right, left) if arrow.text == "<-" else (left, right)
        edges = self.bidirected if arrow.text == "<->" else self.directed
        edges.update((source, target) for source in sources for target in targets)

    def attributes(self) -> dict[str, str]:
        found: dict[str, str] = {}
        while self.accept("["):
            while not self.accept("]"):
                if not (self.accept(",") or self.accept(";")):
                    key, value = self.setting()
                    found[key] = value
        return found

    def setting(self) -> tuple[str, str]:
        key = self.expect("name", "an attribute or a closing bracket").text
        return key, self.expect("name", "a value").text if self.accept("=") else ""

    def describe(self, nodes: set[str], attributes: dict[str, str]) -> None:
        if _LATENT & attributes.keys():
            self.latent |= nodes
        if "pos" in attributes:
            self.positions.update(dict.fromkeys(nodes, _position(attributes["pos"])))


def _position(text: str) -> tuple[float, float]:
    try:
        x, y = map(float, text.split(","))
    except ValueError:
        x = y = math.nan
    if not (math.isfinite(x) and math.isfinite(y)):
        raise InputError(f'A DAGitty position is two numbers, as in pos="1,2", not {text!r}.')
    return x, y
