"""A result's edges as findings, each worded no more strongly than its confidence allows.

The page, the report and the command take their sentences, their order and their edge styles from here.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bang_core.base.wording import counted, listed, percent
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.discovery.record.confidence import FIRM
from bang_core.discovery.record.found import Discovery
from bang_core.effects.adjusting import is_only_path
from bang_core.effects.intervals import NO_ONE_SLOPE
from bang_core.effects.sizes import Size
from bang_core.graph.drawing.layout import EdgeKey, EdgeKind
from bang_core.graph.drawing.styles import (
    EFFECT_SIZES,
    EdgeStyle,
    FindingKind,
    as_given,
    finding_style,
    signed,
)
from bang_core.graph.mixed_graph import Edge
from bang_core.tables.design.study_design import TwoValued

Name = Callable[[str], str]
"""Puts a variable's name into a sentence: quoted, in bold, or escaped."""

HEADINGS: dict[FindingKind, str] = {
    "firm": "Firm",
    "tentative": "Tentative",
    "linked": "Probably linked, but we cannot tell how",
    "unrated": "Not rated",
}
"""In the order of the findings."""
CONFIDENCE_EXPLAINED = (
    "Confidence is the estimated chance that a pair's relation is the one given, and not its reverse, a "
    "hidden common cause or no link."
)
SWITCHED_CAUSE = (
    "The cause is switched only a few times, so the effect's timing is rough, and anything else that "
    "changed at those times could be behind it."
)
_SIGN_OPEN = "Its sign is unsure: it turns round if another cause, which is not firm, is held fixed."
_CLEAR_T = 1.96
_OTHERS_FIXED = ", holding the others fixed"
_REVERSED = {"->": "<-", "<-": "->"}


