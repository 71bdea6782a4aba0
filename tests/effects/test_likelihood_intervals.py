import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize_scalar
from scipy.stats import t

from bang_core import InputError, MixedGraph, discover, effect_intervals
from bang_core.cli import main
from bang_core.results.extras import extras_from_json
from bang_core.stats.independence.likelihood import zero_mean_test
from benchmarks.calibration_trials import Trial, run_trial
from tests.validation.cases import chain, with_graph

CHAIN = MixedGraph("abc", [("a", "b"), ("b", "c")])


def test_the_ends_are_where_a_slow_profile_has_risen_by_the_critical_value():
    frame = chain(300)
    table = effect_intervals(with_graph(frame, CHAIN), frame, method="likelihood")
    a, b, c = (frame - frame.mean()).to_numpy().T

    def statistic(first, second):
        errors = a, b - first * a, c - second * b
        products = np.array([errors[u] * errors[v] for u, v in [(0, 1), (0, 2), (1, 2)]])
        return zero_mean_test(products / products.std(axis=1, keepdims=True)).statistic

    def profile(first_given):
        return minimize_scalar(lambda second: statistic(first_given(second), second), bounds=(-0.7, -0.3)).fun

    direct, total = table.iloc[0], table.iloc[3]
    assert (total.source, total.target, total.kind) == ("a", "c", "total")
    least = statistic(*table.effect[:2])
    assert least == pytest.approx(profile(lambda _: direct.effect), abs=1e-4)
    rises = [profile(lambda _, end=end: end) - least for end in (direct.lower, direct.upper)]
    rises += [profile(lambda second, end=end: end / second) - least for end in (total.lower, total.upper)]
    assert rises == pytest.approx([t.ppf(0.975, 299) ** 2] * 4, rel=0.01)


def test_copies_of_rows_in_one_group_add_no_certainty():
    frame = chain(300)
    once = effect_intervals(with_graph(frame, CHAIN), frame, method="likelihood")
    copies = pd.concat([frame] * 3).assign(plot=lambda table: table.index.astype(str) + "x")
    grouped = effect_intervals(with_graph(copies, CHAIN), copies, groups="plot", method="likelihood")
    pd.testing.assert_frame_equal(grouped, once, rtol=1e-3)


@pytest.mark.slow
def test_they_cover_the_truth_about_as_often_as_they_say():
    trials = (Trial("coverage", "uniform", 600, "", 0, (seed,), likelihood=True) for seed in range(40))
    counts = pd.DataFrame([count for trial in trials for count in run_trial(trial, None)]).groupby(0).sum()
    assert (counts[1] / counts[2])[["likelihood, direct", "likelihood, total"]].between(0.9, 0.99).all()


def test_what_they_do_not_cover_is_refused_by_name():
    frame = chain(300)
    result = with_graph(frame, CHAIN)
    with pytest.raises(InputError, match="3 groups for each of the 3 pairs"):
        effect_intervals(result, frame, groups=np.arange(300) % 5, method="likelihood")
    with pytest.raises(InputError, match="method"):
        effect_intervals(result, frame, method="exact")
    with pytest.raises(InputError, match="unjoined are correlated"):
        effect_intervals(with_graph(frame, MixedGraph("abc", [("a", "b")])), frame, method="likelihood")
    frame.iloc[:9, 0] = np.nan
    with pytest.raises(InputError, match="filled gaps") as refusal:
        effect_intervals(discover(frame), frame, method="likelihood")
    assert refusal.value.flags == "--without gaps"


@pytest.mark.parametrize("n_gaps", [0, 9])
def test_the_command_says_which_intervals_it_gives(n_gaps, tmp_path, capsys):
    frame = chain(600)
    frame.iloc[:n_gaps, 0] = np.nan
    frame.to_csv(tmp_path / "a.csv", index=False)
    assert (
        main(["discover", str(tmp_path / "a.csv"), "--intervals", "likelihood", "--no-edge-confidence"]) == 0
    )
    out, err = capsys.readouterr()
    assert ("by empirical likelihood" in out, "are the sandwich's" in err) == (not n_gaps, bool(n_gaps))


def test_a_saved_result_opens_with_them(tmp_path, capsys):
    chain(600).to_csv(tmp_path / "a.csv", index=False)
    flags = ["--intervals", "likelihood", "--no-refine", "--format", "json"]
    assert main(["discover", str(tmp_path / "a.csv"), *flags]) == 0
    intervals = extras_from_json(capsys.readouterr().out)[0].intervals.value.table
    assert len(intervals) and (intervals.lower < intervals.upper).all()
