"""A result's edges as findings. The page, the report and the command take their order and styles from
here."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd

from bang_core.base.wording import counted, listed
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.discovery.record.found import Discovery
from bang_core.effects.adjusting import is_only_path
from bang_core.effects.phrases import sentences
from bang_core.effects.sizes import Size
from bang_core.graph.drawing.layout import EdgeKey, EdgeKind
from bang_core.graph.drawing.styles import (
    EdgeStyle,
    FindingKind,
)
from bang_core.graph.mixed_graph import Edge
from bang_core.results.finding import HEADINGS, OTHERS_FIXED, EdgeFinding, Name
from bang_core.results.tested import decided_otherwise

CONFIDENCE_EXPLAINED = (
    "Confidence is the estimated chance that a pair's relation is the one given, and not its reverse, a "
    "hidden common cause or no link."
)
SWITCHED_CAUSE = (
    "The cause is switched only a few times, so the effect's timing is rough, and anything else that "
    "changed at those times could be behind it."
)
_SIGN_OPEN = "Its sign is unsure: it turns round if another cause, which is not firm, is held fixed."
_CLEAR = 2.58
"""Standard errors of a correlation, for a level of 1%."""
_REVERSED = {"->": "<-", "<-": "->"}


def findings_of(
    result: Discovery, arrows: Iterable[Size], confidence: pd.DataFrame | None = None
) -> list[EdgeFinding]:
    """One for each edge of the final graph: the firm ones by confidence, then the rest by likely strength.

    `confidence` is what `edge_confidence` gives, for a result that has no chances of its own. Without either,
    every edge is unrated, unless the tests were the oracle's, which makes no mistakes.
    """
    confidence = result.chances if confidence is None else confidence
    at = result.nodes.index
    known, sizes = result.settings.knowledge or Knowledge(), {size.pair: size for size in arrows}
    ratings = {} if confidence is None else ratings_of(confidence)
    keys: list[EdgeKey] = [(source, "->", target) for source, target in result.graph.directed]
    keys += [(source, "<->", target) for source, target in result.graph.bidirected]
    found = []
    for source, edge, target in keys:
        pair, rating = (source, target), ratings.get((source, target), {})
        kind = rating.get("kind", "firm" if result.oracle is not None else "unrated")
        size, is_arrow = (
            sizes.get(pair[::-1]) or sizes.get(pair) or Size(*pair),
            edge == "->" and kind != "linked",
        )
        size = sizes.get(pair, size) if is_arrow else size
        finding = EdgeFinding(
            source,
            edge,
            target,
            kind,
            rating.get("confidence"),
            rating.get("linked"),
            is_tested=bool(decided_otherwise(result, pair)),
            runner_up=rating.get("runner_up"),
            size=size,
            curved=size.turns or pair in result.fitted_curves,
            caveat=sentences(_caveat(result, *pair), size.caveat) * is_arrow,
            held=_held(result, *pair),
            correlation=result.correlation[at(source)][at(target)],
            given=_given(known, source, edge, target) * (kind != "linked"),
            earlier=next(
                (u for u, v in (pair, pair[::-1]) if known.forbids(v, u) > known.forbids(u, v)), None
            ),
            two_valued=result.two_valued,
            labelled=result.labelled,
            logged=result.logged,
        )
        if "arc" in rating:
            arrow = rating["forward"] + rating["backward"]
            first, hidden = rating["forward"] / (arrow or 1), rating["arc"] / (arrow + rating["arc"] or 1)
            finding = replace(finding, first=first, hidden=hidden)
        found.append(finding)
    rank = partial(_rank, outcomes=known.tiers[-1] if known.tiers else ())
    return sorted((_with_sign_checked(each, found, result) for each in found), key=rank)


def _with_sign_checked(finding: EdgeFinding, found: list[EdgeFinding], result: Discovery) -> EdgeFinding:
    """Holding a false cause fixed can turn a true effect round, so a sign must hold among firm causes."""
    causes = {each.source: each.kind for each in found if each.edge == "->" and each.target == finding.target}
    firm = [name for name, kind in causes.items() if kind == "firm"]
    if finding.kind != "firm" or not finding.has_size or len(firm) == len(causes):
        return finding
    places = list(map(result.nodes.index, [*firm, finding.target]))
    correlation = np.array(result.correlation)[np.ix_(places, places)]
    slope = np.linalg.lstsq(correlation[:-1, :-1], correlation[:-1, -1])[0][firm.index(finding.source)]
    if slope * (finding.size.effect or 0) >= 0:
        return finding
    return replace(finding, is_sign_open=True, caveat=f"{_SIGN_OPEN} {finding.caveat}".strip())


def ratings_of(confidence: pd.DataFrame) -> dict[Edge, dict]:
    """The rows of a confidence table under both orders of each pair, with relations read in that order."""
    ratings = {}
    for row in confidence.to_dict("records"):
        turned = {name: _REVERSED.get(row[name], row[name]) for name in ("relation", "runner_up")}
        turned |= {"forward": row["backward"], "backward": row["forward"]} if "forward" in row else {}
        ratings[row["first"], row["second"]] = row
        ratings[row["second"], row["first"]] = row | turned
    return ratings


def by_kind(findings: Iterable[EdgeFinding]) -> dict[FindingKind, list[EdgeFinding]]:
    groups: dict[FindingKind, list[EdgeFinding]] = {kind: [] for kind in HEADINGS}
    for finding in findings:
        groups[finding.kind].append(finding)
    return {kind: group for kind, group in groups.items() if group}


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


def explained_away(result: Discovery, name: Name = str) -> list[str]:
    """Correlated pairs with no link, where a cause of one is linked to both. The strongest comes first."""
    graph, found = result.graph, []
    for (u, first), (v, second) in combinations(enumerate(result.nodes), 2):
        strength, causes = abs(result.correlation[u][v]), graph.parents(first) | graph.parents(second)
        between = [
            x for x in sorted(causes) if "none" not in (graph.relation(x, first), graph.relation(x, second))
        ]
        if (
            graph.relation(first, second) == "none"
            and between
            and strength * (result.n_rows or 0) ** 0.5 > _CLEAR
        ):
            pair, held = f"{name(first)} and {name(second)}", listed(map(name, between), 3)
            found.append(
                (-strength, f"{pair} are correlated, but show no clear link with {held} held fixed.")
            )
    return [sentence for _, sentence in sorted(found)]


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


def _given(known: Knowledge, source: str, edge: EdgeKind, target: str) -> str:
    if (source, target) in known.required:
        return "you required this arrow"
    if edge == "->":
        return "direction from you" * known.forbids(target, source)
    return "you ruled out both arrows" * (known.forbids(source, target) and known.forbids(target, source))


def _held(result: Discovery, source: str, target: str) -> str:
    settings = result.settings
    is_trial = source in settings.assigned and is_only_path(result.graph, source, target)
    if (len(result.graph.parents(target)) > 1 and not is_trial) or settings.adjust or settings.time:
        return OTHERS_FIXED
    is_within = settings.groups is not None and source not in result.trace.treated("group_level")
    return " within groups" * is_within


def _caveat(result: Discovery, source: str, target: str) -> str:
    if result.delays is not None and source in result.delays.switched:
        return SWITCHED_CAUSE
    level, at, judged = result.trace.treated("group_level"), result.nodes.index, result.judgement
    if source in level and target not in level and judged and judged.arcs[at(source)][at(target)]:
        return (
            "The cause is constant within groups, so anything else that differs between the groups could be "
            "behind this, and it is never firm."
        )
    return ""


def _rank(finding: EdgeFinding, outcomes: Collection[str]) -> tuple[bool, bool, bool, float, float]:
    """Among those that are not firm, a clear link with what the user put last is the most worth reading."""
    strength = abs(finding.size.standardized or finding.size.spread or 0)
    if finding.kind == "firm":
        return False, False, False, -int(100 * (finding.confidence or 0)), -strength
    is_vague = finding.is_faint and not finding.size.levels
    return True, is_vague, not {*finding.pair} & {*outcomes}, -strength * (finding.linked or 1), 0
