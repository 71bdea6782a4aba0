from dataclasses import replace

import numpy as np
import pandas as pd

from bang_core import Knowledge
from bang_core.teaching.drawing.history import History
from bang_core.teaching.drawing.sketch import Sketch
from bang_core.ui.dataset import Subject
from bang_core.ui.navigation import Page
from bang_core.ui.questions.knowledge import knowledge_of
from tests.ui.pages import open_page, rerun, words
from tests.validation.graphs import graph_of


def open_test(graph, task, dataset):
    state = {
        "own-graph": History(Sketch.of(graph), [Sketch()]),
        "own-graph-task": task,
        "shared-dataset": dataset,
    }
    return open_page(Page.TEST, **state)


def sites():
    site = np.arange(1000) // 25
    a, b, shift = np.random.default_rng(0).exponential(size=(3, 1000))
    frame = pd.DataFrame({"x": a + 3 * shift[site], "y": a + b - 3 * shift[site], "site": site})
    return Subject("sites.csv", frame, design=("site",), roles={"groups": "site"})


def test_the_groups_chosen_on_discover_apply_to_a_drawing():
    said = words(open_test(graph_of("xy", ["xy"]), "What if I change X?", sites()))
    assert "allowing for site" in said and "One unit more of x raises y" in said


def test_a_variable_with_no_column_becomes_a_hidden_cause_on_request():
    app = open_test(graph_of("uxy", ["ux", "uy", "xy"]), "What if I change X?", sites())
    assert "The table has no variable **u**" in words(app)
    next(button for button in app.button if button.label == "Treat as not measured").click()
    assert "not identified by instruments or adjustment" in words(rerun(app))


def test_a_change_that_would_make_a_cycle_through_a_groups_column_is_told_and_not_offered():
    dataset = sites()
    dataset.frame["g"] = np.random.default_rng(1).exponential(size=40)[dataset.frame.site]
    app = open_test(graph_of("xyg", ["yx", "yg", "gx"]), "Test my graph", dataset)
    assert "Reverse y → x, once the cycle" in words(app)


def test_without_rows_there_is_no_test():
    assert "need rows" in words(open_test(graph_of("xy"), "Test my graph", Subject("saved.json")))


def test_a_drawing_fixes_its_arrows_and_arcs_but_not_its_bows():
    known = knowledge_of(graph_of("abcd", ["ab", "bc"], ["bc", "ad"]))
    assert known == Knowledge(required=[("a", "b")], forbidden=[("a", "d"), ("d", "a")])


def test_what_was_chosen_on_discover_applies_to_a_run_that_step_through_starts():
    dataset = replace(sites(), roles={"adjust": ("site",), "without": ("logs",)})
    app = open_page(Page.STEP_THROUGH, **{"shared-dataset": dataset})
    settings = app.session_state["shared-analysis"].result.settings
    assert (settings.groups, settings.adjust, settings.without) == (None, ("site",), ("logs",))
