"""Programs written against a release keep working, and the files that it saved open whole."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bang_core
from bang_core import MixedGraph, load_result, read_graph, read_table
from bang_core.cli import main
from bang_core.results.extras import extras_from_json
from tests.released import interface

HERE = Path(__file__).parent
RELEASED = {path.parent.name: json.loads(path.read_text()) for path in sorted(HERE.glob("*/interface.json"))}
RESULTS = [
    f"{path.parent.name}/{path.stem}" for path in sorted(HERE.glob("*/*.json")) if path.stem != "interface"
]
GRAPHS = [f"{path.parent.name}/{path.name}" for path in sorted(HERE.glob("*/graph-*.txt"))]
PREPARED_OTHERWISE = ["e1767ea/grouped", "e1767ea/panel", "e1767ea/series"]


def missing(before, now):
    return {name: gone for name, names in before.items() if (gone := set(names) - set(now[name]))}


def each(part):
    return [(release, name) for release, described in RELEASED.items() for name in described[part]]


def saved(name):
    return json.loads((HERE / f"{name}.json").read_text(encoding="utf-8"))


def opened(name):
    """A result, its JSON, and its table, which is the clean one unless it has its own."""
    own = HERE / f"{name}.csv"
    data = read_table(own if own.exists() else own.with_name("clean.csv"))
    return load_result(HERE / f"{name}.json"), saved(name), data


def assert_holds(table, rows):
    stated = pd.DataFrame(rows)
    assert len(table) == len(stated)
    if rows:
        pd.testing.assert_frame_equal(table[stated.columns], stated, check_dtype=False)


@pytest.mark.parametrize(("release", "name"), each("arguments"))
def test_a_public_name_takes_its_arguments(release, name):
    before, now = RELEASED[release]["arguments"][name], interface.arguments()[name]
    assert now["by position"][: len(before["by position"])] == before["by position"]
    assert set(now["by keyword"]) >= set(before["by keyword"])
    assert set(now["required"]) <= set(before["required"])


def test_what_is_returned_keeps_its_documented_attributes_and_columns():
    data = pd.read_csv(HERE / "96346a0" / "clean.csv")
    attributes, columns = interface.returned(bang_core.discover(data), data)
    for described in RELEASED.values():
        assert missing(described["returned"], attributes | columns) == {}


@pytest.mark.parametrize(("release", "command"), each("flags"))
def test_a_command_takes_its_flags(release, command):
    now = interface.flags()[command]
    for flag, before in RELEASED[release]["flags"][command].items():
        assert now[flag]["values"] == before["values"], flag
        assert set(now[flag]["choices"]) >= set(before["choices"]) or not now[flag]["choices"], flag


@pytest.mark.parametrize("release", RELEASED)
def test_the_page_urls_lessons_and_methods_remain(release):
    assert missing(RELEASED[release]["choices"], interface.choices()) == {}


def test_the_saved_results_cover_what_a_release_did_to_tables():
    steps = [step for name in RESULTS for step in saved(name)["trace"]]
    treatments = {"wild", "gaps", "logs", "curves", "floors", "groups", "group_level", "time", "lagged"}
    assert {step.get("kind") for step in steps} >= treatments | {"adjust"}
    curved = load_result(HERE / "e1767ea" / "curved.json")
    assert curved.flexible and curved.curved
    assert {"edge_confidence", "bootstrap", "levels"} <= saved("e1767ea/rated").keys()


@pytest.mark.parametrize("name", RESULTS)
def test_a_saved_result_opens_whole_and_can_be_saved_again(name, tmp_path):
    result, document = load_result(HERE / f"{name}.json"), saved(name)
    for key in ("graph", "bang_graph"):
        assert getattr(result, key) == MixedGraph(**document[key])
    for key in ("effects", "bang_effects"):
        assert_holds(getattr(result, key), document[key])
    np.testing.assert_allclose(result.error_covariance, document["error_covariance"], atol=1e-9)
    assert (result.n_rows, list(result.notices)) == (document["n_rows"], document["notices"])
    assert len(result.trace) == len(document["trace"])
    treatments = [
        (step["kind"].replace("lagged", "time"), step["text"])
        for step in document["trace"]
        if step["type"] == "treatment"
    ]
    assert [(step.kind, step.text) for step in result.treatments] == treatments
    assert bool(result.settings.knowledge) == name.endswith(("/knowledge", "/trial", "/answered"))
    bang_core.save_result(result, tmp_path / "again.json")
    assert load_result(tmp_path / "again.json") == result


@pytest.mark.parametrize("name", [name for name in RESULTS if not name.startswith("96346a0")])
def test_what_was_saved_beside_a_result_opens_with_it(name):
    (result, kept), document = extras_from_json((HERE / f"{name}.json").read_bytes()), saved(name)
    assert [each.headline for each in result.review.value.checks] == [
        row["headline"] for row in document["checks"]
    ]
    assert_holds(result.intervals.value.table, document["intervals"])
    assert list(map(vars, result.disputes.value)) == document.get("disputes", [])
    for key in document.keys() & {"edge_confidence", "levels"}:
        assert_holds(getattr(kept, key), document[key])
    if "bootstrap" in document:
        assert_holds(kept.bootstrap.table, document["bootstrap"]["table"])


@pytest.mark.parametrize("name", PREPARED_OTHERWISE)
def test_a_result_whose_preparation_is_gone_asks_for_a_new_run_but_has_its_report(name):
    result, _, data = opened(name)
    with pytest.raises(bang_core.InputError, match="Run it again"):
        result.residuals(data)
    assert all(node in bang_core.html_report(result) for node in result.nodes)


@pytest.mark.parametrize("name", sorted({*RESULTS} - {*PREPARED_OTHERWISE}))
def test_a_saved_result_prepares_its_data_as_the_release_did(name):
    result, document, data = opened(name)
    residuals = result.residuals(data) * list(result.scales)
    assert len(residuals) == document["n_rows"]
    np.testing.assert_allclose(residuals.cov(ddof=0), document["error_covariance"], atol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted({*RESULTS} - {*PREPARED_OTHERWISE}))
def test_a_saved_result_still_works_with_its_data(name):
    result, document, data = opened(name)
    intervals = bang_core.effect_intervals(result, data)
    assert len(intervals) == len(document["intervals"])
    assert intervals["effect"].between(intervals["lower"], intervals["upper"], inclusive="neither").all()
    assert bang_core.check_assumptions(result, data).findings

    rated = bang_core.edge_confidence(result, data)
    assert len(rated) == len(result.nodes) * (len(result.nodes) - 1) // 2
    assert rated["confidence"].between(0, 1).all()
    assert list(rated["relation"]) == list(map(result.graph.relation, rated["first"], rated["second"]))

    report = bang_core.html_report(result, data, edge_confidence=rated)
    assert all(node in report for node in result.nodes)


def test_a_saved_curve_is_sized_afresh_between_its_quartiles():
    """The release gave the mean of the rows' slopes, which the steepest few rule."""
    result, _, data = opened("e1767ea/curved")
    sizes = bang_core.effect_intervals(result, data).set_index(["kind", "source", "target"]).effect["direct"]
    curves = {
        ("light", "growth"): lambda x: 2 * np.tanh(2 * x),
        ("water", "growth"): lambda x: x + 0.4 * x**2,
        ("growth", "seeds"): lambda x: np.sin(x) + 0.5 * x,
    }
    for (source, target), curve in curves.items():
        low, high = data[source].quantile([0.25, 0.75])
        assert sizes[source, target] == pytest.approx((curve(high) - curve(low)) / (high - low), rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["grouped", "series", "panel", "curved", "floor"])