@dataclass(frozen=True)
class EdgeFinding:
    source: str
    edge: EdgeKind
    target: str
    kind: FindingKind
    confidence: float | None = None
    linked: float | None = None
    """The chance that the pair has any edge."""
    runner_up: str | None = None
    """The next likeliest relation, read from `source` to `target`."""
    effect: float | None = None
    """For an arrow, in the table's units."""
    standardized: float | None = None
    curved: bool = False
    caveat: str = ""
    """Whole sentences."""
    is_sign_open: bool = False
    """Whether a firm arrow has its sign only through holding fixed a cause that is not firm."""
    held: str = ""
    """What is held fixed to give the effect, as the end of a sentence."""
    correlation: float = 0.0
    """Of the two prepared columns by themselves."""
    has_sign: bool = True
    """False for a curve that turns, which no one number describes."""
    interval: tuple[float, float] | None = None
    """The effect's, at 95%."""
    between: str = ""
    """If the slope is not constant, the two values of the source that `effect` compares."""
    given: str = ""
    """What it owes to the user's knowledge, in a few words."""
    two_valued: tuple[TwoValued, ...] = ()
    """The result's columns of that kind."""

    @property
    def key(self) -> EdgeKey:
        return self.source, self.edge, self.target

    @property
    def pair(self) -> Edge:
        return self.source, self.target

    @property
    def symbol(self) -> str:
        """What stands between the two names in a table."""
        return "—" if self.kind == "linked" else "→" if self.edge == "->" else "↔"

    @property
    def has_size(self) -> bool:
        """A link of unknown kind has no direction, and so no effect."""
        return self.effect is not None and self.kind != "linked" and not self.instead_of_size

    @property
    def instead_of_size(self) -> str:
        """What a table says of an arrow that no one number describes."""
        if self.kind == "linked":
            return ""
        return NO_ONE_SLOPE if not self.has_sign else "sign unsure" * self.is_sign_open

    @property
    def is_faint(self) -> bool:
        """Whether an arrow's effect is unknown, or so near zero that chance could have given it its sign."""
        spans_zero = self.interval is not None and self.interval[0] <= 0 <= self.interval[1]
        return self.edge == "->" and self.has_sign and (self.effect is None or spans_zero)

    @property
    def is_masked(self) -> bool:
        """Whether the two columns by themselves move the other way than the effect."""
        return (self.effect or 0) * self.correlation < 0

    @property
    def best_guess(self) -> str:
        return f"{self.source} {'→' if self.edge == '->' else '↔'} {self.target}"

    def sentence(self, name: Name = str) -> str:
        """With no full stop. Only a firm finding gets a causal verb."""
        claim = self._claim(name)
        if self.given and claim.endswith("(a curve)"):
            return f"{claim[:-1]}; {self.given})"
        return claim + f" ({self.given})" * bool(self.given)

    def size_words(self, source: str, target: str, name: Name = str) -> tuple[str, str]:
        """The step that `effect` is for, and what it is a change in. The first two say the columns."""
        cause, outcome = self._values(self.source), self._values(self.target)
        step = f"One unit more of {source}"
        if cause and cause.gap == 1:
            step = f"A change of {source} from {name(cause.lower)} to {name(cause.higher)}"
        return step, self._outcome(name) if outcome and outcome.gap == 1 else target

    def _claim(self, name: Name) -> str:
        source, target = name(self.source), name(self.target)
        if self.kind == "linked":
            probably = "probably " * (self.linked is not None and self.linked < FIRM)
            return f"{source} and {target} are {probably}linked, but we cannot tell how"
        if self.edge == "<->":
            if self.kind == "firm":
                return f"{source} and {target} share a hidden cause"
            return f"Perhaps {source} ↔ {target}: neither arrow explains their link"
        if self.kind == "firm" and not self.has_sign:
            return f"{source} affects {target} along a curve"
        if self.is_sign_open:
            return f"{source} affects {target}"
        if self.is_faint and self.kind == "firm":
            return f"{source} affects {target}, but the sign of its direct effect is unclear"
        if self.is_faint:
            return f"Perhaps {source} → {target}: the sign of the direct effect is unclear"
        held = (self.held or _OTHERS_FIXED) if self.is_masked else self.held * (self.kind != "firm")
        if self.kind == "firm":
            average = " on average (a curve)" * self.curved
            return f"{self._signed_claim(name)}{average}{held}"
        how = self._pattern(name, "they rise together", "one falls as the other rises")
        return f"Perhaps {source} → {target}: {'the link is curved' if self.curved else how + held}"

    def _signed_claim(self, name: Name) -> str:
        """A sign means nothing for a column such as sex until its values are named."""
        cause, values = name(self.source), self._values(self.source)
        if values:
            cause += f" being {name(values.higher)} rather than {name(values.lower)}"
        return f"{cause} {'raises' if (self.effect or 0) > 0 else 'lowers'} {self._outcome(name)}"

    def _pattern(self, name: Name, if_rises: str, if_falls: str) -> str:
        """The sign with no causal verb. The given words serve if both columns are amounts."""
        rises, source = (self.effect or 0) > 0, name(self.source)
        level = f"{self._outcome(name)} is {'higher' if rises else 'lower'} where {source} is"
        if values := self._values(self.source):
            return f"{level} {name(values.higher)}"
        if self._values(self.target):
            return f"{level} higher"
        return if_rises if rises else if_falls

    def _outcome(self, name: Name) -> str:
        target, values = name(self.target), self._values(self.target)
        return f"the chance that {target} is {name(values.higher)}" if values else target

    def _values(self, column: str) -> TwoValued | None:
        return next((each for each in self.two_valued if each.name == column), None)

    def style(self, *, sizes: bool = True) -> EdgeStyle:
        """Only a firm arrow is labelled with its standardised effect."""
        size = self.standardized if sizes and self.kind == "firm" and not self.is_sign_open else None
        guess = f"; best guess {self.best_guess}" * (self.kind == "linked")
        rating = "" if self.confidence is None else f", confidence {percent(self.confidence)}"
        tooltip = f"{HEADINGS[self.kind].lower()}{guess}{rating}"
        label = "" if size is None else signed(size) if self.has_sign else "curve"
        style = replace(finding_style(self.kind, label, tooltip), measure=EFFECT_SIZES * (size is not None))
        return as_given(style, self.given) if self.given else style


