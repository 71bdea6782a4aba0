import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest

from bang_core import Cancelled, InputError, compare, discover
from bang_core.cli import main
from bang_core.discovery.run import search
from bang_core.simulation.studies import methods
from bang_core.simulation.studies.engine import replicates, run_study
from bang_core.simulation.studies.presets import StudyGrid
from bang_core.simulation.studies.replicate import run_replicate
from bang_core.simulation.studies.row_file import RowFile
from bang_core.simulation.studies.rows import HEADER, RowStore, to_frame, to_lines
from tests import cluster
from tests.support import require_module

scheduler = cluster.scheduler

SMALL = StudyGrid(
    nodes=4, edges=("2+1",), errors=("gamma", "uniform"), sizes=(100, 200), repetitions=2, seed=7
)


def untimed(rows):
    return rows.drop(columns="seconds").reset_index(drop=True)


def assert_same(first, second):
    pd.testing.assert_frame_equal(untimed(first), untimed(second), check_exact=True)


def run(grid, store=None, **options):
    return run_study(grid.study(), store, **{"workers": 1, **options})


@pytest.fixture(scope="module")
def small_rows():
    return run(SMALL)


def test_every_run_has_one_row_and_the_rows_vary(small_rows):
    assert len(small_rows) == SMALL.study().n_runs == 16
    assert not small_rows.duplicated(["errors", "n", "replicate", "method"]).any()
    assert (small_rows["failure"] == "").all()
    assert small_rows["wrong_pairs"].nunique() > 1


@pytest.mark.slow
def test_two_workers_give_the_rows_of_one(small_rows):
    assert_same(run(SMALL, workers=2), small_rows)


@pytest.mark.slow
def test_a_dask_cluster_gives_the_rows_of_one_worker(small_rows, scheduler):
    assert_same(run(SMALL, workers=None, scheduler=scheduler), small_rows)


def test_a_row_does_not_depend_on_the_rest_of_the_study(small_rows):
    part = run(replace(SMALL, errors=("uniform",), sizes=(200,), methods=("bang",)))
    assert_same(part, small_rows.query("errors == 'uniform' and n == 200 and method == 'bang'"))


def test_each_replicate_and_seed_has_its_own_graph_and_each_size_its_own_rows():
    grid = StudyGrid(sizes=(50, 60), repetitions=5)
    draws = {
        (seed, task.number, task.n): task.draw()
        for seed in (0, 1)
        for task in replicates(replace(grid, seed=seed).study())
    }
    assert len({graph for graph, _ in draws.values()}) == 10
    assert all(draws[0, number, 50][0] == draws[0, number, 60][0] for number in range(1, 6))
    assert len({problem.frame.iloc[0, 0] for _, problem in draws.values()}) == 20


@pytest.mark.slow
@pytest.mark.parametrize(("errors", "paper_moment"), [("lognormal", 3), ("uniform", 4)])
def test_rows_score_what_the_library_finds(errors, paper_moment):
    calls = {
        "refined": {},
        "bang": {"refine": False},
        "paper-el": {"refine": False, "order": "given", "moment": paper_moment},
        "paper-hsic": {"refine": False, "order": "given", "test": "hsic"},
    }
    grid = StudyGrid(nodes=5, errors=(errors,), sizes=(200,), methods=tuple(calls), repetitions=2, alpha=0.05)
    for task in replicates(grid.study()):
        truth, problem = task.draw()
        for key, scores in run_replicate(task):
            expected = compare(discover(problem.frame, alpha=0.05, **calls[key.method]).graph, truth)
            assert (scores.exact, scores.wrong_pairs) == (expected.exact, expected.shd)
            assert scores.ancestor_accuracy == pytest.approx(expected.ancestor_accuracy, abs=1e-6)


def test_each_method_is_timed_on_a_run_of_its_own(monkeypatch):
    refined = []

    def noted(dataset, settings, monitor):
        refined.append(settings.refine)
        return search(dataset, settings, monitor)

    monkeypatch.setattr(methods, "search", noted)
    monkeypatch.setattr(methods, "perf_counter", lambda: sum(1 + 9 * each for each in refined))
    rows = run(replace(SMALL, errors=("gamma",), sizes=(100,), repetitions=1))
    assert dict(zip(rows["method"], rows["seconds"], strict=True)) == {"bang": 1, "refined": 10}


