"""A headline and one or two plain sentences for each kind of step."""

from dataclasses import dataclass
from itertools import count

import numpy as np
from markupsafe import Markup

from bang_core.base.wording import counted
from bang_core.discovery.record import steps
from bang_core.discovery.record.tested import tested_residuals
from bang_core.graph.comparison import compare
from bang_core.results.result import Result
from bang_core.stats.independence.interface import Outcome
from bang_core.teaching.markup import fill, join, name, names, number, pair_text, tag
from bang_core.teaching.narration.units import in_own_units
from bang_core.teaching.replay.attempts import is_untested_union

SMALLEST_P = 1e-6

_PLAIN_CORRELATION = 3
"""Standard errors."""

_UNFINISHED = " Some direct effects may be left looking like confounding."
_CAPS = {
    "max_set_size": "BANG may not try sets of more than {limit}, so the search ends early." + _UNFINISHED,
    "max_tests": "The limit of {limit} failed certificates is reached, so the search ends early."
    + _UNFINISHED,
    "max_evaluations": "The refinement has scored {limit} residuals, which is the limit, so it ends early. "
    "A graph with a lower score may have been missed.",
}
_TREATMENTS = {
    "wild": "Set wild cells aside",
    "logs": "Take logarithms",
    "floors": "Allow for a limit",
    "gaps": "Fill the gaps",
    "curves": "Some effects are curved",
    "spreads": "Some noise is uneven",
    "groups": "Allow for the groups",
    "group_level": "Some columns describe whole groups",
    "time": "Allow for the past",
    "trends": "Allow for trends",
    "seasons": "Allow for seasons",
    "adjust": "Adjust for covariates",
}
_MOVES = {
    "judgement": (
        "the judge weighs the witnesses",
        "The judge was trained on simulated tables whose true graphs were known. It gives each pair its "
        "chances, and draws the graph that they favour.",
    ),
    "groups": (
        "add the group-level columns",
        "Their edges come from the groups’ means, with one observation for each group.",
    ),
    "rescore": (
        "score BANG’s graph",
        "BANG’s arrows are kept, while their effects and the arcs are estimated afresh. The score {score}, "
        "and lower is better.",
    ),
    "restart": ("jump to a better graph", "A separate search found this graph. The score {score}."),
    "parents": ("change the parents of {targets}", "The score of the whole graph {score}; lower is better."),
    "settle": (
        "fit all the effects together",
        "The search among straight lines is over. This fit aims at precise effects, not at the score, "
        "which {score}.",
    ),
}


@dataclass(frozen=True)
class Narration:
    headline: Markup
    text: Markup

    def __html__(self) -> str:
        return tag("div", tag("h2", self.headline), tag("p", self.text), cls="narration")


def narrate(result: Result, index: int) -> Narration:
    step = result.trace[index]
    match step:
        case steps.PairTested() | steps.SiblingRemoved():
            return _pair(result, index, step)
        case steps.CertificateTried():
            return _certificate(result, step)
        case steps.ParentsCertified():
            return _certified(result, index, step)
        case steps.AncestorTested() | steps.AncestorPruned():
            return _ancestor(result, index, step)
        case steps.SetSizeRaised():
            return _told(
                "Now try sets of {size}",
                "A whole pass found no new parent. Some causes pass the test only when they are subtracted "
                "together, so the next pass tries {size} siblings at a time.",
                size=step.size,
            )
        case steps.PairsScreened():
            return _told(
                "Start from the pairs that could be joined",
                "With so many variables, only the pairs that stay correlated given all the others start as "
                "siblings: there are {count}. The refinement may still join any pair.",
                count=f"{len(step.kept):,}",
            )
        case steps.KnowledgeApplied():
            return _knowledge(step)
        case steps.CapReached():
            return _told("A limit on the work is reached", _CAPS[step.cap], limit=f"{step.limit:,}")
        case steps.RefinementMove():
            return _move(result, index, step)
        case steps.Treatment():
            return _told(_TREATMENTS[step.kind], "{done}", done=step.text)


