"""The sentences about productivity and richness, as Markdown. Each follows from a study's figures."""

from bang_core.base.wording import counted, listed, percent
from bang_core.case_studies.ecology import STUDY
from bang_core.case_studies.sites import OURS, PLOT_PAIR, SITE_PAIR, SUMMARIES, Interval, SiteStudy
from bang_core.discovery.knowledge.answers import answers_in
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.effects.phrases import p_phrase
from bang_core.graph.comparison import Comparison
from bang_core.graph.comparison_tables import verdict_counts
from bang_core.graph.drawing.styles import signed
from bang_core.graph.mixed_graph import Edge, MixedGraph, Relation
from bang_core.results.finding import EdgeFinding
from bang_core.results.result import Result
from bang_core.validation.graph_test.independence import LEVEL

WORDS = {
    "PlotProd": "productivity",
    "PlotRich": "richness",
    "SiteProd": "productivity",
    "SiteRich": "richness",
}
_PART_AND_WHOLE = {"PlotProd", "PlotBiomass"}
_TOGETHER = {1: "rise together", -1: "move in opposite directions", 0: "show no clear association"}
_FAINT = 0.2


def limits(interval: Interval) -> str:
    return f"{signed(interval.lower)} to {signed(interval.upper)}"


def estimate(interval: Interval | None) -> str:
    return "" if interval is None else f"{signed(interval.value)} ({limits(interval)})"


def claim(graph: MixedGraph) -> str:
    """What a graph says about productivity and richness."""
    if graph.relation(*PLOT_PAIR) == "<->":
        return "a hidden common cause"
    for cause, effect in (PLOT_PAIR, PLOT_PAIR[::-1]):
        if cause in graph.ancestors(effect):
            how = "" if cause in graph.parents(effect) else ", indirectly"
            return f"{WORDS[cause]} affects {WORDS[effect]}{how}"
    return "neither affects the other"


def found(study: SiteStudy) -> str:
    within, between = study.answers.within_sites, study.answers.between_sites
    scales = [("Within a site", within), ("From site to site", between)]
    told = [
        f"{where} they {_TOGETHER[each.sign]} (r = {signed(each.value)})." for where, each in scales if each
    ]
    if within is not None and within.sign == between.sign:
        told = [
            f"The two {_TOGETHER[within.sign]}, within a site (r = {signed(within.value)}) and from "
            f"site to site (r = {signed(between.value)})."
        ]
    return " ".join([_bottom_line(study), *told])


def how_sure(study: SiteStudy) -> str:
    answers = study.answers
    scales = {
        "Within sites": answers.within_sites,
        f"Among only {answers.n_sites} sites": answers.between_sites,
    }
    told = [
        f"{where}, r could be from {limits(each)}{_room(each)}." for where, each in scales.items() if each
    ]
    return " ".join([*told, "Nothing here was an experiment."])


def _room(correlation: Interval) -> str:
    if correlation.sign:
        return ""
    is_faint = max(-correlation.lower, correlation.upper) < _FAINT
    return ", so **any link is faint**" if is_faint else ", so **a sizeable link is still possible**"


def source_of(result: Result) -> str:
    known = result.settings.knowledge or Knowledge()
    count = len(answers_in(known))
    given = [*[f"your {counted(count, 'answer')}"] * bool(count), *["your order"] * bool(known.tiers)]
    return f"with {listed(given)}" if given else "from the data alone"


def score(comparison: Comparison, study: SiteStudy) -> str:
    """Each figure can be counted from the marks on the two pictures."""
    counts, paths = verdict_counts(comparison), study.answers.model.paths
    n_empty = sum(pair.truth == pair.estimate == "none" for pair in comparison.pairs)
    clear = [{each.source, each.target} for each in paths if each.coefficient.sign]
    missed = sum(
        pair.verdict == "missing" and {pair.first, pair.second} in clear for pair in comparison.pairs
    )
    return (
        f"**{comparison.pairs_right} of {comparison.n_pairs} pairs agree**: {counts['right'] - n_empty} "
        f"marked ✓ and {n_empty} empty in both. No edges at all would score {comparison.empty.pairs_right}. "
        f"The others: {counts['missing']} missing, {counts['extra']} extra, {counts['reversed']} reversed "
        f"and {counts['wrong kind']} of another kind. Even given the whole model, these "
        f"{study.answers.n_sites} sites tell only **{len(clear)} of its {len(paths)} edges** from zero, and "
        f"this graph misses {missed} of those. Click an edge to see why."
    )


