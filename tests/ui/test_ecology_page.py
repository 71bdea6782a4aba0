"""The Download button against a local server, and every tab without the measurements."""

from dataclasses import replace

import pytest

from bang_core import compare
from bang_core.case_studies import CASE_STUDIES
from bang_core.case_studies.ecology import STUDY
from bang_core.case_studies.recording import recorded_result
from bang_core.ui.navigation import Page
from tests.reading import test_downloads
from tests.support import real_data
from tests.ui import pages
from tests.ui.pages import open_page, rerun, words

patient_jobs, server = pages.patient_jobs, test_downloads.server


def offer(monkeypatch, server, name, manner):
    study = CASE_STUDIES[name]
    url = f"http://127.0.0.1:{server.server_port}/{manner}/{study.download.name}"
    monkeypatch.setitem(CASE_STUDIES, name, replace(study, download=replace(study.download, url=url)))


@pytest.mark.parametrize(
    ("manner", "cause"), [("absent", "error 404"), ("corrupt", "does not match its checksum")]
)
def test_a_failed_download_says_why_and_keeps_the_recording(monkeypatch, server, manner, cause):
    offer(monkeypatch, server, "grace", manner)
    app = open_page(Page.ECOLOGY)
    assert server.n_requests == 0
    app.button(key="ecology-download").click()
    assert cause in words(rerun(app))
    assert "Our run, recorded" in words(app)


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
        ("The question and the data", "once you have downloaded"),
        ("Test levels", "pairs keep the same relation"),
        ("Greedy BAP Search", "Recorded] Of our 500 climbs"),
        ("Bootstrap and checks", "Download the data to resample"),
        ("Why the runs differ", "plots are not independent"),
    ],
)
def test_each_tab_can_be_read_without_the_data(server, tab, phrase):
    assert phrase in words(open_page(Page.ECOLOGY, **{"ecology-tab": tab}))


def recorded_pairs_right():
    return compare(recorded_result().graph, STUDY.truth).pairs_right


def test_the_refinements_score_is_stated_beside_its_graph_with_the_answer_to_the_question(server):
    text = words(open_page(Page.ECOLOGY, **{"ecology-graph": "Our BANG, refined"}))
    assert "The refinement does worse here" not in text
    assert f"{recorded_pairs_right()} of 28 pairs right" in text
    assert "in the reference **PlotRich** directly affects **PlotProd**" in text


def test_compare_it_shows_our_run_whatever_was_compared_before(server):
    app = open_page(Page.ECOLOGY, **{"compare-judged": "truth"})
    next(button for button in app.button if button.label == "Compare it").click()
    assert f"{recorded_pairs_right()} of 28 pairs right" in words(rerun(app))
