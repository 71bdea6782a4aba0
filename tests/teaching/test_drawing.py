import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import pandas as pd
import pytest

from bang_core import InputError, MixedGraph, discover, discover_oracle, project
from bang_core.graph.drawing.geometry import box_for
from bang_core.graph.drawing.stretching import fitted
from bang_core.graph.files import export_graph
from bang_core.teaching.drawing.history import History
from bang_core.teaching.drawing.presets import presets, random_sketch
from bang_core.teaching.drawing.sampling import Sampling
from bang_core.teaching.drawing.sketch import CANVAS, Sketch
from bang_core.teaching.drawing.verdict import correlation_note, kind_sentence, projection_reasons
from bang_core.ui.draw.keyboard import rows_of, with_rows, with_text

CHAIN = Sketch(
    {"a": (100, 100), "b": (300, 100), "c": (500, 300)},
    {("a", "->", "b"): 0.8, ("b", "->", "c"): -0.6, ("c", "<->", "a"): 0.4},
)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda sketch: sketch.with_edge(("c", "->", "a")), "cycle: a -> b -> c -> a"),
        (lambda sketch: sketch.renamed("a", " b "), "already a variable named 'b'"),
        (lambda sketch: sketch.renamed("a", " "), "not empty"),
        (lambda sketch: with_text(sketch, "dag { a -> b -> a }", []), "cycle"),
        (lambda sketch: with_rows(sketch, pd.concat([rows_of(sketch)] * 2)), "a -> b twice"),
        (lambda sketch: with_rows(sketch, rows_of(sketch).assign(strength=1.0)), "between -1 and 1"),
        (lambda sketch: with_rows(sketch, rows_of(sketch).assign(strength=0.0)), "other than 0"),
        (lambda sketch: with_rows(sketch, rows_of(sketch).assign(strength=None)), "no strength"),
        (lambda sketch: Sketch.of(MixedGraph(map(str, range(41)))), "40 variables"),
    ],
)
def test_a_refused_edit_says_why_and_the_drawing_survives(change, reason):
    history = History(CHAIN)
    history.edit(change)
    assert reason in history.refusal
    assert (history.sketch, history.past) == (CHAIN, [])


def test_undo_and_redo_skip_edits_that_changed_nothing():
    history = History(CHAIN)
    history.edit(lambda sketch: sketch.without_node("b"))
    history.edit(lambda sketch: sketch.with_edge(("a", "<->", "c")))
    history.edit(lambda sketch: sketch.with_node((105, 100)))
    assert history.sketch.strengths == {("a", "<->", "c"): 0.4}
    history.undo()
    assert history.sketch == CHAIN
    history.redo()
    assert history.sketch.graph == MixedGraph("ac", bidirected=[("a", "c")])


def test_renaming_keeps_places_and_strengths():
    renamed = CHAIN.renamed("b", "soil  water")
    assert renamed.positions["soil water"] == (300, 100)
    assert renamed.weights == {("a", "soil water"): 0.8, ("soil water", "c"): -0.6}


def test_the_table_and_the_text_give_back_the_drawing_even_with_awkward_names():
    sketch = CHAIN.renamed("a", "graph").renamed("b", 'say "<b>"').with_node((600, 50))
    assert with_rows(sketch, rows_of(sketch)) == sketch
    assert with_text(sketch, export_graph(sketch.graph, "dagitty").text, []) == sketch


def test_a_table_row_can_add_a_variable_and_an_unfinished_one_waits():
    added = pd.DataFrame([("c", "->", " new ", 0.5), ("a", "->", None, 0.5)], columns=rows_of(CHAIN).columns)
    changed = with_rows(CHAIN, pd.concat([rows_of(CHAIN), added]))
    assert changed.strengths == {**CHAIN.strengths, ("c", "->", "new"): 0.5}
    assert changed.positions.items() > CHAIN.positions.items()


