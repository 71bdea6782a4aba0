"""The Discover page's bookkeeping, without a browser."""

import re
import threading
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest

from bang_core import Cancelled, Knowledge, bootstrap, check_assumptions, discover, edge_confidence
from bang_core.base.deferred import Deferred
from bang_core.graph.drawing import layout
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.projection import project
from bang_core.reporting.plots.relation import relation_plot
from bang_core.results.extras import Extras, extras_to_json
from bang_core.results.saved import result_to_json
from bang_core.tables.notes import Note
from bang_core.tables.selection import RowRule
from bang_core.ui import jobs
from bang_core.ui.asking.changes import describe_changes, graph_changes
from bang_core.ui.dataset import Analysis, Oracle, Subject, examples, first_example
from bang_core.ui.discover import result_view
from bang_core.ui.discover.advice import cautions
from bang_core.ui.discover.bang_alone import change_styles
from bang_core.ui.discover.choices import Choices
from bang_core.ui.discover.sheet import edited
from bang_core.ui.navigation import Page
from bang_core.validation.checks import Finding
from bang_core.validation.review import Review
from tests.support import real_data
from tests.ui.pages import open_page, rerun
from tests.validation.cases import chain, chain_in_sites

BEACH = examples()["beach"]


def discover_page(**state):
    return open_page(Page.DISCOVER, **{key.replace("_", "-"): value for key, value in state.items()})


def text(app):
    return " ".join(item.value for item in [*app.markdown, *app.caption, *app.error]).replace("\\", "")


def downloads(app):
    return {button.proto.label for button in app.get("download_button")}


def shared(app):
    return app.session_state["shared-analysis"]


def run_button(app):
    return next((button for button in app.button if button.label == "Find the graph"), None)


def press(app, label):
    next(button for button in app.button if label in button.label.replace("\\", "")).click()
    return rerun(app)


def analysed(frame):
    return press(upload(discover_page(discover_origin="file"), frame.to_csv(index=False)), "Find the graph")


def source(app):
    return app.session_state["discover-workspace"].sources["file"]


def on_sheet(app, *edit, origin="file"):
    """What the sheet does when the browser reports an edit."""
    source = app.session_state["discover-workspace"].sources[origin]
    source.choices = edited(source, source.choices, *edit)
    return rerun(app)


def upload(app, content, name="table.csv"):
    app.file_uploader[0].set_value((name, content.encode(), "text/plain"))
    return rerun(app)


def test_a_result_is_marked_while_the_choices_differ_from_its_own():
    app = discover_page(discover_example="beach")
    first = shared(app).result
    assert run_button(app) is None

    app.number_input(key="discover-setting-alpha").set_value(0.05)
    assert "Out of date" in text(rerun(app))
    app.number_input(key="discover-setting-alpha").set_value(0.01)
    assert "Out of date" not in text(rerun(app))
    assert shared(app).result is first

    on_sheet(app, "role", "Swimmers", "left out", origin="example")
    assert "Out of date" in text(rerun(app))
    run_button(app).click()
    assert "Out of date" not in text(rerun(app))
    assert "Swimmers" not in shared(app).result.nodes
    assert shared(app).dataset.truth is None


def test_a_new_file_takes_the_old_result_away_even_if_it_is_refused():
    app = upload(discover_page(discover_origin="file"), BEACH.frame.to_csv(index=False))
    run_button(app).click()
    assert shared(rerun(app)).result.nodes == BEACH.truth.nodes
    for content in ("", BEACH.frame.head(500).to_csv(index=False)):
        assert "Found" not in text(upload(app, content))
        assert shared(app) is None


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (pd.DataFrame(), "empty"),
        (pd.DataFrame({"site": list("abc") * 20, "name": [f"x{x}" for x in range(60)]}), "text"),
        (BEACH.frame.head(5), "rows"),
        (BEACH.frame[["Swimmers"]].assign(flat=1.5), "constant"),
        (BEACH.frame[["Swimmers"]].assign(twice=2 * BEACH.frame["Swimmers"]), "twice"),
    ],
    ids=["empty", "no numbers", "too few rows", "constant", "collinear"],
)
def test_bad_input_gets_its_cause_and_cannot_be_run(table, cause):
    app = upload(discover_page(discover_origin="file"), table.to_csv(index=False))
    assert cause in app.error[0].value
    assert run_button(app) is None or run_button(app).disabled


