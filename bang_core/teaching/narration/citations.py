"""Where the paper has each step, and what it proves of it. A result is cited only where it applies."""

from dataclasses import dataclass

from bang_core.base.wording import listed
from bang_core.discovery.record import steps
from bang_core.stats.independence.oracle import ZERO
from bang_core.teaching.replay.run import START, Replay


@dataclass(frozen=True)
class _Source:
    place: str
    guarantee: str = ""
    """Results are numbered as in the preprint, which counts its examples apart from them."""


_SOURCES = {
    steps.PairTested: _Source(
        "Algorithm 2, line 4.", "Exact tests never screen out a true parent or sibling (Lemma 7)."
    ),
    steps.SiblingRemoved: _Source(
        "Algorithm 2, line 5.", "This removes the non-ancestors that could pass an exact test (Lemma 6)."
    ),
    steps.CertificateTried: _Source(
        "Algorithm 3, line 4.",
        "Under exact tests, the true parents pass once all upstream is known (Lemma 3, Corollary 4), and a "
        "set with a sibling fails (Lemma 8).",
    ),
    steps.ParentsCertified: _Source(
        "Algorithm 3, lines 8 to 11.",
        "Effects that pass an exact test are the true ones among these variables (Lemma 5).",
    ),
    steps.SetSizeRaised: _Source("Algorithm 1, line 9."),
    steps.AncestorTested: _Source(
        "Algorithm 4, line 5.", "Exact tests keep only the true parents (Corollary 9)."
    ),
    steps.AncestorPruned: _Source(
        "Algorithm 4, lines 6 and 7.", "Exact tests prune only indirect causes (Corollary 9)."
    ),
}
_START = _Source("Algorithm 1, lines 2 and 3.")
_END = _Source("Algorithm 1, line 12.", "Exact moments give the true graph (Theorem 10).")
_EXTENSION = _Source("This step is an extension, and is not in the paper.")
_REFINED = _Source("The paper’s proofs are about BANG’s own graph. The refinement has none.")
_BOWS = "This graph has a bow. For such graphs, Section 5 proves that exact moments give the projection."
_ASSUMED = "That assumes straight effects, no bows, and generic weights and errors, so not Gaussian ones."


def citation(replay: Replay, position: int) -> str:
    if position <= START:
        source = _START
    elif position == replay.end:
        source = _REFINED if replay.phases["Refinement"] else _END
    else:
        source = _SOURCES.get(type(replay.result.trace[position - 1]), _EXTENSION)
    if not source.guarantee:
        return source.place
    if broken := _broken_conditions(replay):
        return f"{source.place} The paper’s guarantees do not hold here, because {listed(broken)}."
    if replay.truth is not None and replay.truth.bows:
        return f"{source.place} {_BOWS}"
    return f"{source.place} {source.guarantee}" + f" {_ASSUMED}" * (replay.sketch is None)


def _broken_conditions(replay: Replay) -> list[str]:
    errors = replay.sampling.errors if replay.sampling else None
    lucks = {reason.luck for at in replay.mistakes if (reason := replay.reason(at - 1))}
    totals = replay.sketch.total_effects() if replay.sketch else {}
    conditions = {
        "the effects are not all straight": replay.is_inexact,
        "the errors are Gaussian": errors == "gaussian",
        "these t errors share one scale": errors == "t",
        "the moments tested vanish for these errors": errors not in ("gaussian", "t") and "blind" in lucks,
        "paths cancel with these weights": any(abs(total) < ZERO for total in totals.values()),
    }
    return [text for text, is_so in conditions.items() if is_so]