def about_pair(study: SiteStudy, pair: Edge, found: Relation) -> str:
    """What these data can say of a pair, whatever the method."""
    true, association = STUDY.truth.relation(*pair), study.answers.association(*pair)
    if true == "none":
        scale = "within" if association.within else "between"
        words = f"Their correlation {scale} sites is {estimate(association.within or association.between)}."
        fails = any({u, v} == {*pair} for u, v, _ in study.answers.model.missing)
        return f"{words} The model's other paths {'do not' if fails else 'may'} account for it. {note(*pair)}"
    size = study.answers.model.path(*pair).coefficient
    if not size.sign:
        why = "so **these data cannot show it**"
    elif found == "none":
        why = "so the data do show it, and **the miss is the method's**"
    elif found == true:
        why = "so the link is clear"
    else:
        why = "so the link is clear. Only theory or the shapes of the errors can give its kind"
    return f"In the model its size is {estimate(size)}, {why}. {note(*pair)}"


def note(first: str, second: str) -> str:
    if SUMMARIES.get(first) == second or SUMMARIES.get(second) == first:
        return "The site's column summarises these plots."
    return "Productivity is part of the plant mass." * ({first, second} == _PART_AND_WHOLE)


def about_summaries(study: SiteStudy) -> str:
    correlations = (
        f"{study.answers.association(*pair).between.value:.3f} for {pair[0]}" for pair in SUMMARIES.items()
    )
    return (
        "**The three Site columns summarise the site's own plots.** Their correlation with the mean of those "
        f"plots is {listed(correlations)}. An arrow from such a column to its plots is largely arithmetic, "
        "not ecology. So is a link between a plot's productivity and its plant mass, of which it is a part."
    )


def about_the_model(study: SiteStudy) -> str:
    """The path analysis, in two paragraphs."""
    model = study.answers.model
    figures = f"Fisher's C = {model.fisher_c:.1f} on {model.df} degrees of freedom, {p_phrase(model.p_value)}"
    lacking = listed(f"{u} with {v} (r = {signed(correlation)})" for u, v, correlation in model.missing)
    clear = [each for each in model.paths if each.coefficient.sign]
    n_arithmetic = sum(SUMMARIES.get(each.source) == each.target for each in clear)
    return (
        f"**As a path analysis, this graph {'fails' if model.p_value < LEVEL else 'passes'} Shipley's test**"
        f" ({figures})."
        + f" It has no link for pairs that are clearly related: {lacking}." * bool(lacking)
        + f"\n\nOf its {counted(len(model.paths), 'path')}, {len(clear)} can be told from zero"
        + f", and {n_arithmetic} of those run from a site's summary to its own plots" * bool(n_arithmetic)
        + f". The path from richness to productivity is **{estimate(model.path(*PLOT_PAIR).coefficient)}**."
    )


def beliefs(study: SiteStudy) -> list[str]:
    has_size = study.answers.model.path(*PLOT_PAIR).coefficient.sign
    within, between = _verdict(study, PLOT_PAIR), _verdict(study, SITE_PAIR)
    return [
        _bottom_line(study),
        f"At both scales, {within}."
        if within == between
        else f"Within a site, {within}. From site to site, {between}.",
        f"In the ecologists' model {claim(STUDY.truth)}. Taking that model as given, the effect "
        f"{'is clearly not zero' if has_size else 'cannot be told from zero'}.",
        "Every graph here assumes that there is no feedback, which is doubtful in a grassland. Two effects "
        "that cancel would be missed.",
    ]


def _finding(study: SiteStudy, pair: Edge) -> EdgeFinding | None:
    return next((each for each in study.ours.links() if set(each.pair) == set(pair)), None)


def _verdict(study: SiteStudy, pair: Edge) -> str:
    if (finding := _finding(study, pair)) is not None:
        sentence = finding.sentence(lambda name: WORDS.get(name, name))
        # The confidence of a link of unknown kind is that of a guess which this sentence does not name.
        rating = f" ({percent(finding.confidence or 0)})" * (finding.kind != "linked")
        return f"{sentence[0].lower()}{sentence[1:]}{rating}"
    return "our graph has no direct link between the two"


def _bottom_line(study: SiteStudy) -> str:
    """An effect within sites counts if our graph has a path for it and its interval leaves out zero."""
    graph = study.ours.graph
    ways = [
        f"of {WORDS[each.exposure]} on {WORDS[each.outcome]} within sites"
        for each in study.answers.effects
        if each.whose == OURS and each.size.sign and each.exposure in graph.ancestors(each.outcome)
    ]
    is_within = bool(ways)
    if (sites := _finding(study, SITE_PAIR)) and (sites.kind, sites.edge) == ("firm", "->"):
        ways.append(f"of {WORDS[sites.source]} on {WORDS[sites.target]} between sites")
    if not ways:
        return "**These data do not show that either drives the other.**"
    unsure = is_within and ((plots := _finding(study, PLOT_PAIR)) is None or plots.kind != "firm")
    return f"**These data {'hint at' if unsure else 'point to'} an effect {listed(ways)}.**"
