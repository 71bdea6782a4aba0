import shlex
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from bang_core import InputError
from bang_core.cli import build_parser
from bang_core.simulation.studies import design
from bang_core.simulation.studies.engine import replicates
from bang_core.simulation.studies.presets import DENSITIES, PRESETS, StudyGrid, edge_counts
from bang_core.simulation.studies.published import beside_published, published_accuracy
from bang_core.simulation.studies.rows import RunKey, Scores, to_frame
from bang_core.simulation.studies.summary import failure_notices, summarize
from tests.support import require_module


def rows_with(scores, method="bang", graphs="bow-free", n=500):
    key = RunKey(0, graphs, 6, 6, 6, "gamma", "mixed", n, 0, method, 0.01)
    return [(key._replace(replicate=number), each) for number, each in enumerate(scores, start=1)]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"nodes": 1}, "from 2 to 100 variables"),
        ({"edges": ("10+6",)}, "room for 0 to 15 edges"),
        ({"edges": ("lots",)}, "two counts such as 6\\+3"),
        ({"edges": ()}, "at least one error family and one density"),
        ({"errors": ("cauchy",)}, "There is no error family 'cauchy'"),
        ({"sizes": (10,)}, "must be from 30 to"),
        ({"sizes": (10**9,)}, "must be from 30 to"),
        ({"methods": ("pc",)}, "no method 'pc'"),
        ({"methods": ()}, "at least one method"),
        ({"methods": ("paper-hsic",), "sizes": (5000,)}, "Nothing is left to run.*only up to n = 2,000"),
        ({"repetitions": 0}, "at least one repetition"),
        ({"repetitions": 10**9}, "The limit is"),
        ({"seed": -1}, "seed must be"),
        ({"alpha": float("nan")}, "test level"),
    ],
)
def test_a_study_that_cannot_run_is_refused_by_name(change, message):
    with pytest.raises(InputError, match=message):
        StudyGrid(**change).study()


def test_a_missing_extra_is_named_before_anything_runs(monkeypatch):
    monkeypatch.setattr(design, "is_installed", lambda name: name != "rcd")
    with pytest.raises(InputError, match=r"needed for RCD.*\[peers\]"):
        StudyGrid(methods=("bang", "rcd")).study()


def test_repeated_choices_count_once():
    assert StudyGrid(edges=("medium", "6+6"), sizes=(99, 99), methods=("bang", "bang")).study().n_runs == 20


def test_densities_are_the_papers_and_fit_any_size():
    assert [edge_counts(density, 6) for density in DENSITIES] == [(3, 3), (6, 6), (9, 6)]
    assert [edge_counts(density, 2) for density in DENSITIES] == [(1, 0)] * 3
    assert edge_counts("dense", 5) == (6, 4)


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_draws_the_graphs_it_names_and_prints_its_own_command(name):
    require_module("causallearn")
    grid = PRESETS[name].grid
    study = replace(grid, repetitions=1).study()
    models = [scenario.draw_model(np.random.default_rng(5)) for scenario in study.scenarios]
    assert all(min(model.weights.values()) > 0 for model in models) == name.endswith("positive")
    ancestral = all(model.graph.kind in ("DAG", "ancestral") for model in models)
    assert ancestral == name.startswith(("ancestral", "table1"))
    parsed = build_parser().parse_args(shlex.split(grid.command())[1:])
    assert StudyGrid(**{field: getattr(parsed, field) for field in vars(grid)}) == grid


def test_a_method_is_left_out_above_its_limit_with_a_notice():
    study = StudyGrid(sizes=(2000, 2001), methods=("bang", "paper-hsic"), repetitions=1).study()
    assert [task.methods for task in replicates(study)] == [("bang", "paper-hsic"), ("bang",)]
    assert study.notices == ("Paper's BANG (HSIC) is run only up to n = 2,000.",)


@pytest.mark.parametrize(("successes", "trials"), [(0, 1), (0, 20), (7, 20), (200, 200)])
def test_shares_get_wilsons_interval(successes, trials):
    expected = stats.binomtest(successes, trials).proportion_ci(method="wilson")
    cell = summarize(to_frame(rows_with([Scores(int(run < successes)) for run in range(trials)]))).iloc[0]
    assert tuple(cell[["exact", "exact_low", "exact_high"]]) == pytest.approx(
        (successes / trials, *expected), abs=1e-6
    )


def test_a_summary_averages_the_answers_and_counts_the_failures():
    wrong = [number % 5 for number in range(20)]
    scores = [Scores(int(w == 0), w, seconds=float(place)) for place, w in enumerate(wrong, start=1)]
    rows = to_frame(rows_with([*scores, Scores(failure="MemoryError: full")]))
    cell = summarize(rows).iloc[0]
    assert (cell["runs"], cell["failures"], cell["exact"], cell["wrong_pairs"]) == (21, 1, 0.2, 2)
    expected = stats.ttest_1samp(wrong, 0).confidence_interval()
    assert (cell["wrong_pairs_low"], cell["wrong_pairs_high"]) == pytest.approx(expected)
    # The tabulated 95% interval for the median of 20 values runs from the 6th to the 15th.
    assert (cell["seconds_low"], cell["seconds"], cell["seconds_high"]) == (6, 10.5, 15)
    assert np.isnan(cell["pag_match"])
    assert failure_notices(rows) == ["bang: 1 run failed, and the averages leave them out. MemoryError: full"]


def test_the_table1_preset_covers_the_published_cells():
    published, study = published_accuracy(), PRESETS["table1"].grid.study()
    cells = published[["graphs", "nodes", "directed", "bidirected", "errors", "signs", "n"]]
    assert len(cells) == 36
    assert set(map(tuple, cells.to_numpy())) == {
        (*each.key, n) for each in study.scenarios for n in study.sizes
    }


def test_only_matching_cells_are_set_beside_the_published_ones():
    scores = [Scores(ancestor_accuracy=0.5)]
    rows = [*rows_with(scores, "paper-el", "ancestral"), *rows_with(scores, "paper-el", "ancestral", n=600)]
    table = beside_published(summarize(to_frame([*rows, *rows_with(scores, "paper-el", n=1000)])))
    assert table.to_numpy().tolist() == [["medium", "gamma", 500, 0.5, 0.852, 0.903, 0.866]]