def test_an_oracle_from_another_page_is_run_and_held_against_its_projection():
    bow = MixedGraph(["a", "b", "c"], [("a", "b"), ("b", "c")], [("b", "c")])
    app = discover_page(shared_dataset=Subject("Drawing", truth=bow, oracle=Oracle()))
    assert shared(app).result.graph == project(bow)
    assert "3 of 3 pairs agree with the reference graph's bow-free projection" in text(app)


def test_a_result_from_another_page_is_shown_with_its_settings_and_not_run_again():
    result = BEACH.discover(alpha=0.05, moment=4, refine=False, max_tests=None)
    app = discover_page(shared_dataset=BEACH, shared_analysis=Analysis(BEACH, result))
    assert shared(rerun(app)).result is result
    shown = {control.label: control.value for control in app.number_input}
    assert (shown["Test level"], shown["Most failed attempts"]) == (0.05, 0)
    assert run_button(app) is None


def test_a_saved_result_gets_its_rows_back_only_from_its_own_table():
    app = discover_page(discover_example="beach")
    app.session_state["discover-origin"] = "saved"
    upload(rerun(app), result_to_json(first_example().result), "meadow.json")
    assert shared(app).result.graph == first_example().result.graph
    assert shared(app).dataset.frame is None
    upload(app, result_to_json(BEACH.discover()), "beach.json")
    assert list(shared(app).dataset.frame) == list(BEACH.frame)
    assert upload(app, "{}", "other.json").error


def test_the_sachs_example_is_scored_and_has_nothing_firm_if_its_confidence_is_cancelled(monkeypatch):
    monkeypatch.setattr(result_view, "edge_confidence", Mock(side_effect=Cancelled))
    real_data("sachs.2005.continuous.txt")
    app = discover_page(discover_example="sachs", **{"discover-setting-refine": False})
    assert len(shared(app).dataset.truth.directed) == 20
    assert "of 55 pairs agree" in text(app)
    assert "none counts as firm" in text(app)
    labels = " ".join(button.label for button in app.button)
    assert "Start again" in labels and "insist" not in labels


def test_the_sachs_conditions_are_taken_as_groups():
    real_data("sachs.2005.continuous.txt")
    app = discover_page(discover_example="sachs-conditions", **{"discover-setting-refine": False})
    result = shared(app).result
    assert (result.settings.groups, result.n_rows, len(result.nodes)) == ("condition", 7466, 11)
    assert "of 55 pairs agree" in text(app)


def test_changes_mark_exactly_the_edges_that_the_refinement_added_and_removed():
    class Refined:
        bang_graph = MixedGraph("abc", [("a", "b")], [("b", "c")])
        graph = MixedGraph("abc", [("a", "b"), ("c", "b")])

    pairs = graph_changes(Refined.bang_graph, Refined.graph)
    assert describe_changes(pairs) == "1 link got a direction"
    labels = {key: style.label for key, style in change_styles(Refined).items()}
    assert labels == {("a", "->", "b"): "", ("c", "->", "b"): "added", ("b", "<->", "c"): "removed"}


def test_a_large_graph_is_a_matrix_first_and_is_laid_out_only_on_request(monkeypatch):
    monkeypatch.setattr(layout, "MOST_NODES", 2)
    app = discover_page(discover_example="beach")
    assert "** raises **" in text(app)
    assert "Figure (SVG)" not in downloads(app)
    app.selectbox(key="discover-export-format").select("svg")
    app.session_state["discover-view-dense"] = "Graph"
    assert "only once the page has drawn it" in text(rerun(app))

    next(toggle for toggle in app.toggle if toggle.label == "Draw it anyway").set_value(True)
    assert {"Figure (SVG)", "Download"} <= downloads(rerun(app))

    app.selectbox(key="discover-example").select("meadow")
    assert "Figure (SVG)" not in downloads(rerun(app))