def test_a_baseline_is_scored_only_on_its_claims():
    require_module("causallearn")
    grid = replace(
        SMALL, errors=("gamma",), sizes=(100,), methods=("fci", "pairwise-lvlingam"), repetitions=1
    )
    rows = run(grid).set_index("method")[
        ["exact", "wrong_pairs", "ancestor_accuracy", "pag_match", "equal_fit"]
    ]
    assert list(rows.loc["fci"].dropna().index) == ["pag_match"]
    assert list(rows.loc["pairwise-lvlingam"].dropna().index) == ["ancestor_accuracy"]


def test_a_failure_is_recorded_for_its_own_method_and_the_study_goes_on(small_rows, monkeypatch, tmp_path):
    def fragile(dataset, settings, monitor):
        if settings.refine and len(dataset) == 100:
            raise ZeroDivisionError('a "quoted",\nbroken line')
        return search(dataset, settings, monitor)

    monkeypatch.setattr(methods, "search", fragile)
    rows = run(SMALL, RowFile(tmp_path / "rows.csv"))
    failed = (rows["method"] == "refined") & (rows["n"] == 100)
    assert set(rows["failure"][failed]) == {'ZeroDivisionError: a "quoted", broken line'}
    assert rows["exact"][failed].isna().all()
    assert_same(rows[~failed], small_rows[~failed])
    assert_same(to_frame(RowFile(tmp_path / "rows.csv").rows()), rows)


def test_a_cancelled_study_keeps_its_rows_and_resumes_without_repeats(small_rows):
    store, messages = RowStore(), []
    with pytest.raises(Cancelled):
        run(SMALL, store, cancel=lambda: len(store) >= 6)
    kept = store.rows()
    assert len(kept) == 6
    rows = run(SMALL, store, progress=lambda _, message: messages.append(message.split(",")[0]))
    assert_same(rows, small_rows)
    assert messages == [f"{done} of 16 runs" for done in range(6, 17, 2)]
    assert set(kept) <= set(store.rows())


KILLED_IN_ITS_SEVENTH_RUN = """
import itertools, os, sys
from bang_core.cli import main
from bang_core.simulation.studies import methods

search, calls = methods.search, itertools.count(1)
methods.search = lambda *a, **k: os.kill(os.getpid(), 9) if next(calls) == 7 else search(*a, **k)
main(sys.argv[1:])
"""


@pytest.mark.slow
def test_a_killed_command_resumes_to_the_file_of_an_uninterrupted_one(tmp_path, capsys):
    killed, whole = tmp_path / "killed.csv", tmp_path / "whole.csv"
    flags = SMALL.command().split()[1:-1]
    subprocess.run([sys.executable, "-c", KILLED_IN_ITS_SEVENTH_RUN, *flags, killed, "--workers", "1"])
    before = killed.read_text().splitlines()
    assert len(before) == 1 + 6
    for path in (killed, whole):
        assert main([*flags, str(path), "--workers", "1"]) == 0
    assert "has 6 rows, which are not run again" in capsys.readouterr().err
    assert_same(pd.read_csv(killed), pd.read_csv(whole))
    assert set(before) <= set(killed.read_text().splitlines())


def test_a_file_cut_at_any_byte_keeps_its_whole_rows(tmp_path):
    store, path = RowStore(), tmp_path / "rows.csv"
    run(replace(SMALL, errors=("gamma",), sizes=(100,), repetitions=1), store)
    text = HEADER + to_lines(store.rows())
    for length in range(len(text) + 1):
        path.write_text(text[:length])
        reopened = RowFile(path)
        assert len(reopened) == max(text[:length].count("\n") - 1, 0)
        reopened.add([row for row in store.rows() if row[0] not in reopened])
        assert path.read_text() == text


def test_rows_of_other_settings_are_kept_but_not_mixed_in(small_rows, tmp_path):
    path = tmp_path / "rows.csv"
    for other in (replace(SMALL, seed=8), replace(SMALL, alpha=0.2)):
        run(replace(other, methods=("bang",), repetitions=1), RowFile(path))
    assert_same(run(SMALL, RowFile(path)), small_rows)
    assert len(RowFile(path)) == 24


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("height,weight\n1,2\n", "not a file of study rows"),
        ("no line break", "not a file of study rows"),
        (HEADER + "1,2,3\nunfinished", "Line 2 .* has 3 cells"),
        (HEADER + "2" + "," * 20 + "\n", "format_version is '2'"),
        (HEADER + "1,x" + "," * 19 + "\n", "Line 2 .* not a row"),
        (HEADER + "\n", "Line 2 .* not a row"),
    ],
)
def test_any_other_file_is_refused_and_left_as_it_is(content, message, tmp_path):
    path = tmp_path / "mine.csv"
    path.write_text(content)
    with pytest.raises(InputError, match=message):
        RowFile(path)
    assert path.read_text() == content
