import pytest

from bang_core import MixedGraph, compare, discover
from bang_core.graph.drawing import layout
from bang_core.graph.files import parse_graph
from bang_core.simulation.baselines import interface
from bang_core.simulation.model import random_model, simulate
from bang_core.ui.compare import partial
from bang_core.ui.compare.verdicts import verdict_matrix
from bang_core.ui.dataset import Analysis, Subject
from bang_core.ui.navigation import Page
from tests.support import require_module
from tests.ui.pages import open_page, rerun, words

TRUTH = parse_graph("a -> c; b -> c; c -> d").graph


def open_compare(n=300, **state):
    dataset = Subject("sample", simulate(random_model(TRUTH, seed=0), n, seed=0), TRUTH)
    shared = {"shared-dataset": dataset, "shared-analysis": Analysis(dataset, discover(dataset.frame))}
    return open_page(Page.COMPARE, **shared, **{"compare-restarts": 3}, **state)


def typed(estimate, reference):
    app = open_compare(**{"compare-judged": "file", "compare-reference-True": "file"})
    app.text_area(key="compare-graph-text").input(estimate)
    app.text_area(key="compare-reference-text").input(reference)
    return rerun(app)


def test_all_methods_are_scored_on_their_claims_and_a_new_setting_clears_them():
    require_module("causallearn")
    app = open_compare(**{"compare-tab": "All methods"})
    next(button for button in app.button if button.label == "Run them").click()
    app.session_state["compare-tab"] = "All methods"
    table = rerun(app).table[0].value
    scored = (table != "–").drop(columns=["Finds", "Seconds"])
    assert len(table) == 10
    assert list(scored.columns[scored.loc["ParceLiNGAM"]]) == ["Ancestor accuracy"]
    assert list(scored.columns[scored.loc["FCI"]]) == ["Adjacency F1", "Same class"]
    assert table.loc["No edges", "Pairs right"] == "3 of 6"
    app.number_input(key="compare-seed").set_value(1)
    app.session_state["compare-tab"] = "All methods"
    assert len(rerun(app).table[0].value) == 3


def test_without_the_extra_the_page_says_how_to_get_it(monkeypatch):
    monkeypatch.setattr(interface, "find_spec", lambda name: None)
    assert 'pip install ".[peers]"' in words(open_compare(**{"compare-tab": "All methods"}))
    assert 'pip install ".[peers]"' in words(open_compare(**{"compare-judged": "rcd"}))


@pytest.mark.parametrize(
    ("method", "phrase"), [("fci", "partial ancestral graph"), ("parce-lingam", "**Ancestor accuracy")]
)
def test_a_partial_answer_gets_no_count_of_pairs(method, phrase):
    require_module("causallearn")
    text = words(open_compare(**{"compare-judged": method}))
    assert phrase in text
    assert "pairs right" not in text


def test_a_reference_with_a_bow_can_be_projected():
    app = typed("a -> b; a -> c; b <-> c", "a -> b -> c; b <-> c")
    assert "1 of 3 pairs right" in words(app)
    app.toggle(key="compare-project").set_value(True)
    assert "3 of 3 pairs right" in words(rerun(app))


def test_differing_variables_wait_for_a_decision():
    app = typed('"Soil pH" -> b; b <-> c', "soil_ph -> b <- hidden -> c")
    assert "Only in the reference: **hidden**" in words(app)
    assert "pairs right" not in words(app)
    app.radio[0].set_value("hide")
    assert "3 of 3 pairs right" in words(rerun(app))


def test_a_variable_that_the_reference_omits_can_count_as_unconnected():
    app = typed("a -> b -> c", "a -> b")
    app.radio[0].set_value("add")
    assert "2 of 3 pairs right**, with 1 extra" in words(rerun(app))


def test_a_large_graph_is_scored_but_not_drawn():
    chain = " -> ".join(f"v{index}" for index in range(60))
    text = words(typed(chain, chain))
    assert "1770 of 1770 pairs right" in text
    assert "not drawn" in text


def test_a_graph_that_cannot_be_read_shows_no_comparison():
    text = words(typed("a -> b -> a", "a -> b"))
    assert "cycle: a -> b -> a" in text
    assert "pairs right" not in text


@pytest.mark.parametrize("method", ["fci", "parce-lingam"])
def test_a_large_partial_answer_is_scored_but_not_laid_out(monkeypatch, method):
    require_module("causallearn")
    monkeypatch.setattr(layout, "MOST_NODES", 3)
    monkeypatch.setattr(partial, "common_layout", lambda *graphs: pytest.fail("laid out"))
    app = open_compare(**{"compare-judged": method})
    assert "not drawn" in words(app)
    assert len(app.table) == 1


def test_the_graph_is_shown_while_there_is_no_reference():
    text = words(open_compare(**{"compare-reference-True": "file"}))
    assert "**Our default method**" in text
    assert "once there is a reference" in text


def test_long_names_that_differ_in_the_middle_stay_apart_in_the_matrix():
    graph = MixedGraph([f"Concentration of compound {index} in leaf tissue (mg/g)" for index in (7, 8)])
    labels = verdict_matrix(compare(graph, graph)).layout.yaxis.ticktext
    assert "compound 7" in labels[0]
    assert "compound 8" in labels[1]