def findings_of(
    result: Discovery, arrows: Iterable[Size], confidence: pd.DataFrame | None = None
) -> list[EdgeFinding]:
    """One for each edge of the final graph: firm ones first, then the most confident, then the strongest.

    `confidence` is what `edge_confidence` gives, for a result that has no chances of its own. Without either,
    every edge is unrated, unless the tests were the oracle's, which makes no mistakes.
    """
    confidence = result.chances if confidence is None else confidence
    at = result.nodes.index
    sizes = {size.pair: size for size in arrows}
    ratings = {} if confidence is None else ratings_of(confidence)
    keys: list[EdgeKey] = [(source, "->", target) for source, target in result.graph.directed]
    keys += [(source, "<->", target) for source, target in result.graph.bidirected]
    found = []
    for source, edge, target in keys:
        rating, size = ratings.get((source, target), {}), sizes.get((source, target)) or Size(source, target)
        caveats = [_caveat(result, source, target), size.caveat] * (
            edge == "->" and rating.get("kind") != "linked"
        )
        found.append(
            EdgeFinding(
                source,
                edge,
                target,
                rating.get("kind", "firm" if result.oracle is not None else "unrated"),
                rating.get("confidence"),
                rating.get("linked"),
                rating.get("runner_up"),
                size.effect,
                size.standardized,
                size.turns or (source, target) in result.fitted_curves,
                " ".join(filter(None, caveats)),
                has_sign=not size.turns,
                held=_held(result, source, target),
                correlation=result.correlation[at(source)][at(target)],
                interval=size.limits,
                between=size.between,
                given=_given(result.settings.knowledge, source, edge, target)
                * (rating.get("kind") != "linked"),
                two_valued=result.two_valued,
            )
        )
    return sorted((_with_sign_checked(each, found, result) for each in found), key=_rank)


def _with_sign_checked(finding: EdgeFinding, found: list[EdgeFinding], result: Discovery) -> EdgeFinding:
    """Holding a false cause fixed can turn a true effect round, so a sign must hold among firm causes."""
    causes = {each.source: each.kind for each in found if each.edge == "->" and each.target == finding.target}
    firm = [name for name, kind in causes.items() if kind == "firm"]
    if finding.kind != "firm" or not finding.has_size or len(firm) == len(causes):
        return finding
    places = list(map(result.nodes.index, [*firm, finding.target]))
    correlation = np.array(result.correlation)[np.ix_(places, places)]
    slope = np.linalg.lstsq(correlation[:-1, :-1], correlation[:-1, -1])[0][firm.index(finding.source)]
    if slope * (finding.effect or 0) >= 0:
        return finding
    return replace(finding, is_sign_open=True, caveat=f"{_SIGN_OPEN} {finding.caveat}".strip())


def ratings_of(confidence: pd.DataFrame) -> dict[Edge, dict]:
    """The rows of a confidence table under both orders of each pair, with relations read in that order."""
    ratings = {}
    for row in confidence.to_dict("records"):
        turned = {name: _REVERSED.get(row[name], row[name]) for name in ("relation", "runner_up")}
        ratings[row["first"], row["second"]] = row
        ratings[row["second"], row["first"]] = row | turned
    return ratings


def by_kind(findings: Iterable[EdgeFinding]) -> dict[FindingKind, list[EdgeFinding]]:
    groups: dict[FindingKind, list[EdgeFinding]] = {}
    for finding in findings:
        groups.setdefault(finding.kind, []).append(finding)
    return groups


