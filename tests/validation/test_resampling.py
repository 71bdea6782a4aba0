import numpy as np
import pandas as pd
import pytest

from bang_core import Cancelled, InputError, Knowledge, MixedGraph, across_levels, bootstrap, discover
from bang_core.validation.resampling import half_of, tally
from tests import cluster
from tests.discovery.cases import problem
from tests.validation.cases import chain

scheduler = cluster.scheduler


@pytest.fixture(scope="module")
def run():
    frame = chain()
    return discover(frame, refine=False), frame


def test_shares_are_counted_from_cause_to_effect():
    forward, backward = MixedGraph("ab", [("a", "b")]), MixedGraph("ab", [("b", "a")])
    graphs = [backward] * 5 + [forward] * 2 + [MixedGraph("ab", bidirected=[("a", "b")])]
    assert tally(backward, graphs).to_numpy().tolist() == [["b", "a", "->", 0.625, 0.625, 0.25, 0.125, 0]]


def test_a_clear_graph_is_supported(run):
    table = bootstrap(*run, 20, workers=1).table
    assert table.relation.tolist() == ["->", "none", "->"]
    assert table.support.min() >= 0.8


@pytest.mark.slow
def test_the_answer_depends_on_the_seed_and_not_on_the_workers(scheduler):
    frame = problem(1, n=300, size=(4, 3, 2))[1]
    result = discover(frame)
    places = [{"workers": 1}, {"workers": 2}, {"scheduler": scheduler}]
    first, *others = (bootstrap(result, frame, 6, seed=5, **place) for place in places)
    assert all(
        other.table.equals(first.table) and other.bang_table.equals(first.bang_table) for other in others
    )
    assert not bootstrap(result, frame, 6, seed=6, workers=1).bang_table.equals(first.bang_table)


def test_halves_hold_whole_groups():
    groups = np.repeat(np.arange(7), np.arange(1, 8))
    kept = half_of(len(groups), groups, np.random.SeedSequence(0))
    assert len(set(groups[kept])) == 4
    assert set(groups[kept]).isdisjoint(groups[~kept])
    assert half_of(100, None, np.random.SeedSequence(0)).sum() == 50


def test_groups_expose_an_edge_that_rests_on_a_few_sites():
    random = np.random.default_rng(0)
    sites = np.repeat(np.arange(20), 40)
    values = random.exponential(size=(800, 2))
    values[sites == 0] += 8
    frame = pd.DataFrame(values, columns=["a", "b"]).assign(site=[f"s{site}" for site in sites])
    result = discover(frame[["a", "b"]], refine=False)
    by_site = bootstrap(result, frame, 20, groups="site", workers=1)
    assert bootstrap(result, frame, 20, workers=1).table.none[0] == 0
    assert 0.25 < by_site.table.none[0] < 0.75
    assert "20 groups of 'site'" in by_site.description


def test_resamples_obey_the_knowledge():
    frame = chain()
    result = discover(frame, refine=False, knowledge=Knowledge(required=[("b", "a")]))
    assert bootstrap(result, frame, 3, workers=1).table.iloc[0].tolist()[:4] == ["b", "a", "->", 1]


def test_halves_that_cannot_be_analysed_are_reported():
    frame = chain(200).assign(rare=[1.5] + [0.0] * 199)
    resampled = bootstrap(discover(frame, refine=False), frame, 10, workers=1)
    assert "of 10 halves could not be analysed" in resampled.notices[0]
    assert "'rare' did not vary" in resampled.notices[0]
    assert np.allclose(resampled.table[["forward", "backward", "bidirected", "none"]].sum(axis=1), 1)
    with pytest.raises(InputError, match=r"No random half .* Too few rows"):
        bootstrap(discover(chain(25), refine=False), chain(25), 3, workers=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"replicates": 0}, "number of resamples"),
        ({"seed": -1}, "seed"),
        ({"groups": "site"}, "no column 'site'"),
        ({"groups": [1, 2]}, "one label for each of 1,200 rows"),
        ({"groups": [1, 2] * 600}, "2 groups"),
        ({"groups": [1, 2, 3, 4, None] * 240}, "missing in 240 rows, first in data row 5"),
    ],
)
def test_bad_options_are_named(run, options, message):
    with pytest.raises(InputError, match=message):
        bootstrap(*run, **options)


def test_cancel_stops_it(run):
    seen = []
    with pytest.raises(Cancelled):
        bootstrap(
            *run, 50, workers=1, progress=lambda share, _: seen.append(share), cancel=lambda: len(seen) > 2
        )
    assert seen == [0, 0.02, 0.04]


def test_each_level_gives_what_a_run_at_that_level_gives():
    frame = problem(2, n=400, size=(4, 3, 2))[1]
    levels = across_levels(discover(frame), frame, [0.3, 1e-6], workers=1)
    assert levels.alpha.unique().tolist() == [1e-6, 0.01, 0.3]
    assert levels.groupby(["first", "second"]).bang_relation.nunique().max() > 1
    for alpha, rows in levels.groupby("alpha"):
        result = discover(frame, alpha=alpha)
        for first, second, _, relation, own in rows.itertuples(index=False):
            assert relation == result.graph.relation(first, second)
            assert own == result.bang_graph.relation(first, second)


def test_a_bad_level_is_refused(run):
    with pytest.raises(InputError, match="between 0 and 1"):
        across_levels(*run, [5])