def test_correlations_that_cannot_hold_together_can_be_weakened():
    sketch = Sketch(CHAIN.positions, {(u, "<->", v): -0.9 for u, v in combinations("abc", 2)})
    with pytest.raises(InputError, match="cannot all hold"):
        sketch.model()
    assert all(-0.5 < value < -0.45 for value in sketch.weakened().model().correlations.values())


@pytest.mark.parametrize(
    ("key", "words"),
    [
        ("screening", "Arrows only"),
        ("confounded-causes", "Arrows and hidden causes"),
        ("non-ancestral", "A hard case: X1 causes X3 indirectly, and they also share a hidden cause"),
        ("bows", "Has 1 bow: X3 → X5"),
    ],
)
def test_the_kind_of_graph_is_named(key, words):
    assert kind_sentence(presets()[key].sketch, Sampling()).striptags().startswith(words)


def test_the_verdict_is_not_green_for_gaussian_errors_or_paths_that_cancel():
    cancelling = presets()["cancelling"].sketch

    def verdict(direct_effect, errors="gamma"):
        sketch = Sketch(cancelling.positions, {**cancelling.strengths, ("X1", "->", "X3"): direct_effect})
        return kind_sentence(sketch, Sampling(errors))

    assert "callout right" in verdict(0.4)
    warned = {"Gaussian": verdict(0.4, "gaussian"), "exact tests": verdict(1.0), "nearly": verdict(0.98)}
    for words, html in warned.items():
        assert words in html
        assert "can find" not in html


def test_a_strength_that_is_not_the_correlation_is_pointed_out():
    sketch = Sketch(CHAIN.positions, {("a", "<->", "b"): 0.8})
    note = correlation_note(sketch, Sampling("hidden-exponential")).striptags()
    assert float(note.split()[-1].rstrip(".")) == pytest.approx(0.8 / 1.8, abs=0.02)
    assert not correlation_note(sketch, Sampling("gaussian"))


def test_the_six_variable_presets_are_a_graph_and_its_projection():
    graph = presets()["bows"].sketch.graph
    assert project(graph) == presets()["projected"].sketch.graph
    assert projection_reasons(graph).count("<li>") == 4


@pytest.mark.parametrize("key", presets())
def test_exact_tests_recover_each_preset_unless_its_paths_cancel(key):
    model = presets()[key].sketch.model()
    found = discover_oracle(model.graph, weights=model.weights).graph
    if key == "cancelling":
        assert ("X1", "X3") not in found.directed
    else:
        assert found == project(model.graph)


def test_a_dense_random_drawing_can_be_simulated():
    model = random_sketch(8, 4, 24, "bow-free", 0).model()
    assert (len(model.weights), len(model.correlations)) == (4, 24)


@pytest.mark.parametrize("places", [[(0, 0)] * 5, [(index, index % 2 / 100) for index in range(20)]])
def test_fitted_boxes_never_overlap(places):
    centres = fitted({f"a rather long name {index}": at for index, at in enumerate(places)}, CANVAS)
    for (first, (x, y)), (second, (u, v)) in combinations(centres.items(), 2):
        one, other = box_for(first), box_for(second)
        assert abs(x - u) > (one.width + other.width) / 2 or abs(y - v) > (one.height + other.height) / 2


def test_overlapping_script_runs_make_each_numbered_edit_once():
    history, runs = History(Sketch()), 4
    together = threading.Barrier(runs)

    def add_node(sketch):
        time.sleep(0.002)  # Lets another thread in, if anything can.
        return sketch.with_node((100 * len(sketch.positions), 100))

    def run(_):
        together.wait()
        for serial in range(1, 9):
            history.once(serial, lambda: history.edit(add_node))

    with ThreadPoolExecutor(runs) as pool:
        list(pool.map(run, range(runs)))
    assert (len(history.sketch.positions), len(history.past), history.handled) == (8, 8, 8)


def test_the_first_drawing_is_found_again_from_the_first_sample():
    sketch = next(iter(presets().values())).sketch
    assert discover(Sampling().sample(sketch), refine=False).graph == sketch.graph
