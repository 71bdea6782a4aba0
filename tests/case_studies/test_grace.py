"""The figures that the Ecology page and docs/ecology.md state, and the recordings against a live run."""

import runpy
from functools import cache

import numpy as np
import pandas as pd
import pytest

from bang_core import InputError, compare, discover, read_graph, read_table
from bang_core.case_studies import CASE_STUDIES, recording
from bang_core.case_studies.catalog import FOLDER, GRACE_SITE
from bang_core.case_studies.ecology import (
    MEANINGS,
    PAPER_RESTARTS,
    PAPER_SETTINGS,
    STUDY,
    agreement_by_level,
    chance_of_guessing,
    published_graph,
    search_restarts,
)
from bang_core.case_studies.sites import associations, study_sites
from bang_core.discovery.record.settings import Settings
from bang_core.validation.levels import across_levels
from tests.support import real_data

STALE = f"the recording is out of date: run {recording.COMMAND}"


@cache
def table():
    return read_table(real_data(STUDY.download.name))


@cache
def live():
    frame = STUDY.prepare(table())
    return frame, discover(frame, **PAPER_SETTINGS.keywords())


def test_the_papers_figures_follow_from_the_edge_lists():
    scores = compare(published_graph(), STUDY.truth)
    assert (scores.directed.true, scores.bidirected.true) == (13, 4)
    assert (scores.directed.found, scores.directed.shared, scores.bidirected.found) == (11, 7, 7)
    assert (scores.pairs_right, scores.n_pairs, scores.empty.pairs_right) == (16, 28, 11)
    assert f"{chance_of_guessing(scores):.2g}" == "0.00029"
    assert set(MEANINGS) == set(STUDY.variables)


def test_the_data_are_as_the_page_describes_them():
    frame, sites = live()[0], table()[GRACE_SITE]
    assert (frame.shape, sites.nunique()) == ((1126, 8), 39)
    constant_within_sites = frame.groupby(sites).nunique().max() == 1
    assert set(frame.columns[constant_within_sites]) == {"SiteRich", "SiteProd", "SiteBiomass"}
    logged_means = np.log(np.exp(frame).groupby(sites).transform("mean"))
    for site, plot in (("SiteProd", "PlotProd"), ("SiteBiomass", "PlotBiomass")):
        assert frame[site].to_numpy() == pytest.approx(logged_means[plot].to_numpy(), abs=0.05)
    assert (table()["pprod"] <= table()["ptotmass"]).all()


def test_the_recorded_result_equals_a_live_run():
    recorded, result = recording.recorded_result(), live()[1]
    assert (recorded.settings, recorded.n_rows) == (result.settings, result.n_rows), STALE
    assert (recorded.bang_graph, recorded.graph) == (result.bang_graph, result.graph), STALE
    assert list(map(type, recorded.trace)) == list(map(type, result.trace)), STALE
    assert recorded.state.effects == pytest.approx(result.state.effects, abs=1e-5), STALE


def test_the_recorded_levels_equal_a_live_run():
    frame, result = live()
    assert recording.recorded_levels().equals(across_levels(result, frame, workers=1)), STALE


def test_the_first_recorded_climbs_equal_a_live_run():
    recorded = recording.recorded_search()
    assert len(recorded) == PAPER_RESTARTS
    pd.testing.assert_frame_equal(
        recorded.head(4), search_restarts(live()[0], 4), rtol=0, atol=1e-7, obj=STALE
    )


def test_agreement_at_the_papers_level_is_that_of_the_two_graphs():
    result = recording.recorded_result()
    expected = [compare(graph, STUDY.truth).pairs_right for graph in (result.bang_graph, result.graph)]
    assert agreement_by_level(recording.recorded_levels()).loc[0.01].tolist() == expected


def test_our_graph_has_fewer_arrows_and_more_confounding_as_the_page_says():
    ours, published = recording.recorded_result().bang_graph, published_graph()
    assert len(ours.directed) < len(published.directed)
    assert len(ours.bidirected) > len(published.bidirected)


@pytest.mark.slow
def test_the_recorded_analysis_by_site_equals_a_live_run():
    recorded, study = recording.recorded_sites(), study_sites(STUDY.with_groups(table()))
    assert recorded.ours.settings == Settings(groups=GRACE_SITE)
    assert (recorded.ours.graph, recorded.answers) == (study.ours.graph, study.answers), STALE
    pd.testing.assert_frame_equal(
        recorded.ours.chances, study.ours.chances, check_dtype=False, atol=1e-4, obj=STALE
    )


def test_the_two_scales_can_show_opposite_associations():
    rng, sites = np.random.default_rng(0), np.repeat(np.arange(40), 30)
    level, other, own, noise = (
        rng.normal(size=40)[sites],
        rng.normal(size=40)[sites],
        *rng.normal(size=(2, 1200)),
    )
    columns = {
        "x": 5 * level + own,
        "y": 5 * (level + other) - own + noise,
        "level": level,
        GRACE_SITE: sites,
    }
    pair, with_level, _ = associations(pd.DataFrame(columns))
    assert pair.within.lower < -(0.5**0.5) < pair.within.upper < -0.6
    assert 0 < pair.between.lower < 0.5**0.5 < pair.between.upper
    assert with_level.within is None


def test_the_docs_give_the_recorded_figures():
    script = runpy.run_path(str(FOLDER / "record.py"))
    text = script["DOCS"].read_text(encoding="utf-8")
    assert script["with_figures"](text) == text, STALE


def test_a_file_with_other_columns_is_refused_by_name():
    with pytest.raises(InputError, match=r"not grace_plot_level.csv: it lacks 'ln.pshade'"):
        STUDY.prepare(table().drop(columns="ln.pshade"))


def test_the_sachs_example_is_the_logged_baseline_with_the_published_truth():
    study = CASE_STUDIES["sachs"]
    frame = study.prepare(read_table(real_data(study.download.name)))
    assert frame.shape == (853, 11)
    assert frame["raf"].iloc[0] == pytest.approx(3.2734, abs=1e-4)
    assert study.truth == read_graph(real_data("sachs.2005.ground.truth.graph.txt"))


def test_the_sachs_conditions_label_the_files_nine_blocks():
    study = CASE_STUDIES["sachs-conditions"]
    whole = read_table(real_data(study.download.name))
    frame = study.with_groups(whole)
    starts = frame["condition"].drop_duplicates()
    assert frame.shape == (7466, 12)
    assert starts.index.tolist() == [0, 853, 1755, 2666, 3389, 4199, 4998, 5846, 6759]
    with pytest.raises(InputError, match=r"needs all its 7,466 rows\. This one has 7,465"):
        study.with_groups(whole.iloc[1:])