def test_a_saved_result_answers_a_question_and_is_resampled(name):
    result, _, data = opened(f"ef1a9a7/{name}")
    answer = bang_core.estimate_effect(result, data, *result.graph.directed[0], resamples=0)
    assert 0 < answer.lower < answer.effect < answer.upper
    assert bang_core.bootstrap(result, data, 2, workers=1).table["support"].between(0, 1).all()


@pytest.mark.parametrize("name", GRAPHS)
@pytest.mark.filterwarnings("ignore:.*as unobserved")
def test_an_exported_graph_opens(name):
    assert read_graph(HERE / name) == MixedGraph(**saved(Path(name).with_name("default"))["graph"])


@pytest.mark.parametrize("release", RELEASED)
def test_a_study_is_resumed_from_its_rows(release, tmp_path):
    path = shutil.copy(HERE / release / "study.csv", tmp_path)
    before = pd.read_csv(path)
    flags = ["--nodes", "3", "--sizes", "200", "--repetitions", "3", "--methods", "refined,bang,greedy-bap"]
    assert main(["study", *flags, "--workers", "1", "--output", path]) == 0
    after = pd.read_csv(path)
    assert (len(before), len(after)) == (6, 9)
    kept = after[after["replicate"].isin(before["replicate"])].reset_index(drop=True)
    pd.testing.assert_frame_equal(kept[before.columns], before, check_dtype=False)


def test_a_file_that_does_not_say_which_curves_turn_gives_none_a_sign():
    earlier, later = (load_result(HERE / release / "curved.json") for release in ("e1767ea", "ef1a9a7"))
    assert set(earlier.turning) == set(earlier.fitted_curves) and not set(later.turning) >= set(later.curved)
