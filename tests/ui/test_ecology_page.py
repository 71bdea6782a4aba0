"""The Download button against a local server, every tab, and the sentences."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from bang_core import MixedGraph, compare
from bang_core.case_studies import CASE_STUDIES
from bang_core.case_studies.ecology import STUDY, published_graph
from bang_core.case_studies.recording import recorded_sites
from bang_core.case_studies.sites import OURS, study_sites
from bang_core.ui.ecology import conclusions
from bang_core.ui.navigation import Page
from tests.support import real_data
from tests.tables.reading import test_downloads
from tests.ui.pages import open_page, rerun, words

server = test_downloads.server


def offer(monkeypatch, server, name, manner):
    study = CASE_STUDIES[name]
    url = f"http://127.0.0.1:{server.server_port}/{manner}/{study.download.name}"
    monkeypatch.setitem(CASE_STUDIES, name, replace(study, download=replace(study.download, url=url)))


@pytest.mark.parametrize(
    ("manner", "cause"),
    [("absent", "error 404"), ("corrupt", "does not match its checksum"), ("cut", "broke off")],
)
def test_a_failed_download_says_why_and_keeps_the_recording(monkeypatch, server, manner, cause):
    offer(monkeypatch, server, "grace", manner)
    app = open_page(Page.ECOLOGY)
    assert server.n_requests == 0
    app.button(key="ecology-download").click()
    assert cause in words(rerun(app))
    assert "computed in advance" in words(app)


def test_a_download_brings_the_sachs_data_and_its_truth_to_compare(monkeypatch, request):
    monkeypatch.setattr(
        test_downloads, "CONTENT", real_data(CASE_STUDIES["sachs"].download.name).read_bytes()
    )
    offer(monkeypatch, request.getfixturevalue("server"), "sachs", "good")
    app = open_page(Page.COMPARE, **{"compare-judged": "truth"})
    app.selectbox[0].select(CASE_STUDIES["sachs"].title)
    rerun(app).button(key="compare-sachs-download").click()
    assert "55 of 55 pairs right**. A graph with no edges would get 35" in words(rerun(app))


@pytest.mark.parametrize(
    ("tab", "phrase"),
    [
        ("The solver", "stops before converging"),
        ("Other settings", "of 28 pairs right"),
        ("The measurements", "scatter plots appear here once you have downloaded"),
        ("Test levels", "pairs keep the same relation"),
        ("Greedy BAP Search", "Recorded] Of our 500 climbs"),
        ("Bootstrap and checks", "Download the data to resample"),
    ],
)
def test_each_tab_can_be_read_without_the_data(server, tab, phrase):
    assert phrase in words(open_page(Page.ECOLOGY, **{"ecology-tab": tab}))


@pytest.mark.parametrize("tab", ["The measurements", "Bootstrap and checks"])
def test_the_tabs_that_need_the_data_open_with_them(tab):
    real_data(STUDY.download.name)
    app = open_page(Page.ECOLOGY, **{"ecology-tab": tab})
    assert not app.error
    assert "ownload" not in words(app)


def test_compare_it_shows_our_run_whatever_was_compared_before(server):
    app = open_page(Page.ECOLOGY, **{"compare-judged": "truth"})
    next(button for button in app.button if button.label == "Compare it").click()
    right = compare(recorded_sites().ours.graph, STUDY.truth).pairs_right
    assert f"{right} of 28 pairs right" in words(rerun(app))


def test_the_conclusion_follows_the_data_when_productivity_does_lower_richness():
    rng, sites = np.random.default_rng(0), np.repeat(np.arange(39), 20)
    frame = pd.DataFrame({name: rng.exponential(size=len(sites)) for name in STUDY.variables})
    for name in ("SiteRich", "SiteBiomass", "SiteProd"):
        frame[name] = rng.exponential(size=39)[sites]
    frame["PlotRich"] -= 0.8 * frame["PlotProd"]
    study = study_sites(frame.assign(psitecode=[f"site {site}" for site in sites]))
    assert "an effect of productivity on richness within sites.**" in conclusions.found(study)
    assert "Within a site they move in opposite directions" in conclusions.found(study)
    assert "any link is faint" not in conclusions.how_sure(study)
    (effect,) = (each for each in study.answers.effects if (each.whose, each.exposure) == (OURS, "PlotProd"))
    assert effect.size.lower < -0.8 < effect.size.upper < 0
    assert "is clearly not zero" in conclusions.beliefs(study)[2]


def test_the_article_gives_the_path_analysis_and_says_which_columns_are_summaries(server):
    said, model = words(open_page(Page.ECOLOGY)), recorded_sites().answers.model
    assert f"Fisher's C = {model.fisher_c:.1f} on {model.df} degrees of freedom" in said
    assert "summarise the site's own plots" in said
    assert said.count("not proof of no effect") == 1


def test_a_graph_is_put_into_words():
    assert conclusions.claim(STUDY.truth) == "richness affects productivity"
    assert conclusions.claim(published_graph()) == "productivity affects richness, indirectly"
    assert conclusions.claim(MixedGraph(STUDY.variables)) == "neither affects the other"
