"""The analysis that the grassland data call for: the default method, with the sites as groups."""

from dataclasses import dataclass, replace
from itertools import combinations, permutations

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from bang_core.base.monitor import Cancel, Monitor, Progress
from bang_core.case_studies.catalog import GRACE_SITE
from bang_core.case_studies.ecology import STUDY
from bang_core.effects.answer import Answer
from bang_core.effects.effect import estimate_effect
from bang_core.graph.drawing.layout import EdgeKind
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.reporting.assessment import Assessment, assess_graph
from bang_core.results.result import Result
from bang_core.results.run import discover
from bang_core.validation.graph_test.independence import LEVEL

PLOT_PAIR = "PlotProd", "PlotRich"
SITE_PAIR = "SiteProd", "SiteRich"
SUMMARIES = {"SiteProd": "PlotProd", "SiteBiomass": "PlotBiomass", "SiteRich": "PlotRich"}
"""The columns of a site that are worked out from its own plots."""
OURS, THEIRS = "our graph", "the ecologists' model"
_DIGITS = 4


@dataclass(frozen=True)
class Interval:
    """An estimate with its 95% limits."""

    value: float
    lower: float
    upper: float

    @property
    def sign(self) -> int:
        """0 if the limits leave it open."""
        return (self.lower > 0) - (self.upper < 0)


@dataclass(frozen=True)
class Association:
    """A pair's correlation at the two scales."""

    first: str
    second: str
    within: Interval | None
    """Of the plots' departures from their site's mean. None if either variable is constant within sites."""
    between: Interval
    """Of the sites' means, each site counting once."""


@dataclass(frozen=True)
class Effect:
    whose: str
    """The graph that is assumed: `OURS` or `THEIRS`."""
    exposure: str
    outcome: str
    size: Interval
    """For one unit. If the graph has no causal path, it is what the exposure would do if it came first."""


@dataclass(frozen=True)
class Path:
    source: str
    edge: EdgeKind
    target: str
    coefficient: Interval
    standardized: float
    n: int
    """The number of plots or sites behind it."""


@dataclass(frozen=True)
class PathAnalysis:
    """The ecologists' model against the data."""

    paths: tuple[Path, ...]
    fisher_c: float
    df: int
    p_value: float
    missing: tuple[tuple[str, str, float], ...]
    """The pairs that should be independent and clearly are not, with their partial correlations."""

    def path(self, first: str, second: str) -> Path:
        return next(each for each in self.paths if {each.source, each.target} == {first, second})


@dataclass(frozen=True)
class Answers:
    n_sites: int
    associations: tuple[Association, ...]
    effects: tuple[Effect, ...]
    model: PathAnalysis

    def association(self, first: str, second: str) -> Association:
        return next(each for each in self.associations if {each.first, each.second} == {first, second})

    @property
    def within_sites(self) -> Interval | None:
        """The correlation of productivity and richness."""
        return self.association(*PLOT_PAIR).within

    @property
    def between_sites(self) -> Interval:
        return self.association(*SITE_PAIR).between


@dataclass(frozen=True, eq=False)
class SiteStudy:
    ours: Result
    answers: Answers

    def told(self, ours: Result, effects: tuple[Effect, ...]) -> "SiteStudy":
        """With the result that a reader's answers led to, and the effects under it."""
        theirs = (each for each in self.answers.effects if each.whose == THEIRS)
        return SiteStudy(ours, replace(self.answers, effects=(*effects, *theirs)))


def study_sites(
    frame: pd.DataFrame, *, progress: Progress | None = None, cancel: Cancel | None = None
) -> SiteStudy:
    """`frame` has the study's variables and the column of sites."""
    monitor = Monitor(progress, cancel)
    ours = discover(frame, groups=GRACE_SITE, progress=monitor.portion(0, 0.2).report, cancel=cancel)
    monitor.report(0.2, "Estimating the effects")
    effects = (*effects_under(ours, frame, cancel=cancel), *effects_under(STUDY.truth, frame, cancel=cancel))
    monitor.report(0.8, "Testing the ecologists' model")
    model = _path_analysis(assess_graph(STUDY.truth, frame, groups=GRACE_SITE, cancel=cancel))
    return SiteStudy(ours, Answers(frame[GRACE_SITE].nunique(), associations(frame), effects, model))


def effects_under(
    source: Result | MixedGraph,
    frame: pd.DataFrame,
    *,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> tuple[Effect, ...]:
    """Of productivity on richness and back, under our result or the ecologists' model."""
    answers = (
        estimate_effect(source, frame, *pair, groups=GRACE_SITE, progress=progress, cancel=cancel)
        for pair in permutations(PLOT_PAIR)
    )
    whose = THEIRS if isinstance(source, MixedGraph) else OURS
    return tuple(_effect(whose, answer) for answer in answers if answer.estimate)


def _path_analysis(verdict: Assessment) -> PathAnalysis:
    paths = tuple(
        Path(
            row["source"],
            row["relation"],
            row["target"],
            _rounded(row["coefficient"], row["lower"], row["upper"]),
            round(row["standardized"], _DIGITS),
            row["n"],
        )
        for row in verdict.paths.to_dict("records")
    )
    claims = verdict.claims[verdict.claims["p_value"] < LEVEL / len(verdict.claims)]
    missing = claims[["first", "second", "correlation"]].round(_DIGITS).itertuples(index=False, name=None)
    fisher_c, p_value = (round(float(figure), _DIGITS) for figure in (verdict.fisher_c, verdict.p_value))
    return PathAnalysis(paths, fisher_c, verdict.df, p_value, tuple(missing))


def associations(frame: pd.DataFrame) -> tuple[Association, ...]:
    sites, values = frame[GRACE_SITE], frame.drop(columns=GRACE_SITE)
    by_site = values.groupby(sites)
    means, departures = by_site.mean(), values - by_site.transform("mean")
    varies = by_site.nunique().max() > 1
    return tuple(
        Association(
            u,
            v,
            _correlation(departures[[u, v]], sites) if varies[u] and varies[v] else None,
            _correlation(means[[u, v]], means.index.to_series()),
        )
        for u, v in combinations(values.columns, 2)
    )


def _correlation(pair: pd.DataFrame, sites: pd.Series) -> Interval:
    """The limits come from leaving out one site at a time (the jackknife), on Fisher's scale."""
    values, codes = pair.to_numpy(float), pd.factorize(sites)[0]
    n_sites = codes.max() + 1
    kept = (codes != site for site in range(-1, n_sites))
    whole, *others = (np.arctanh(np.corrcoef(values[rows].T)[0, 1]) for rows in kept)
    reach = stdtrit(n_sites - 1, 0.975) * np.sqrt((n_sites - 1) * np.var(others))
    return _rounded(*np.tanh([whole, whole - reach, whole + reach]))


def _effect(whose: str, answer: Answer) -> Effect:
    assert answer.estimate is not None
    response = answer.estimate.response
    figures = np.array([response.change, *response.limits(answer.confidence)]) / answer.compared.span
    return Effect(whose, answer.exposure, answer.outcome, _rounded(*figures))


def _rounded(*figures: float) -> Interval:
    return Interval(*(round(float(figure), _DIGITS) for figure in figures))