def p_value_text(outcome: Outcome, level: float) -> str:
    """Two significant figures, or as many more as it takes to show which side of the level it is on."""
    p_value = outcome.p_value
    if p_value < SMALLEST_P:
        return f"p\u00a0<\u00a0{SMALLEST_P:f}"
    for figures in count(2):
        digits = np.format_float_positional(p_value, figures, fractional=False, trim="-")
        if np.sign(float(digits) - level) == np.sign(p_value - level):
            break
    return f"p\u00a0{'≤' if outcome.at_least else '='}\u00a0{digits}"


def _told(headline: str, text: str, **values: object) -> Narration:
    return Narration(fill(headline, **values), fill(text, **values))


def _finding(result: Result, outcome: Outcome) -> dict[str, str]:
    """The words for a test's answer. A sample can fail to show dependence, but cannot show independence."""
    level = result.settings.alpha
    passed = outcome.p_value > level
    if result.settings.test == "oracle":
        return {
            "is_free_of": "is independent of",
            "reason": "no term in common" if passed else "they share a term",
        }
    reason = f"{p_value_text(outcome, level)}, {'above' if passed else 'below'} the level {level:g}"
    return {"is_free_of": "is not found to depend on", "reason": outcome.note or reason}


def _overlooked(result: Result, index: int) -> Markup:
    """For a test that passed although its residuals are plainly correlated, a sentence that says so."""
    tested = tested_residuals(result, index)
    if tested is None or result.n_rows is None:
        return Markup()
    rows = np.array([tested.target, *tested.others.values()])
    covariance = rows @ np.array(result.correlation) @ rows.T
    correlation = max(covariance[0, 1:] / np.sqrt(covariance[0, 0] * np.diag(covariance)[1:]), key=abs)
    if abs(correlation) * np.sqrt(result.n_rows) < _PLAIN_CORRELATION:
        return Markup()
    blind = "This test looks only at higher moments, which are noisy, and" if result.moment else "The test"
    template = (
        " <b>Yet their correlation is {size}</b>, so they are hardly independent. {blind} has missed it."
    )
    return fill(template, size=number(correlation), blind=blind)


def _pair(result: Result, index: int, step: steps.Screening) -> Narration:
    values = {"target": name(step.target), "other": name(step.other), **_finding(result, step.outcome)}
    if isinstance(step, steps.PairTested) and not step.passed:
        return _told(
            "Screen {target} and {other}: still dependent",
            "The test finds their residuals dependent ({reason}). One may cause the other, or a third thing "
            "may cause both, so they stay siblings for now.",
            **values,
        )
    exact = result.settings.test == "oracle"
    found = (
        "Their residuals are independent" if exact else "The test finds no dependence between their residuals"
    )
    if isinstance(step, steps.SiblingRemoved):
        headline = "The edge between {target} and {other} is removed"
        text = " ({reason}). Neither will be tried as a parent of the other.{overlooked}"
    else:
        headline = "Screen {target} and {other}: " + ("independent" if exact else "no dependence found")
        text = " ({reason}), so their edge is about to go.{overlooked}"
    return _told(headline, found + text, overlooked=_overlooked(result, index), **values)


def _residual(result: Result, target: str, parents: steps.Names, effects: steps.Effects) -> Markup:
    """The residual as a formula, or in words when that would be long."""
    if not parents:
        return fill("of {target}", target=name(target))
    if len(parents) > 3:
        return fill("of {target} ({count} effects subtracted)", target=name(target), count=len(parents))
    terms = [
        fill("{sign}&nbsp;{size}&nbsp;×&nbsp;{parent}", sign="−+"[effect < 0], size=size, parent=name(parent))
        for parent, effect in in_own_units(result, target, parents, effects).items()
        for size in [number(abs(effect))]
    ]
    return join([name(target), *terms], " ")


def _certificate(result: Result, step: steps.CertificateTried) -> Narration:
    if not step.effects:
        text = "There is nothing to test, because {reason}."
    elif step.passed:
        text = "The residual {residual} {is_free_of} {others} ({reason}). BANG takes it for a cause."
    else:
        text = "The residual {residual} still depends on {others} ({reason}). No arrow is drawn."
    return _told(
        "Try {candidates} → {target}: the certificate " + ("holds" if step.passed else "fails"),
        text,
        candidates=names(step.candidates, 3),
        target=name(step.target),
        residual=_residual(result, step.target, step.parents, step.effects),
        others=_residuals_of(step.parents),
        **_finding(result, step.outcome),
    )


