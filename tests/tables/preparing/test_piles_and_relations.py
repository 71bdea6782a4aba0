"""Piles at one end of a column, and columns that follow from others."""

import numpy as np
import pandas as pd
import pytest

from bang_core import InputError, Knowledge, discover, effect_intervals, read_table
from bang_core.base.monitor import Monitor
from bang_core.tables.dataset import dataset_of
from bang_core.tables.preparing.checks import check_table
from bang_core.tables.preparing.table import Table


def floored(frame, **roles):
    return Table(dataset_of(frame, **roles), ["floors"]).floored


def users(seed, n=1500):
    """Three in ten truly use none of x."""
    random = np.random.default_rng(seed)
    z, x = random.exponential(size=n), random.gamma(2, size=n) * (random.random(n) > 0.3)
    return pd.DataFrame({"z": z, "x": x, "y": 0.5 * x + z + random.exponential(size=n)})


def independent(n=300):
    return pd.DataFrame(np.random.default_rng(0).gamma(2, size=(n, 3)), columns=list("abc"))


def test_true_zeros_are_analysed_as_they_are():
    assert not any(floored(users(seed)) for seed in range(20))
    result = discover(users(0))
    assert set(result.graph.directed) == {("x", "y"), ("z", "y")} and not result.graph.bidirected
    assert result.effects.set_index("source").effect["x"] == pytest.approx(0.5, abs=0.04)
    assert [notice for notice in result.notices if "'x'" in notice and "taken as real" in notice]


@pytest.mark.parametrize("limit", [0, -0.61])
def test_a_pile_that_hides_lower_values_is_a_limit(limit):
    x, noise = np.random.default_rng(0).laplace(size=(2, 1500))
    assert floored(pd.DataFrame({"x": np.maximum(x + limit + 0.8, limit), "y": x + noise})) == ("x",)


def test_the_user_or_the_file_can_say_that_it_is_a_limit():
    frame = users(0)
    result = discover(frame, limits="x")
    assert result.trace.treated("floors") == ("x",) and "taken as real" not in " ".join(result.notices)
    assert result.prepared(frame)[1].drawn.sum() == (frame.x == 0).sum()
    written = frame.assign(x=[f"{x + 1:.4f}" if x else "<1" for x in frame.x]).to_csv(index=False)
    assert Table(dataset_of(read_table(written.encode()))).limits == ("x",)
    assert "no pile" in " ".join(discover(frame, limits="z").notices)
    with pytest.raises(InputError, match="no column 'w'"):
        discover(frame, limits="w")


@pytest.mark.parametrize(
    ("formula", "said"),
    [
        ("d = a + b", "'d' = 'a' + 'b' (--exclude a"),
        ("d = 3 - 2 * b", "'d' = -2 * 'b' + 3 ("),
        ("d = a + b + sin(1000 * c) / 500", "'d' = 'a' + 'b'"),
        ("d = a * b", "'d' = 'a' * 'b' ("),
        ("d = a / b**2", "'d' = 'a' / 'b'^2 ("),
    ],
)
def test_a_computed_column_is_left_out_with_its_formula(formula, said):
    checked = check_table(independent().eval(formula), computed=True)
    assert checked.names == ("a", "b", "c") and said in checked.notices[0]


def test_the_total_goes_wherever_it_stands_unless_it_was_assigned():
    frame = independent().eval("d = a + b")[list("dabc")]
    assert check_table(frame).names == ("a", "b", "c")
    assert "d" in check_table(dataset_of(frame, assigned=["d"])).names


@pytest.mark.parametrize("concentration", [2, 20])
def test_rounded_percentages_are_parts_of_a_total(concentration):
    shares = np.random.default_rng(0).dirichlet([concentration] * 4, 400)
    checked = check_table(pd.DataFrame(100 * shares, columns=list("abcd")).round(), computed=True)
    assert len(checked.names) == 3 and "parts of a total, and add up to 100" in checked.notices[0]


def test_a_sum_with_real_noise_is_an_effect():
    frame = (10 * independent()).round().eval("d = a + b")
    frame["d"] += np.random.default_rng(1).integers(-3, 4, len(frame))
    assert len(check_table(frame, computed=True).names) == 4


def test_a_run_goes_on_without_the_column_and_the_knowledge_about_it():
    frame = independent().eval("d = a + b")
    result = discover(frame, knowledge=Knowledge(tiers=[["a"], ["c", "d"]]))
    assert result.nodes == ("a", "b", "c") and "about 'd' goes unused" in " ".join(result.notices)
    assert effect_intervals(result, frame).empty


@pytest.mark.parametrize("refine", [True, False])
def test_a_column_that_nothing_is_left_of_is_left_out(refine):
    site = np.arange(300) % 10
    frame = independent().assign(site=site, age=np.linspace(0, 1, 300) ** 2)
    frame = frame.assign(months=12 * frame.age, shifted=frame.a + np.sqrt(site))
    result = discover(frame, groups="site", adjust="age", refine=refine)
    assert result.nodes == ("a", "b", "c")
    assert "Left out 'months': nothing is left of it" in " ".join(result.notices)
    assert len(result.residuals(frame)) == result.n_rows


def test_scales_are_compared_on_the_same_rows_of_a_series():
    """Sparse shocks with an echo call for more steps as recorded than in logarithms."""
    lengths = []
    for seed in range(6):
        shocks = np.random.default_rng(seed).lognormal(0, 2, (303, 2))
        frame = pd.DataFrame(shocks[3:] + 0.9 * shocks[:-3] * (shocks[:-3] > 30), columns=["a", "b"])
        table = Table(dataset_of(frame.assign(t=np.arange(300)), time="t"))
        wild = table.wild([])
        plain, logged = (table.prepare(chosen, Monitor(), wild) for chosen in ([], [0, 1]))
        assert plain.rows.tolist() == logged.rows.tolist()
        lengths.append(len(plain.rows) - len(table.prepare([0, 1], Monitor()).rows))
    assert any(lengths)


@pytest.mark.parametrize("rest", [1.0, np.nan])
@pytest.mark.parametrize("time", [None, "day"])
def test_a_column_that_is_constant_or_empty_in_the_rows_with_a_covariate_is_left_out(rest, time):
    a, b, c, age = np.random.default_rng(0).exponential(size=(4, 200))
    late = np.arange(200) >= 100
    frame = pd.DataFrame(
        {"a": a, "b": a + b, "c": np.where(late, rest, c), "age": np.where(late, age, np.nan)}
    )
    result = discover(frame.assign(day=range(200)), adjust="age", time=time)
    assert result.nodes == ("a", "b")
    assert "'age'" in result.design["c"].reason
