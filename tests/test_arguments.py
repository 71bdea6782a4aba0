"""Honest slips in calls to the public functions are refused by name."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from bang_core import (
    InputError,
    MixedGraph,
    across_levels,
    compare,
    discover,
    discover_oracle,
    export_graph,
    html_report,
    load_result,
    project,
    read_table,
    run_method,
    save_result,
    score_estimate,
    to_networkx,
)
from bang_core.base.resources import DATA_DIR
from tests.tables.reading.sample import chain

TABLE = chain(200)
GRAPH = MixedGraph(["a", "b"], [("a", "b")])
RESULT = discover_oracle(GRAPH)
CSV = b"a,b\n1,2\n"


@pytest.mark.parametrize(
    "call",
    [
        project,
        to_networkx,
        discover_oracle,
        lambda slip: compare(slip, GRAPH),
        lambda slip: compare(GRAPH, slip),
        lambda slip: export_graph(slip, "dot"),
        lambda slip: score_estimate(slip, GRAPH),
        lambda slip: score_estimate(GRAPH, slip),
    ],
)
def test_a_result_in_place_of_its_graph_is_pointed_out(call):
    with pytest.raises(InputError, match=r"must be a MixedGraph, not Result\. Pass its \.graph"):
        call(RESULT)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: discover(TABLE, progress=True), "progress must be a function"),
        (lambda: discover(TABLE, cancel=False), "cancel must be a function"),
        (lambda: discover(TABLE, moment=np.array([3, 4])), "The moment must be"),
        (lambda: discover_oracle(GRAPH, seed=-1), "seed must be a whole number"),
        (lambda: discover_oracle(GRAPH, weights=[0.5]), "weights must be a dict"),
        (lambda: discover_oracle(GRAPH, weights={("a", "b"): "0.5"}), "must be a number, not str"),
        (lambda: MixedGraph(3), "nodes must be a list"),
        (lambda: MixedGraph(["a", "b"], None), "directed must be a list"),
        (lambda: MixedGraph(["a", "b"], [{"a", "b"}]), "has no order"),
        (lambda: compare(GRAPH, GRAPH, names=["a"]), "names must be a dict"),
        (lambda: export_graph(GRAPH, ["dot"]), "no graph format"),
        (lambda: export_graph(GRAPH, "dagitty", positions=[(0, 0)]), "positions must be a dict"),
        (lambda: export_graph(GRAPH, "svg", positions={"a": 1}), "position of 'a'"),
        (lambda: export_graph(GRAPH, "svg", positions={"a": (np.nan, 1)}), "position of 'a'"),
        (lambda: run_method(["fci"], TABLE), "no method"),
        (lambda: read_table(CSV, header="1"), "header must be"),
        (lambda: read_table(CSV, delimiter=9), "delimiter must be"),
        (lambda: read_table(CSV, encoding=1252), "encoding must be"),
        (lambda: read_table(""), "name of the file to read is empty"),
        (lambda: save_result("result.json", RESULT), "result must be"),
        (lambda: save_result(RESULT, None), "path must be"),
        (lambda: save_result(RESULT, "absent/result.json"), "Cannot write absent/result.json"),
        (lambda: across_levels(RESULT, TABLE, 0.05), "levels must be a list"),
        (lambda: html_report(GRAPH), "result must be"),
        (lambda: html_report(RESULT, bootstrap=100), "bootstrap must be"),
        (lambda: html_report(RESULT, levels=[0.05]), "levels must be"),
        (lambda: html_report(RESULT, confidence=95), "confidence must"),
        (lambda: html_report(RESULT, source="a.csv", flags="--log a"), "flags must be a list"),
        (lambda: RESULT.residuals(TABLE, step=len(RESULT.trace)), "step must be from -1"),
    ],
)
def test_a_slip_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_result_is_saved_under_the_home_folder_that_it_is_loaded_from(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    save_result(RESULT, "~/result.json")
    assert load_result("~/result.json") == RESULT


def test_the_report_takes_a_path_as_its_source():
    assert "bang discover plots.csv" in html_report(discover(TABLE, refine=False), source=Path("plots.csv"))


def test_residuals_keep_the_rows_whose_only_gap_is_in_a_column_that_was_left_out():
    frame = TABLE.assign(dose=1.0)
    frame.loc[0, ["rain", "dose"]] = np.nan, 2.0
    frame.loc[5, "dose"] = np.nan
    result = discover(frame, refine=False)
    assert "dose" not in result.nodes
    assert result.residuals(frame).equals(result.residuals(TABLE.drop(index=[0])))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "unneeded"),
    [
        (["--help"], {"numpy", "pandas"}),
        (["app", "--help"], {"numpy", "pandas"}),
        (["discover", str(DATA_DIR / "examples" / "beach.csv"), "--no-refine"], {"joblib", "scipy.stats"}),
    ],
    ids=["help", "app", "discover"],
)
def test_the_command_starts_without_the_slow_imports(words, unneeded):
    code = (
        "import atexit, sys, bang_core.cli as cli; atexit.register(lambda: print(*sys.modules)); cli.main()"
    )
    run = subprocess.run([sys.executable, "-c", code, *words], capture_output=True, text=True, check=True)
    never = {"streamlit", "plotly", "causallearn", "distributed", "pyvis"}
    assert not (unneeded | never) & set(run.stdout.split())


@pytest.mark.slow
def test_the_library_does_not_load_the_dashboard_or_the_extras():
    code = "import sys; from bang_core import *; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"streamlit", "causallearn", "distributed", "pyvis"} & set(loaded.split())