def test_the_checks_are_said_to_pass_only_when_they_do():
    assert "found nothing amiss" in text(discover_page())
    gaussian = pd.DataFrame(np.random.default_rng(0).normal(size=(300, 2)).cumsum(axis=1), columns=["a", "b"])
    said = text(discover_page(shared_dataset=Subject("Gaussian", gaussian)))
    assert "cannot be trusted" in said
    assert "found nothing amiss" not in said


def test_an_opened_result_folds_the_uploader_away():
    app = upload(discover_page(discover_origin="saved"), "{}", "other.json")
    assert app.session_state["discover-controls-saved"]
    upload(app, result_to_json(first_example().result), "meadow.json")
    assert not app.session_state["discover-controls-saved"]


def test_an_examples_run_that_ends_late_does_not_fold_the_uploader_away(monkeypatch):
    go, find = threading.Event(), Subject.discover
    monkeypatch.setattr(jobs, "_PATIENCE_SECONDS", 0)
    monkeypatch.setattr(Subject, "discover", lambda *data, **options: go.wait() and find(*data, **options))
    app = discover_page(discover_example="beach")
    go.set()
    app.session_state["jobs"]["discovery"].worker.wait(120)
    app.session_state["discover-origin"] = "file"
    assert rerun(app).session_state["discover-controls-file"]
    assert app.session_state["discover-workspace"].sources["example"].run is not None


def test_a_result_without_rows_offers_no_empty_settings():
    recorded = Subject("Recorded")
    app = discover_page(shared_dataset=recorded, shared_analysis=Analysis(recorded, first_example().result))
    assert "all firm" in text(app)
    assert not [button for button in app.button if "in order" in button.label]
    assert "discover-controls-sent" not in app.session_state


def test_an_effect_on_the_log_scale_is_not_read_in_the_columns_own_units():
    frame = chain(600).assign(a=lambda table: np.exp(table["a"]))
    app = upload(discover_page(discover_origin="file"), frame.to_csv(index=False))
    on_sheet(app, "reading", "a", "amount, as its logarithm")
    run_button(rerun(app)).click()
    assert "Took the natural logarithm of 'a'" in text(rerun(app))
    app.session_state["selected-in-discover"] = ("a", "b")
    assert "One unit more of the logarithm of **a** raises **b** by" in text(rerun(app))
    assert source(press(app, "Do not insist on logarithms")).choices.log == ()


@pytest.mark.parametrize(
    ("arms", "outcomes", "words", "units"),
    [
        (
            ("placebo", "drug"),
            (0, 100),
            "A change of **arm** from **placebo** to **drug** raises **cured**",
            100,
        ),
        (
            (0, 50),
            ("no", "yes"),
            "One unit more of **arm** raises the chance that **cured** is **yes**",
            1 / 50,
        ),
    ],
)
def test_the_size_of_an_effect_on_two_values_says_what_it_is_for(arms, outcomes, words, units):
    rng = np.random.default_rng(0)
    treated = rng.integers(2, size=600)
    cured = (rng.random(600) < 0.2 + 0.5 * treated).astype(int)
    frame = pd.DataFrame({"arm": np.take(arms, treated), "cured": np.take(outcomes, cured)})
    result = discover(frame, knowledge=Knowledge(assigned=["arm"]))
    trial = Subject("Trial", frame)
    app = discover_page(shared_dataset=trial, shared_analysis=Analysis(trial, result))
    app.session_state["selected-in-discover"] = ("arm", "cured")
    difference = cured[treated == 1].mean() - cured[treated == 0].mean()
    assert f"{words} by {difference * units:.3g} " in text(rerun(app))


