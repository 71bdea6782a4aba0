"""DAGitty's text: `dag { A -> B; B <-> C }`.

The reader takes `<-`, chains, `{}` groups, `pos` and `latent`, and statements with no `dag { }` round them.
Several other syntaxes happen to fit its grammar with another meaning, and those are refused.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass

from bang_core.base.errors import InputError
from bang_core.base.wording import quoted
from bang_core.graph.formats import dagitty_legacy
from bang_core.graph.formats.naming import legal_names, printable
from bang_core.graph.formats.parsed import Export, ParsedGraph, Positions, assemble, check_size, position_from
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
_SELECTED = {"selected", "s"}
_MAX_DEPTH = 50
_IN_QUOTES = re.compile(r'"(?:\\"|[^"\n])*+"')
_CIRCLE_EDGE = re.compile(r'[\w."][ \t]+(o->|o-o|o--|<-o|--o)[ \t]+[\w."]')
# DAGitty also takes `digraph { }`, but in DOT these change what a name or an edge means.
_ONLY_IN_DOT = re.compile(
    r"\b(?:subgraph\b|edge\s*\[|(?:dir|arrowhead|arrowtail|observed)\s*=)|//|/\*|(?-i:\b(?:Node|NODE)\s*\[)",
    re.I,
)
_DOT_REFUSAL = "This looks like Graphviz DOT, which can be written but not read."


# DAGitty keeps its nodes in a JavaScript object, which has these already.
_OF_JAVASCRIPT = (
    "constructor",
    "hasOwnProperty",
    "isPrototypeOf",
    "propertyIsEnumerable",
    "toLocaleString",
    "toString",
    "valueOf",
    "__proto__",
)


def write(graph: MixedGraph, positions: Positions | None = None, hidden: Collection[str] = ()) -> Export:
    renamed = legal_names(graph.nodes, _legalize)
    names = {node: _quoted(renamed.get(node, node)) for node in graph.nodes}
    placed = positions or {}
    lines = [
        names[node]
        + (
            ' [pos="{:.3f},{:.3f}"]'.format(*placed[node])
            if node in placed
            else " [latent]" * (node in hidden)
        )
        for node in graph.nodes
    ]
    lines += [f"{names[u]} -> {names[v]}" for u, v in graph.directed]
    lines += [f"{names[u]} <-> {names[v]}" for u, v in graph.bidirected]
    return Export("\n".join(["dag {", *lines, "}", ""]), renamed)


def _legalize(name: str) -> str:
    # A last backslash would escape the closing quote.
    return printable(name) + ("_" if name.endswith("\\") or name in (*_KEYWORDS, *_OF_JAVASCRIPT) else "")


def _quoted(name: str) -> str:
    return name if _BARE.fullmatch(name) else '"' + name.replace('"', '\\"') + '"'


def read(text: str) -> ParsedGraph:
    header = HEADER.match(text)
    if not header and dagitty_legacy.matches(text):
        return dagitty_legacy.read(text)
    kind = header[1].lower() if header else "dag"
    may_be_dot = kind in ("digraph", "graph")
    _refuse_other_syntax(_IN_QUOTES.sub('""', text), may_be_dot)
    tokens = _tokens(text, header.end() if header else 0)
    parser = _Parser(tokens.copy(), may_be_dot=may_be_dot)
    parser.statements(closed=bool(header), depth=0)
    parser.expect("end", "the end of the text")
    if not header:
        _refuse_stray_words(tokens[::-1])
    notices = ["The variables go by their names in the file, not by their labels."] if parser.labelled else []
    if kind in ("mag", "pag"):
        notices.append(
            f"In a {kind.upper()} an arrow may be an indirect effect. Each was read as a direct one."
        )
    return assemble(
        parser.nodes,
        parser.directed,
        parser.bidirected,
        latent=parser.latent,
        selected=parser.selected,
        positions=parser.positions,
        notices=notices,
    )


def _refuse_other_syntax(unquoted: str, may_be_dot: bool) -> None:
    if may_be_dot and _ONLY_IN_DOT.search(unquoted):
        raise InputError(_DOT_REFUSAL)
    if circle := _CIRCLE_EDGE.search(unquoted):
        raise InputError(
            f"The edge {circle[1]} has an undecided end, so the text describes a class of graphs. "
            "Only ->, <- and <-> can be read."
        )


def _refuse_stray_words(tokens: "list[_Token]") -> None:
    """With no `dag { }`, `soil pH -> y` or `a -> b 0.8` is not meant to name a variable with no edges."""
    depth, stray, has_edge = 0, None, False
    for before, token, after in zip([tokens[-1], *tokens], tokens, tokens[1:], strict=False):
        if token.kind == ";" or token.line != before.line:
            stray, has_edge = None, False
        depth += (token.kind in ("{", "[")) - (token.kind in ("}", "]"))
        has_edge |= token.kind == "arrow"
        if token.kind == "name" and not depth and not {before.kind, after.kind} & {"arrow", "[", "="}:
            stray = token
        if stray and has_edge:
            raise InputError(
                f"Line {stray.line} has {quoted(stray.text)}, which is part of no edge. Put a name with "
                "spaces in double quotes, and a variable with no edges on a line of its own."
            )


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
    def __init__(self, tokens: list[_Token], *, may_be_dot: bool) -> None:
        self.tokens = tokens
        self.may_be_dot = may_be_dot
        self.nodes: dict[str, None] = {}
        self.directed: set[Edge] = set()
        self.bidirected: set[Edge] = set()
        self.latent: set[str] = set()
        self.selected: set[str] = set()
        self.labelled = False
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
        elif self.may_be_dot and re.search("dashed|dotted|invis", attributes.get("style", "")):
            raise InputError(_DOT_REFUSAL)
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
        if _SELECTED & attributes.keys():
            self.selected |= nodes
        self.labelled |= "label" in attributes and nodes != {attributes["label"]}
        if "pos" in attributes:
            self.positions.update(dict.fromkeys(nodes, position_from(attributes["pos"])))