def _certified(result: Result, index: int, step: steps.ParentsCertified) -> Narration:
    finding = _finding(result, step.outcome)
    if len(step.added) == 1:
        text = "The residual {residual} {is_free_of} {others} ({reason}). The arrow replaces the arc."
    elif not is_untested_union(result.trace, index):
        text = "They passed as one set ({reason}), and leave the residual {residual}."
    else:
        text = "Each was in a certificate that held. Fitted together, they leave the residual {residual}."
    return _told(
        "Certified: {added} → {target}",
        text,
        added=names(step.added, 3),
        target=name(step.target),
        residual=_residual(result, step.target, step.parents, step.effects),
        others=_residuals_of(step.parents),
        **finding,
    )


def _residuals_of(nodes: steps.Names) -> Markup:
    return fill("the residual{s} of {nodes}", s="s" * (len(nodes) > 1), nodes=names(nodes, 3))


def _ancestor(result: Result, index: int, step: steps.Pruning) -> Narration:
    pruned = isinstance(step, steps.AncestorPruned)
    passed = step.passed if isinstance(step, steps.AncestorTested) else True
    graph = result.trace.state_at(index - 1).graph
    through = [parent for parent in step.parents if step.ancestor in graph.ancestors(parent)]
    headline = "Is the arrow {ancestor} → {target} needed? " + ("No" if passed else "Yes")
    if len(step.effects) != len(step.parents):
        text = "Without {ancestor}, {reason}. The arrow stays."
    elif passed:
        text = "Without {ancestor}, the residual {residual} {is_free_of} {others} ({reason}). "
        text += "In BANG’s graph it still acts through {through}." if through else "It is not needed."
        text += "{overlooked}"
    else:
        text = "Without {ancestor}, the residual {residual} depends on {others} ({reason}). The arrow stays."
    return _told(
        "The arrow {ancestor} → {target} is pruned" if pruned else headline,
        text,
        target=name(step.target),
        ancestor=name(step.ancestor),
        residual=_residual(result, step.target, step.parents, step.effects),
        through=names(through, 3),
        overlooked=_overlooked(result, index),
        others=_residuals_of((step.ancestor, *step.parents)),
        **_finding(result, step.outcome),
    )


def _knowledge(step: steps.KnowledgeApplied) -> Narration:
    if step.separated:
        text = (
            "You said that {target} shares no hidden cause with {separated}, so that arc goes with no test."
        )
    else:
        text = "You required an arrow into {target}. The effects of {parents} are fitted with no test."
    return _told(
        "Prior knowledge about {target}",
        text,
        target=name(step.target),
        separated=names(step.separated),
        parents=names(step.parents),
    )


def _move(result: Result, index: int, step: steps.RefinementMove) -> Narration:
    before, after = (result.trace.state_at(position).graph for position in (index - 1, index))
    changed = [pair for pair in compare(after, before).pairs if pair.verdict != "right"]
    if not changed:
        change = Markup("No edge changes.")
    elif len(changed) > 2:
        change = fill("{pairs} change.", pairs=counted(len(changed), "pair"))
    else:
        changed.sort(key=lambda pair: pair.estimate == "none")
        edges = (pair_text(pair.first, pair.second, pair.estimate) for pair in changed)
        change = fill("The graph now has {edges}.", edges=join(edges, ", and "))
    headline, text = _MOVES[step.move]
    return _told(
        f"Refinement: {headline}",
        text + " {change}",
        targets=names(step.targets, 3),
        score=_score_text(step),
        change=change,
    )


def _score_text(step: steps.RefinementMove) -> str:
    now = f"{step.score:,.1f}"
    if step.score_before is None:
        return f"is {now}"
    was = f"{step.score_before:,.1f}"
    return f"stays at about {now}" if was == now else f"goes from {was} to {now}"
