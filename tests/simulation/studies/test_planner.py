import numpy as np
import pandas as pd
import pytest
from scipy import stats

from bang_core import MixedGraph, discover, discover_oracle, export_graph, save_result
from bang_core.cli import main
from bang_core.results.saved import result_to_json
from bang_core.simulation.model import Model, simulate
from bang_core.simulation.studies.design import Study
from bang_core.simulation.studies.engine import run_study
from bang_core.simulation.studies.planner import errors_like, model_of, pair_recovery, size_needed, verdict
from bang_core.simulation.studies.scenario import fixed_scenario
from bang_core.simulation.studies.summary import summarize

CHAIN = MixedGraph("cba", [("a", "b"), ("b", "c")])
WEAK_LINK = Model(CHAIN, {("a", "b"): 1.0, ("b", "c"): 0.06}, {})


def plan(model, sizes, errors="gamma", repetitions=8):
    return run_study(Study((fixed_scenario(model, errors),), sizes, ("bang",), repetitions), workers=1)


def test_a_weak_edge_needs_more_rows_than_a_strong_one():
    rows = plan(WEAK_LINK, (400, 40_000))
    shares = pair_recovery(CHAIN, rows)
    assert list(shares.index) == [("b", "->", "c"), ("a", "->", "b"), ("c", "none", "a")]
    assert size_needed(shares.loc["a", "->", "b"]) == 400
    assert size_needed(shares.loc["b", "->", "c"]) == 40_000
    assert verdict(summarize(rows)).startswith("40,000 rows may be enough")
    assert verdict(summarize(rows[rows["n"] == 400])).startswith("400 rows are not enough")
    assert (rows["exact"] == (rows["relations"] == "bnb")).all()


def test_a_bow_is_judged_by_its_projection():
    bow = MixedGraph("ab", [("a", "b")], [("a", "b")])
    rows = plan(Model(bow, {("a", "b"): 0.8}, {("a", "b"): 0.6}), (5000,), "hidden-exponential", 3)
    assert pair_recovery(bow, rows).to_dict() == {5000: {("a", "<->", "b"): 1.0}}
    assert rows["exact"].all()


def test_a_size_is_enough_only_if_the_whole_interval_says_so():
    cells = pd.DataFrame(
        [(100, 0.6, 0.23, 0.88), (2500, 0.8, 0.38, 0.96), (5000, 1.0, 0.89, 1.0)],
        columns=["n", "exact", "exact_low", "exact_high"],
    )
    assert verdict(cells[:1]).startswith("100 rows may not be enough")
    assert verdict(cells[:2]).startswith("2,500 rows may be enough")
    assert verdict(cells).endswith(" 5,000 rows are enough.")
    assert verdict(cells[2:]).startswith("5,000 rows are enough")


def test_a_lucky_small_size_is_not_enough():
    assert size_needed(pd.Series({100: 0.9, 200: 0.7, 400: 0.8, 800: 1.0})) == 400
    assert size_needed(pd.Series({100: 0.9, 200: np.nan})) is None


def test_a_results_model_is_the_simulated_one_in_any_units():
    graph = MixedGraph("abc", [("a", "b")], [("b", "c")])
    frame = simulate(Model(graph, {("a", "b"): -1.5}, {("b", "c"): 0.5}), 20_000, errors="uniform", seed=1)
    model = model_of(discover(frame * [1000, 0.01, 1], refine=False))
    assert model.graph == graph
    assert model.weights["a", "b"] == pytest.approx(-1.5, abs=0.03)
    assert model.correlations["b", "c"] == pytest.approx(0.5, abs=0.04)


def test_errors_take_the_shape_of_each_residual():
    random = np.random.default_rng(2)
    residuals = pd.DataFrame({"a": -7 * random.exponential(size=9000), "b": random.uniform(size=9000)})
    model = Model(MixedGraph("ab", [], [("a", "b")]), {}, {("a", "b"): 0.5})
    drawn = simulate(model, 50_000, errors=errors_like(residuals), seed=3)
    assert drawn.std().tolist() == pytest.approx([1, 1], abs=0.02)
    assert stats.skew(drawn) == pytest.approx(stats.skew(residuals), abs=0.1)
    assert stats.kurtosis(drawn["b"]) == pytest.approx(-1.2, abs=0.05)
    assert drawn.corr()["a"]["b"] == pytest.approx(0.45, abs=0.04)


def test_a_variable_that_comes_out_constant_is_a_failure_and_not_the_end():
    residuals = simulate(Model(MixedGraph("abc"), {}, {}), 2000, seed=0).assign(c=np.arange(2000) == 0)
    rows = plan(Model(MixedGraph("abc"), {}, {}), (20,), errors_like(residuals.astype(float)), 2)
    assert rows["failure"].str.contains("Only in the truth: 'c'").all()
    assert verdict(summarize(rows)) == "No run has finished with an answer."


def test_rows_of_another_model_or_shape_are_never_reused():
    stronger = Model(CHAIN, {("a", "b"): 1.0, ("b", "c"): 0.07}, {})
    shapes = [errors_like(simulate(WEAK_LINK, 100, seed=seed)) for seed in (0, 0, 1)]
    assert fixed_scenario(WEAK_LINK, "gamma") != fixed_scenario(stronger, "gamma")
    first, again, other = (fixed_scenario(WEAK_LINK, shape) for shape in shapes)
    assert first == again != other


@pytest.mark.parametrize("saved", [True, False])
def test_the_command_plans_from_a_result_or_a_graph(saved, tmp_path, capsys):
    graph, path = MixedGraph(["rain", "grass"], [("rain", "grass")]), tmp_path / "input"
    if saved:
        save_result(discover(simulate(Model(graph, {("rain", "grass"): 1}, {}), 2000, seed=0)), path)
    else:
        path.write_text(export_graph(graph, "dagitty").text)
    assert (
        main(["study", "--plan", str(path), "--sizes", "2000", "--repetitions", "2", "--workers", "1"]) == 0
    )
    out, err = capsys.readouterr()
    assert out.splitlines()[-1].split() == ["rain", "→", "grass", "100%"]
    assert ("drawn once at random" in err) != saved


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("saved", [True, False])
def test_a_result_is_told_from_a_graph_in_any_encoding_and_with_any_names(saved, encoding, tmp_path, capsys):
    graph, path = MixedGraph(["trace", "grass"], [("trace", "grass")]), tmp_path / "input.json"
    text = result_to_json(discover_oracle(graph)) if saved else export_graph(graph, "json").text
    path.write_text(text, encoding=encoding)
    assert main(["study", "--plan", str(path), "--sizes", "50", "--repetitions", "1", "--workers", "1"]) == 0
    assert ("drawn once at random" in capsys.readouterr().err) != saved


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--plan", "absent.json"], "absent.json"),
        (["--plan", "absent.json", "--nodes", "3"], "--nodes describes random graphs"),
        (["--output", "absent/rows.csv"], "does not exist"),
        (["--output", "-"], "needs a file"),
        (["--workers", "0"], "number of workers"),
    ],
)
def test_the_command_names_bad_input(flags, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["study", *flags]) == 2
    out, err = capsys.readouterr()
    assert message in err
    assert not out