def test_the_plot_of_a_link_names_two_values_as_text():
    rng = np.random.default_rng(0)
    treated = rng.integers(2, size=200)
    frame = pd.DataFrame({"arm": np.take(["placebo", "<b>drug"], treated), "y": treated + rng.random(200)})
    axes = relation_plot(discover(frame), frame, "arm", "y", as_arrow=True).figure.layout
    assert (axes.xaxis.tickvals, axes.xaxis.ticktext) == ((0, 1), ("placebo", "&lt;b&gt;drug"))
    assert axes.yaxis.tickvals is None


def test_gaussian_data_get_no_causal_verb_and_the_filter_hides_their_links():
    values = np.random.default_rng(0).normal(size=(500, 2)).cumsum(axis=1)
    app = analysed(pd.DataFrame(values, columns=["a", "b"]))
    app.session_state["selected-in-discover"] = ("a", "b")
    assert "Which comes first?" in (panel := text(rerun(app)))
    assert "none firm" in text(press(app, "Close"))
    assert not re.search("raises|lowers|(?<!Perhaps they )share a hidden cause", panel + text(app))
    app.selectbox(key="discover-filter").set_value(0.8)
    assert "Showing none of them" in text(rerun(app))
    app.session_state["discover-tab"] = "What if I change X?"
    assert "not known to be firm: " in text(rerun(app))


def test_the_focus_keeps_one_variables_findings():
    app = analysed(chain())
    assert "**b** lowers **c**" in text(app)
    next(box for box in app.selectbox if box.label == "Focus on a variable").select("a")
    assert "**a** raises **b**" in text(rerun(app))
    assert "**b** lowers **c**" not in text(app)


def test_a_repair_runs_at_once_says_what_it_did_and_can_be_undone():
    app = upload(discover_page(discover_origin="file"), chain_in_sites().to_csv(index=False))
    press(on_sheet(app, "role", "site", "left out"), "Find the graph")
    pooled = shared(app).result
    assert "Treat 'site' as groups:" in text(press(app, "Treat 'site' as groups"))
    assert shared(app).result.graph == MixedGraph("abc", [("a", "b"), ("b", "c")]) != pooled.graph
    assert "seem to come in groups" not in text(app)
    assert shared(press(app, "Undo")).result is pooled
    assert "Out of date" not in text(app)


def test_computed_columns_are_left_out_unasked_and_another_can_be_chosen():
    frame = chain(400).assign(root=lambda table: table.a**0.5, square=lambda table: table.b**2)
    app = upload(discover_page(discover_origin="file"), frame.assign(twice=2 * frame.c).to_csv(index=False))
    assert source(app).selection.names == ("a", "b", "c") and not run_button(app).disabled
    assert source(on_sheet(app, "role", "twice", "variable")).selection.names == ("a", "b", "twice")
    assert source(on_sheet(app, "guess")).selection.names == ("a", "b", "c")


def test_numbers_that_are_given_a_role_as_labels_are_read_again_as_typed():
    frame = chain(400).assign(mother=[f"1.{number}" for number in range(1, 21)] * 20)
    app = upload(discover_page(discover_origin="file"), frame.to_csv(index=False))
    assert source(on_sheet(app, "role", "mother", "groups")).selection.dataset.cells.mother.nunique() == 20
    on_sheet(on_sheet(app, "role", "mother", "adjusted for"), "reading", "mother", "labels")
    assert source(app).selection.flags == ("--labels", "mother")
    assert shared(press(app, "Find the graph")).result.design["mother"].kind == "labels"


def test_a_time_column_is_spotted_and_used():
    frame = chain().ewm(alpha=0.2).mean().assign(day=range(1200)).sample(frac=1, random_state=0)
    app = analysed(frame)
    assert shared(app).result.settings.time == "day"
    assert shared(press(app, "Ignore the time")).result.settings.time is None


