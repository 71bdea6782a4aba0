from threading import Event

from streamlit.testing.v1 import AppTest

from bang_core import Knowledge
from bang_core.ui import jobs
from bang_core.ui.dataset import Subject
from tests.discovery.asking.cases import bell_shaped, plain_arrow
from tests.ui.pages import rerun, words
from tests.ui.test_discover_page import analysed, press, shared


def question(app):
    return next((each.value for each in app.markdown if each.value.startswith("Could ")), None)


def test_not_knowing_moves_on_without_a_run_and_can_be_undone():
    app = analysed(bell_shaped())
    first, result = question(app), shared(app).result
    assert question(press(app, "Don't know")) not in (first, None)
    assert shared(app).result is result
    assert question(press(app, "Undo")) == first


def test_a_sure_graph_asks_only_on_request_and_objects_to_a_wrong_answer():
    app = analysed(plain_arrow()[["rain", "grass"]])
    assert question(app) is None
    assert "would change little" in words(app)
    press(press(app, "Ask anyway"), "grass → rain")
    assert shared(app).result.settings.knowledge == Knowledge(forbidden=[("rain", "grass")])
    assert "by themselves they give **rain** → **grass**" in words(app)
    assert "disagree" not in words(press(app, "Undo"))


def test_a_slow_update_shows_in_the_card_and_can_be_undone_meanwhile(monkeypatch):
    app, go_on = analysed(bell_shaped().iloc[:, 4:]), Event()
    first, result = question(app), shared(app).result
    monkeypatch.setattr(jobs, "_BRIEF_SECONDS", 0)
    monkeypatch.setattr(Subject, "discover", lambda *_, **__: go_on.wait(60))
    try:
        assert question(press(app, "Neither")) is None
        assert len(app.get("progress")) == 1
        assert "Out of date" not in words(app)
        assert question(press(app, "Undo")) == first
        assert shared(app).result is result
    finally:
        go_on.set()


def test_any_page_can_hold_the_conversation():
    def page():
        import streamlit as st

        from bang_core import discover
        from bang_core.ui.asking.conversation import show_conversation
        from tests.discovery.asking.cases import bell_shaped

        frame = bell_shaped()[["wind", "waves"]]
        st.session_state["found"] = show_conversation(discover(frame), frame, key="talk").result

    app = press(rerun(AppTest.from_function(page, default_timeout=120)), "waves → wind")
    assert app.session_state["found"].graph.directed == (("waves", "wind"),)
    assert press(app, "Undo").session_state["found"].settings.knowledge is None
