"""The analysis that the grassland data call for: the default method, with the sites as groups."""

from dataclasses import dataclass
from itertools import combinations, permutations

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from bang_core.base.monitor import Cancel, Monitor, Progress
from bang_core.case_studies.catalog import GRACE_SITE
from bang_core.case_studies.ecology import STUDY
from bang_core.case_studies.rated import Rated, rated_run
from bang_core.inference.checks import check_assumptions
from bang_core.questions.answer import Answer
from bang_core.questions.assessment import assess_graph
from bang_core.questions.effect import estimate_effect

PLOT_PAIR = "PlotProd", "PlotRich"
SITE_PAIR = "SiteProd", "SiteRich"
OURS, THEIRS = "our graph", "the ecologists' model"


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
    has_path: bool
    size: Interval | None
    """None if it is not identified."""
    zero_share: float | None


@dataclass(frozen=True)
class TestedPair:
    first: str
    second: str
    relation: str
    verdict: str
    change: str


@dataclass(frozen=True)
class Answers:
    n_sites: int
    associations: tuple[Association, ...]
    effects: tuple[Effect, ...]
    tested: tuple[TestedPair, ...]
    """The ecologists' model against the data, the most contradicted pair first."""
    ranking: str
    cautions: tuple[str, ...]
    """What the assumption checks have against our graph."""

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
    ours: Rated
    answers: Answers

    @property
    def site_level(self) -> set[str]:
        """The variables that take one value a site."""
        return set(self.ours.result.trace.treated("group_level"))


def study_sites(
    frame: pd.DataFrame, *, progress: Progress | None = None, cancel: Cancel | None = None
) -> SiteStudy:
    """`frame` has the study's variables and the column of sites."""
    monitor = Monitor(progress, cancel)
    ours = rated_run(frame, monitor.portion(0, 0.6), GRACE_SITE)
    effects = tuple(
        _effect(whose, estimate_effect(source, frame, exposure, outcome, groups=GRACE_SITE, cancel=cancel))
        for whose, source in ((OURS, ours.result), (THEIRS, STUDY.truth))
        for exposure, outcome in permutations(PLOT_PAIR)
    )
    monitor.report(0.9, "Testing the ecologists' model")
    verdict = assess_graph(STUDY.truth, frame, groups=GRACE_SITE, cancel=cancel)
    rows = verdict.pairs[["first", "second", "relation", "verdict", "change"]].fillna("")
    tested = tuple(TestedPair(*row) for row in rows.itertuples(index=False))
    checks = check_assumptions(ours.result, frame).findings
    cautions = tuple(each.headline for each in checks if each.status in ("caution", "failed"))
    answers = Answers(
        frame[GRACE_SITE].nunique(), associations(frame), effects, tested, verdict.ranking, cautions
    )
    return SiteStudy(ours, answers)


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
    size = _rounded(answer.effect, answer.lower, answer.upper) if answer.identified else None
    zero_share = None if answer.zero_share is None else round(answer.zero_share, 4)
    return Effect(whose, answer.exposure, answer.outcome, bool(answer.causal.directed), size, zero_share)


def _rounded(*figures: float) -> Interval:
    return Interval(*(round(float(figure), 4) for figure in figures))
