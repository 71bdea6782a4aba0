"""Programs written against release 96346a0 keep working, and the files that it saved open whole."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bang_core
from bang_core import MixedGraph, load_result, read_graph, read_table
from bang_core.cli import main
from tests.released import interface

FOLDER = Path(__file__).parent / "96346a0"
RELEASED = json.loads((FOLDER / "interface.json").read_text())
RESULTS = {"default": "clean", "unrefined": "clean", "hsic": "clean", "knowledge": "clean", "messy": "messy"}


def missing(before, now):
    return {name: gone for name, names in before.items() if (gone := set(names) - set(now[name]))}


def saved(name):
    return json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", RELEASED["arguments"])
def test_a_public_name_takes_its_arguments(name):
    before, now = RELEASED["arguments"][name], interface.arguments()[name]
    assert now["by position"][: len(before["by position"])] == before["by position"]
    assert set(now["by keyword"]) >= set(before["by keyword"])
    assert set(now["required"]) <= set(before["required"])


def test_what_is_returned_keeps_its_documented_attributes_and_columns():
    data = pd.read_csv(FOLDER / "clean.csv")
    assert missing(RELEASED["returned"], interface.returned(bang_core.discover(data), data)) == {}


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_a_command_takes_its_flags(command):
    now = interface.flags()[command]
    for flag, before in RELEASED["flags"][command].items():
        assert now[flag]["values"] == before["values"], flag
        assert set(now[flag]["choices"]) >= set(before["choices"]) or not now[flag]["choices"], flag


def test_the_page_urls_and_methods_remain():
    assert missing(RELEASED["choices"], interface.choices()) == {}


@pytest.mark.parametrize("name", RESULTS)
def test_a_saved_result_opens_whole_and_can_be_saved_again(name, tmp_path):
    result, document = load_result(FOLDER / f"{name}.json"), saved(name)
    for key in ("graph", "bang_graph"):
        assert getattr(result, key) == MixedGraph(**document[key])
    for key in ("effects", "bang_effects"):
        stated = pd.DataFrame(document[key])
        pd.testing.assert_frame_equal(getattr(result, key)[stated.columns], stated, check_dtype=False)
    np.testing.assert_allclose(result.error_covariance, document["error_covariance"], atol=1e-9)
    assert (result.n_rows, list(result.notices)) == (document["n_rows"], document["notices"])
    assert len(result.trace) == len(document["trace"])
    assert bool(result.settings.knowledge) == (name == "knowledge")
    bang_core.save_result(result, tmp_path / "again.json")
    assert load_result(tmp_path / "again.json") == result


@pytest.mark.slow
@pytest.mark.parametrize(("name", "table"), RESULTS.items())
def test_a_saved_result_still_works_with_its_data(name, table):
    result, document = load_result(FOLDER / f"{name}.json"), saved(name)
    data = read_table(FOLDER / f"{table}.csv")
    residuals = result.residuals(data) * list(result.scales)
    assert len(residuals) == document["n_rows"]
    np.testing.assert_allclose(residuals.cov(ddof=0), document["error_covariance"], atol=1e-6)
    intervals = bang_core.effect_intervals(result, data)
    np.testing.assert_allclose(intervals["effect"], [row["effect"] for row in document["intervals"]])
    assert (intervals["lower"] < intervals["effect"]).all() and (
        intervals["effect"] < intervals["upper"]
    ).all()
    assert bang_core.check_assumptions(result, data).findings
    report = bang_core.html_report(result, data)
    assert all(node in report for node in result.nodes)


@pytest.mark.parametrize("format", ["json", "edges", "dagitty", "tetrad", "lingam"])
def test_an_exported_graph_opens(format):
    assert read_graph(FOLDER / f"graph-{format}.txt") == MixedGraph(**saved("default")["graph"])


def test_a_study_is_resumed_from_its_rows(tmp_path):
    path = shutil.copy(FOLDER / "study.csv", tmp_path)
    before = pd.read_csv(path)
    flags = ["--nodes", "3", "--sizes", "200", "--repetitions", "3", "--methods", "refined,bang,greedy-bap"]
    assert main(["study", *flags, "--workers", "1", "--output", path]) == 0
    after = pd.read_csv(path)
    assert (len(before), len(after)) == (6, 9)
    kept = after[after["replicate"].isin(before["replicate"])].reset_index(drop=True)
    pd.testing.assert_frame_equal(kept[before.columns], before, check_dtype=False)
