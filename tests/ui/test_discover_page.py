"""The Discover page's bookkeeping, without a browser."""

import time

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from bang_core.discovery.saved import result_to_json
from bang_core.figures import layout
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.projection import project
from bang_core.resources import APP_DIR
from bang_core.ui.dataset import Analysis, Dataset, Oracle, examples, first_example
from bang_core.ui.discover.reading import read_graph_aloud, relation_words
from bang_core.ui.discover.shown import change_styles, refinement_changes
from tests.inference.cases import chain
from tests.support import real_data

BEACH = examples()["beach"]


def settled(app):
    app.run()
    while app.get("progress"):
        time.sleep(0.05)
        app.run()
    assert not app.exception
    return app


def discover_page(**state):
    app = AppTest.from_file(APP_DIR / "app.py", default_timeout=120).switch_page("pages/1_Discover.py")
    for key, value in state.items():
        app.session_state[key.replace("_", "-")] = value
    return settled(app)


def text(app):
    return " ".join(item.value for item in [*app.markdown, *app.caption, *app.error]).replace("\\", "")


def downloads(app):
    return {button.proto.label for button in app.get("download_button")}


def shared(app):
    return app.session_state["shared-analysis"]


def run_button(app):
    return next((button for button in app.button if button.label == "Find the graph"), None)


def upload(app, content, name="table.csv"):
    app.file_uploader[0].set_value((name, content.encode(), "text/plain"))
    return settled(app)


def test_a_result_is_marked_while_the_choices_differ_from_its_own():
    app = discover_page(discover_example="beach")
    first = shared(app).result
    assert run_button(app) is None

    app.number_input(key="discover-setting-alpha").set_value(0.05)
    assert "Out of date" in text(settled(app))
    app.number_input(key="discover-setting-alpha").set_value(0.01)
    assert "Out of date" not in text(settled(app))
    assert shared(app).result is first

    app.multiselect[0].unselect("Swimmers")
    assert "Out of date" in text(settled(app))
    run_button(app).click()
    assert "Out of date" not in text(settled(app))
    assert "Swimmers" not in shared(app).result.nodes
    assert shared(app).dataset.truth is None


def test_a_new_file_takes_the_old_result_away_even_if_it_is_refused():
    app = upload(discover_page(discover_origin="file"), BEACH.frame.to_csv(index=False))
    run_button(app).click()
    assert shared(settled(app)).result.nodes == BEACH.truth.nodes
    for content in ("", BEACH.frame.head(500).to_csv(index=False)):
        assert "direct effect" not in text(upload(app, content))
        assert shared(app) is None


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (pd.DataFrame(), "empty"),
        (pd.DataFrame({"site": list("abc") * 20, "kind": list("wxyz") * 15}), "3 labels"),
        (BEACH.frame.head(5), "rows"),
        (BEACH.frame[["Swimmers"]].assign(flat=1.5), "constant"),
        (BEACH.frame.assign(twice=2 * BEACH.frame["Swimmers"]), "twice"),
    ],
    ids=["empty", "no numbers", "too few rows", "constant", "collinear"],
)
def test_bad_input_gets_its_cause_and_cannot_be_run(table, cause):
    app = upload(discover_page(discover_origin="file"), table.to_csv(index=False))
    assert cause in app.error[0].value
    assert run_button(app) is None or run_button(app).disabled


def test_an_oracle_from_another_page_is_run_and_held_against_its_projection():
    bow = MixedGraph(["a", "b", "c"], [("a", "b"), ("b", "c")], [("b", "c")])
    app = discover_page(shared_dataset=Dataset("Drawing", truth=bow, oracle=Oracle()))
    assert shared(app).result.graph == project(bow)
    assert "3 of 3 pairs agree with the reference graph's bow-free projection" in text(app)


def test_a_result_from_another_page_is_shown_with_its_settings_and_not_run_again():
    result = BEACH.discover(alpha=0.05, moment=4, refine=False, max_tests=None)
    app = discover_page(shared_dataset=BEACH, shared_analysis=Analysis(BEACH, result))
    assert shared(settled(app)).result is result
    assert app.number_input(key="discover-setting-alpha").value == 0.05
    assert app.number_input(key="discover-setting-max_tests").value is None
    assert run_button(app) is None


def test_a_saved_result_gets_its_rows_back_only_from_its_own_table():
    app = discover_page(discover_example="beach")
    app.session_state["discover-origin"] = "saved"
    upload(settled(app), result_to_json(first_example().result), "meadow.json")
    assert shared(app).result.graph == first_example().result.graph
    assert shared(app).dataset.frame is None
    upload(app, result_to_json(BEACH.discover()), "beach.json")
    assert list(shared(app).dataset.frame) == list(BEACH.frame)
    assert upload(app, "{}", "other.json").error