def overview(findings: Iterable[EdgeFinding]) -> str:
    """How many there are of each kind, in a sentence, and in another for any delayed effects."""
    within, delayed = list[EdgeFinding](), list[EdgeFinding]()
    for finding in findings:
        (delayed if finding.edge == "~>" else within).append(finding)
    if not delayed:
        return _counts(within, "link") or "No link was found."
    same_step = _counts(within, "link", " within a step") or "No link was found within a step."
    return f"{_counts(delayed, 'delayed effect')} {same_step}"


def _counts(findings: Iterable[EdgeFinding], noun: str, where: str = "") -> str:
    counts = {kind: len(group) for kind, group in by_kind(findings).items()}
    if not counts:
        return ""
    links = counted(sum(counts.values()), noun) + where
    if "unrated" in counts:
        return (
            f"Found {links}. With no confidence worked out, none{' of these' * bool(where)} counts as firm."
        )
    if counts.keys() == {"firm"}:
        return f"Found {links}, {'all' if counts['firm'] > 1 else 'which is'} firm."
    words: dict[FindingKind, str] = {"firm": "firm", "tentative": "tentative", "linked": "of unknown kind"}
    parts = [f"{counts[kind]} {word}" for kind, word in words.items() if kind in counts]
    return f"Found {links}: {listed(parts if 'firm' in counts else ['none firm', *parts])}."


def finding_styles(findings: Iterable[EdgeFinding], *, sizes: bool = True) -> dict[EdgeKey, EdgeStyle]:
    """For `draw`. The legend of the figure follows from them. One arrow stands for all of a pair's delays."""
    styles: dict[EdgeKey, EdgeStyle] = {}
    for finding in findings:
        style = finding.style(sizes=sizes)
        if first := styles.get(finding.key):
            style = replace(first, tooltip=f"{first.tooltip}; {style.tooltip}")
        styles[finding.key] = style
    return styles


def relation_phrase(first: str, relation: str, second: str, name: Name = str) -> str:
    """A relation as a possibility, such as a runner-up."""
    if relation in _REVERSED:
        return " → ".join(map(name, (first, second) if relation == "->" else (second, first)))
    return "a hidden common cause" if relation == "<->" else "no direct link"


def _given(known: Knowledge | None, source: str, edge: EdgeKind, target: str) -> str:
    if known is None:
        return ""
    if (source, target) in known.required:
        return "you required this arrow"
    if edge == "->":
        return "direction from you" * known.forbids(target, source)
    return "you ruled out both arrows" * (known.forbids(source, target) and known.forbids(target, source))


def _held(result: Discovery, source: str, target: str) -> str:
    settings = result.settings
    is_trial = source in settings.assigned and is_only_path(result.graph, source, target)
    if (len(result.graph.parents(target)) > 1 and not is_trial) or settings.adjust or settings.time:
        return _OTHERS_FIXED
    is_within = settings.groups is not None and source not in result.trace.treated("group_level")
    return " within groups" * is_within


def _caveat(result: Discovery, source: str, target: str) -> str:
    if result.delays is not None and source in result.delays.switched:
        return SWITCHED_CAUSE
    if any(note.kind == "two_values" and target in note.columns for note in result.notes):
        return (
            "The effect has only two values, which the model suits poorly: the link is surer than its "
            "direction."
        )
    level, at, judged = result.trace.treated("group_level"), result.nodes.index, result.judgement
    if source in level and target not in level and judged and judged.arcs[at(source)][at(target)]:
        return (
            "The cause is constant within groups, so anything else that differs between the groups could be "
            "behind this. Its confidence is capped, so it is never firm."
        )
    return ""


def _rank(finding: EdgeFinding) -> tuple[int, float, float]:
    hundredths = int(100 * ((finding.linked if finding.kind == "linked" else finding.confidence) or 0))
    return list(HEADINGS).index(finding.kind), -hundredths, -abs(finding.standardized or 0)
