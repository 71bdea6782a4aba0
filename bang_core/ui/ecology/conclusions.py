"""The sentences about productivity and richness, as Markdown. Each follows from a study's figures."""

from bang_core.base.wording import counted, listed
from bang_core.case_studies.ecology import STUDY
from bang_core.case_studies.sites import OURS, PLOT_PAIR, SITE_PAIR, THEIRS, Effect, Interval, SiteStudy
from bang_core.figures.drawing import signed
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.report.findings import EdgeFinding, findings_of, percent, ratings_of
from bang_core.results.confidence import TENTATIVE

WORDS = {
    "PlotProd": "productivity",
    "PlotRich": "richness",
    "SiteProd": "productivity",
    "SiteRich": "richness",
}
_TOGETHER = {1: "rise together", -1: "move in opposite directions", 0: "show no clear association"}


def findings(study: SiteStudy) -> list[EdgeFinding]:
    return findings_of(study.ours.result, study.ours.confidence)


def limits(interval: Interval) -> str:
    return f"{signed(interval.lower)} to {signed(interval.upper)}"


def estimate(interval: Interval | None) -> str:
    return "" if interval is None else f"{signed(interval.value)} ({limits(interval)})"


def claim(graph: MixedGraph, pair: Edge = PLOT_PAIR) -> str:
    """What a graph says about productivity and richness."""
    if graph.relation(*pair) == "<->":
        return "a hidden common cause"
    for cause, effect in (pair, pair[::-1]):
        if cause in graph.ancestors(effect):
            how = "" if cause in graph.parents(effect) else ", indirectly"
            return f"{WORDS[cause]} affects {WORDS[effect]}{how}"
    return "neither affects the other"


def our_claim(study: SiteStudy) -> str:
    rating = ratings_of(study.ours.confidence)[PLOT_PAIR]
    words = claim(study.ours.result.graph)
    if rating["kind"] not in ("firm", "none"):
        words = "perhaps " + ("a link that neither arrow fits" if rating["relation"] == "<->" else words)
    return f"{words} ({percent(rating['confidence'])} sure)"


def found(study: SiteStudy) -> str:
    within, between = _verdict(study, PLOT_PAIR), _verdict(study, SITE_PAIR)
    return f"{_bottom_line(study)} Within sites, {within}. Between sites, {between}."


def how_sure(study: SiteStudy) -> str:
    answers = study.answers
    doubtful = study.ours.result.graph.relation(*SITE_PAIR) != "none" and not answers.between_sites.sign
    return (
        f"Within sites, {_chance(study, PLOT_PAIR)}. Between sites, {_chance(study, SITE_PAIR)}, but on only "
        f"{answers.n_sites} sites{', whose plain correlation could well be zero' if doubtful else ''}. "
        "Nothing here was an experiment."
    )


def beliefs(study: SiteStudy) -> list[str]:
    answers = study.answers
    scales = {"Among the plots of one site": answers.within_sites, "From site to site": answers.between_sites}
    lines = [
        f"{where}, productivity and richness **{_TOGETHER[each.sign]}**: the correlation is {estimate(each)}."
        for where, each in scales.items()
        if each is not None
    ]
    effects = [effect for effect in answers.effects if effect.whose == OURS]
    if all(effect.zero_share == 1 and not effect.has_path for effect in effects):
        lines.append(
            "Within sites, **neither has an effect on the other** in our graph, nor in any other that "
            "the data leave open. A faint effect would be missed, and so might two that cancel."
        )
    else:
        lines += map(_about_effect, effects)
    tested = next(each for each in answers.tested if {each.first, each.second} == set(PLOT_PAIR))
    better = f" They ask us to {tested.change}." if tested.change else ""
    checks = f" Our own checks warn: {' '.join(answers.cautions)}" if answers.cautions else ""
    return [
        *lines,
        f"In {THEIRS}, {claim(STUDY.truth)}. By these data, that arrow is **{tested.verdict}**.{better}",
        f"{_bottom_line(study)} Every graph here assumes that there is no feedback, which is doubtful in a "
        f"grassland.{checks}",
    ]


def about_the_test(study: SiteStudy) -> str:
    """The ecologists' model against the data."""
    within = [each for each in study.answers.tested if not {each.first, each.second} & study.site_level]
    verdicts = [each.verdict for each in within]
    counts = listed(f"{verdicts.count(verdict)} {verdict}" for verdict in dict.fromkeys(verdicts))
    changes = "".join(f"\n- {each.change}" for each in within if each.change)
    return (
        "**Do the data agree?** The test compares plots within sites, so it reaches "
        f"{counted(len(within), 'pair')} of the {len(study.answers.tested)}: **{counts}**. "
        f"{study.answers.ranking}" + (f"\n\nThe changes that the data ask for:\n{changes}" if changes else "")
    )


def _chance(study: SiteStudy, pair: Edge) -> str:
    rating = ratings_of(study.ours.confidence)[pair]
    if rating["kind"] == "linked":
        return f"the method is **{percent(rating['linked'])} sure** of some link"
    if _is_a_guess(_finding(study, pair)):
        return f"the method puts the chance of any link at **{percent(rating['linked'])}**"
    what = "no direct link" if rating["kind"] == "none" else "that reading"
    return f"the method is **{percent(rating['confidence'])} sure** of {what}"


def _finding(study: SiteStudy, pair: Edge) -> EdgeFinding | None:
    return next((each for each in findings(study) if set(each.pair) == set(pair)), None)


def _is_a_guess(finding: EdgeFinding | None) -> bool:
    """An edge that is probably wrong, on a pair that is not surely linked."""
    return finding is not None and finding.kind == "tentative" and (finding.confidence or 0) < TENTATIVE


def _verdict(study: SiteStudy, pair: Edge) -> str:
    if _is_a_guess(finding := _finding(study, pair)):
        return "we cannot even tell whether they are linked"
    if finding is not None:
        sentence = finding.sentence(WORDS.__getitem__)
        return sentence[0].lower() + sentence[1:]
    graph = study.ours.result.graph
    indirect = any(u in graph.ancestors(v) for u, v in (pair, pair[::-1]))
    return "we find no direct link" + (f" (in our graph {claim(graph, pair)})" if indirect else "")


def _bottom_line(study: SiteStudy) -> str:
    """An effect counts if its interval leaves out zero or, between sites, if its arrow is firm."""
    ways = [
        f"of {WORDS[each.exposure]} on {WORDS[each.outcome]} within sites"
        for each in study.answers.effects
        if each.whose == OURS and each.size and each.size.sign
    ]
    is_within = bool(ways)
    if (sites := _finding(study, SITE_PAIR)) and (sites.kind, sites.edge) == ("firm", "->"):
        ways.append(f"of {WORDS[sites.source]} on {WORDS[sites.target]} between sites")
    if not ways:
        return "**These data do not show that either drives the other.**"
    unsure = is_within and ((plots := _finding(study, PLOT_PAIR)) is None or plots.kind != "firm")
    return f"**These data {'hint at' if unsure else 'point to'} an effect {listed(ways)}.**"


def _about_effect(effect: Effect) -> str:
    subject = f"The effect of {WORDS[effect.exposure]} on {WORDS[effect.outcome]}"
    if effect.size is None:
        return f"{subject} is **not identified** in our graph."
    size = f"is **{signed(effect.size.value)}**" if effect.has_path else "is **zero**"
    return (
        f"{subject} {size} in our graph, or {limits(effect.size)} allowing for other graphs. It is zero in "
        f"{effect.zero_share or 0:.0%} of the graphs that the data leave open."
    )