def test_the_sachs_example_runs_against_its_reference_graph():
    real_data("sachs.2005.continuous.txt")
    app = discover_page(discover_example="sachs", **{"discover-setting-refine": False})
    assert len(shared(app).dataset.truth.directed) == 20
    assert "of 55 pairs agree" in text(app)


def test_changes_mark_exactly_the_edges_that_the_refinement_added_and_removed():
    class Refined:
        bang_graph = MixedGraph("abc", [("a", "b")], [("b", "c")])
        graph = MixedGraph("abc", [("a", "b"), ("c", "b")])

    assert [(pair.truth, pair.estimate) for pair in refinement_changes(Refined)] == [("<->", "<-")]
    labels = {key: style.label for key, style in change_styles(Refined).items()}
    assert labels == {("a", "->", "b"): "", ("c", "->", "b"): "added", ("b", "<->", "c"): "removed"}


def test_the_reading_gives_direction_sign_and_order_of_strength():
    graph = MixedGraph("abcde", [("a", "b"), ("c", "b")], [("a", "d")])
    effects = pd.DataFrame({"source": ["a", "c"], "target": ["b", "b"], "standardized": [0.2, -0.7]})
    reading = read_graph_aloud(graph, effects)
    assert "- **c** lowers **b**\n- **a** raises **b**" in reading
    assert "**a** and **d** are linked" in reading
    assert "No link was found for **e**." in reading
    assert relation_words("b", "a", graph.relation("b", "a")) == "**a** directly affects **b**"


def test_a_large_graph_is_laid_out_only_on_request(monkeypatch):
    monkeypatch.setattr(layout, "MOST_NODES", 2)
    app = discover_page(discover_example="beach")
    assert "direct effect" in text(app)
    assert "Figure (SVG)" not in downloads(app)
    app.selectbox(key="discover-export-format").select("svg")
    assert "only once the page has drawn it" in text(settled(app))
    assert "Numbers are standardised" not in text(app)

    next(toggle for toggle in app.toggle if toggle.label == "Draw it anyway").set_value(True)
    assert "Numbers are standardised" in text(settled(app))
    assert {"Figure (SVG)", "Download"} <= downloads(app)

    app.selectbox(key="discover-example").select("meadow")
    assert "Numbers are standardised" not in text(settled(app))


def test_the_checks_are_said_to_pass_only_when_they_do():
    assert "found nothing amiss" in text(discover_page())
    gaussian = pd.DataFrame(np.random.default_rng(0).normal(size=(300, 2)).cumsum(axis=1), columns=["a", "b"])
    said = text(discover_page(shared_dataset=Dataset("Gaussian", gaussian)))
    assert "cannot be trusted" in said
    assert "found nothing amiss" not in said


def test_an_opened_result_folds_the_uploader_away():
    app = upload(discover_page(discover_origin="saved"), "{}", "other.json")
    assert app.session_state["discover-controls-saved"]
    upload(app, result_to_json(first_example().result), "meadow.json")
    assert not app.session_state["discover-controls-saved"]


def test_a_result_without_rows_offers_no_empty_settings():
    recorded = Dataset("Recorded")
    app = discover_page(shared_dataset=recorded, shared_analysis=Analysis(recorded, first_example().result))
    assert "direct effect" in text(app)
    assert "discover-controls-sent" not in app.session_state


def test_an_effect_on_the_log_scale_is_not_read_in_the_columns_own_units():
    frame = chain(600).assign(a=lambda table: np.exp(table["a"]))
    app = upload(discover_page(discover_origin="file"), frame.to_csv(index=False))
    app.multiselect[1].select("a")
    run_button(settled(app)).click()
    assert "natural-log scale for **a**" in text(settled(app))
    app.session_state["selected-in-discover"] = ("a", "b")
    assert "One unit more of the logarithm of **a** raises **b** by" in text(settled(app))


@pytest.mark.parametrize(("tab", "is_refined_only"), [("Effects and intervals", True), ("Bootstrap", False)])
def test_only_tabs_with_no_switch_of_their_own_say_that_they_show_the_refined_graph(tab, is_refined_only):
    app = discover_page(discover_view="bang")
    app.session_state["discover-tab"] = tab
    assert ("describes the refined graph" in text(settled(app))) == is_refined_only