def test_wild_cells_are_named_by_their_row_in_the_file_whatever_rows_are_left_out():
    frame = chain(600)
    frame.loc[3, "a"], frame.loc[499, "c"] = np.nan, 1e5
    app = analysed(pd.concat([frame.head(100), frame]))
    assert "100000 in 'c' (data row 600)" in text(app)
    press(app, "Drop duplicates")
    source(app).choose(source(app).choices.adding("rows", [RowRule(None, (51, 700))]))
    assert "100000 in 'c' (data row 600)" in text(rerun(app))
    assert "Rows (CSV)" in downloads(app)
    assert "wild" in shared(press(app, "Keep the wild cells")).result.settings.without
    assert not next(toggle for toggle in app.toggle if toggle.label == "Set wild cells aside").value
    assert "data row 600" in text(press(app, "Set wild cells aside"))


def test_a_missing_code_can_be_taken_as_written_and_a_pile_of_zeros_as_missing():
    frame = chain(600).assign(a=lambda table: table.a + 50)
    frame.loc[:9, "c"], frame.loc[20:39, "a"] = -9999, 0
    app = press(press(analysed(frame), "as missing"), "Analyse as written")
    data = shared(app).dataset.frame
    assert (data.a.isna().sum(), (data.c == -9999).sum()) == (20, 10)
    assert source(app).run.selection.flags == ("--keep", "c", "--missing", "a=0")


def test_knowledge_of_a_removed_column_gives_its_reason_beside_the_button():
    app = analysed(chain())
    app.session_state["selected-in-discover"] = ("b", "c")
    assert shared(press(rerun(app), "b came first")).result.settings.knowledge.forbids("c", "b")
    on_sheet(app, "role", "c", "left out")
    assert run_button(rerun(app)).disabled
    assert "'c'" in app.error[0].value.replace("\\", "")
    assert not any(folder.error for folder in app.expander)
    assert shared(press(app, "Drop the knowledge about 'c'")).result.nodes == ("a", "b")


@pytest.mark.parametrize("check", ["non_gaussian", "fit", "linear", "confounding"])
def test_every_caution_has_a_remedy_and_names_no_setting(check):
    capped = discover(chain(300), refine=False, max_tests=1)
    lines = cautions(Choices(), [], capped, [Finding(check, "caution", "Amiss.", "")])
    assert len(lines) == 2
    assert all(line.remedies and "max_" not in line.text for line in lines)


def test_a_saved_result_keeps_its_cautions_confidence_and_bootstrap_and_finds_its_grouped_table():
    frame = chain_in_sites(600)
    result = discover(frame, groups="site")
    checks = (*check_assumptions(result, frame).findings, Finding("fit", "caution", "Kept for later.", ""))
    resampled = bootstrap(result, frame, 2, workers=1)
    repairs = (Note("duplicates", "Some rows are copies."),)
    result = replace(result, review=Deferred.of(Review(checks, repairs)))
    saved = extras_to_json(result, Extras(edge_confidence(result, frame), resampled))
    app = upload(discover_page(discover_origin="saved"), saved, "saved.json")
    assert "Kept for later." in text(app)
    assert "Some rows are copies." in text(app)
    assert text(app).count("Compared rows within") == 1
    assert "**a** raises **b**" in text(app)
    app.session_state["discover-tab"] = "Bootstrap"
    assert "2 random halves" in text(rerun(app))

    app.session_state["discover-origin"] = "file"
    upload(rerun(app), frame.to_csv(index=False))
    app.session_state["discover-origin"] = "saved"
    assert list(shared(rerun(app)).dataset.frame) == ["a", "b", "c", "site"]


def test_an_arrows_plot_has_its_slope_in_the_tables_units_with_other_causes_taken_out():
    a, b, c = np.random.default_rng(0).uniform(-1, 1, size=(3, 2000))
    frame = pd.DataFrame({"a": 10 * a + 100, "b": a + b, "c": 3 * a + 2 * (a + b) + c})
    dots = relation_plot(discover(frame), frame, "a", "c", as_arrow=True).figure.data[0]
    assert np.polyfit(dots.x, dots.y, 1)[0] == pytest.approx(0.3, abs=0.02)
    assert np.mean(dots.x) == pytest.approx(100, abs=1)
