"""The Study page without a browser. Work runs in this process, and the tests wait for it."""

from dataclasses import replace

import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from bang_core import MixedGraph, discover
from bang_core.base import parallel
from bang_core.base.resources import APP_DIR
from bang_core.simulation.model import Model, simulate
from bang_core.simulation.studies.presets import PRESETS
from bang_core.simulation.studies.recordings import load_recording, recording_names
from bang_core.simulation.studies.summary import summarize
from bang_core.simulation.studies.tables import summary_table
from bang_core.ui.dataset import Analysis, Subject
from bang_core.ui.study.charts import measures_figure
from tests.support import require_module
from tests.ui.pages import rerun, words


@pytest.fixture(autouse=True)
def in_process(monkeypatch):
    monkeypatch.setattr(parallel, "cpu_count", lambda: 1)


def open_view(view, **state):
    app = AppTest.from_file(APP_DIR / "app.py", default_timeout=120).switch_page("pages/6_Study.py")
    app.query_params["view"] = view
    for key, value in state.items():
        app.session_state[key] = value
    return rerun(app)


def test_each_recorded_study_is_shown_with_its_command():
    app = open_view("recorded")
    studies = [each for each in map(load_recording, recording_names()) if each.is_study]
    assert app.selectbox("study-recording").value == "recovery"
    for recording in studies:
        app.selectbox("study-recording").set_value(recording.name)
        assert f"`{recording.command}`" in words(rerun(app))
        assert app.get("plotly_chart")


def test_the_figures_name_the_number_of_variables_when_it_varies():
    rows = load_recording("recovery").rows.head(1)
    assert "Variables" not in summary_table(summarize(rows))
    assert summary_table(summarize(pd.concat([rows, rows.assign(nodes=20)])))["Variables"].tolist() == [6, 20]


def test_an_accuracy_that_is_always_one_keeps_its_axis_near_one():
    rows = load_recording("recovery").rows.head(1).assign(ancestor_accuracy=1.0)
    figure = measures_figure(summarize(rows), ["ancestor_accuracy"], [250, 500])
    assert 1 <= figure.layout.yaxis.autorangeoptions.clipmax < 1.1


def test_a_preset_fills_the_form_and_table1_shows_the_published_figures():
    require_module("causallearn")
    app = open_view("new")
    for name in ("bow-free-positive", "table1"):
        app.selectbox("study-preset").set_value(name)
        assert rerun(app).code[0].value == replace(PRESETS[name].grid, repetitions=20).command()
    for name, value in {"methods": "paper-el", "errors": "gamma", "sizes": "500", "edges": "sparse"}.items():
        app.multiselect(f"study-{name}").set_value([value])
    app.number_input("study-repetitions").set_value(1)
    rerun(app).button("study-run").click()
    assert rerun(app).dataframe[0].value["Published EL"].tolist() == [0.931]


def test_a_design_that_cannot_run_gets_a_message_and_no_button():
    app = open_view("new")
    app.number_input("study-nodes").set_value(60)
    assert "With 60 variables a sample size must be from 300" in words(rerun(app))
    assert not app.button


def test_the_planner_takes_the_discovered_graph_and_forgets_its_answer_when_that_changes():
    def analysis(cause):
        model = Model(MixedGraph([cause, "grass"], [(cause, "grass")]), {(cause, "grass"): 1.0}, {})
        frame = simulate(model, 2000, seed=0)
        return Analysis(Subject("field.csv", frame), discover(frame))

    app = open_view("planner", **{"shared-analysis": analysis("**rain**")})
    app.multiselect("plan-sizes").set_value(["1000"])
    app.number_input("plan-repetitions").set_value(3)
    rerun(app).button("plan-run").click()
    assert "1,000 rows may be enough" in words(rerun(app))
    assert app.dataframe[-1].value.to_numpy().tolist() == [
        ["The whole graph", 100],
        ["**rain** → grass", 100],
    ]
    app.session_state["shared-analysis"] = analysis("sun")
    assert "3 runs to do" in words(rerun(app))
    assert "be enough" not in words(app)


def test_the_draw_page_sends_its_drawing_to_the_planner():
    app = AppTest.from_file(APP_DIR / "app.py", default_timeout=120).switch_page("pages/2_Draw.py")
    rerun(app).selectbox("sample-errors").set_value("uniform")
    next(each for each in rerun(app).button if each.label == "How much data do I need?").click()
    source, errors, *_ = rerun(app).selectbox
    assert (source.value, errors.value) == ("drawn", "uniform")
    model = app.session_state["drawing"].sketch.model()
    assert app.dataframe[0].value["Size"].tolist() == [*model.weights.values(), *model.correlations.values()]


def test_the_planner_turns_to_a_graph_found_since_the_drawing_was_sent():
    app = AppTest.from_file(APP_DIR / "app.py", default_timeout=120).switch_page("pages/2_Draw.py")
    next(each for each in rerun(app).button if each.label == "How much data do I need?").click()
    rerun(app).switch_page("pages/6_Study.py")
    assert rerun(app).selectbox("plan-source").value == "drawn"
    assert "50" in app.multiselect("plan-sizes").value

    frame = simulate(Model(MixedGraph("abcdefghijkl"), {}, {}), 200, seed=0)
    app.session_state["shared-analysis"] = Analysis(Subject("wide.csv", frame), discover(frame, refine=False))
    assert rerun(app).selectbox("plan-source").value == "discovered"
    # Twelve variables need more than the 50 rows that were offered for four.
    assert not app.error
    assert app.button("plan-run")
