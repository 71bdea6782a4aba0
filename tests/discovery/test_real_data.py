"""The default on tables that break its assumptions, and what it says that it did."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from bang_core import (
    InputError,
    Knowledge,
    bootstrap,
    check_assumptions,
    compare,
    discover,
    effect_intervals,
    load_result,
    save_result,
)
from bang_core.simulation import faults
from bang_core.simulation.faults import faulty_problem

CHAIN = {("rain", "grass"), ("grass", "voles")}


def errors(n_rows, seed=0, count=3):
    return np.random.default_rng(seed).uniform(-1.7, 1.7, (count, n_rows))


def chain(noise, through=lambda grass: 0.7 * grass):
    grass = 0.8 * noise[0] + noise[1]
    return pd.DataFrame({"rain": noise[0], "grass": grass, "voles": through(grass) + noise[2]})


def kinds(result):
    return [step.kind for step in result.treatments]


def effect(table, source, target):
    return table[(table.source == source) & (table.target == target)].iloc[0]


@pytest.mark.parametrize(
    ("fault", "treatment"),
    [
        ("outliers", "wild"),
        ("exp", "logs"),
        ("batches", "groups"),
        ("serial", "time"),
        ("curved", "curves"),
        ("spread", "spreads"),
        ("censored", "floors"),
        ("gaps", "gaps"),
    ],
)
def test_a_fault_is_treated_said_and_saved(fault, treatment, tmp_path):
    problems = [faulty_problem(fault, seed=seed) for seed in range(3)]
    results = [discover(problem.frame, **problem.design) for problem in problems]
    # No edges at all would get 27 wrong.
    assert sum(compare(r.graph, p.graph).shd for r, p in zip(results, problems, strict=True)) <= 6
    result, frame = results[0], problems[0].frame
    (step,) = (step for step in result.treatments if step.kind == treatment)
    assert step in result.trace and step.note.notice in result.notices
    save_result(result, tmp_path / "result.json")
    opened = load_result(tmp_path / "result.json")
    assert opened == result
    direct = effect_intervals(opened, frame).query("kind == 'direct'")
    assert direct.effect.tolist() == pytest.approx(result.effects.effect.tolist())
    assert check_assumptions(opened, frame)["confounding"].status == "passed"
    if not problems[0].design:
        assert treatment not in kinds(discover(frame, without=treatment))
        assert kinds(discover(frame, refine=False)) == []


@pytest.mark.parametrize("fault", ["exp", "sites", "likert", "gaps", "censored", "serial"])
def test_order_names_units_and_signs_do_not_matter(fault):
    problem, random = faulty_problem(fault, 600, seed=1), np.random.default_rng(0)
    names = dict(zip(problem.graph.nodes, "gcafbed", strict=True))
    changed = problem.frame.copy()
    for node in names:
        changed[node] *= random.choice([-1, 1]) * 10 ** random.uniform(-4, 4)
    changed = changed.sample(frac=1, random_state=0)[random.permutation(changed.columns)].rename(
        columns=names
    )
    first = discover(problem.frame, **problem.design)
    assert discover(changed, **problem.design).graph == first.graph.renamed(names)
    assert discover(problem.frame, **problem.design) == first


@pytest.mark.parametrize("n_rows", [1000, 40_000])
def test_slight_misfit_does_not_become_a_hidden_cause_as_rows_are_added(n_rows):
    frame = chain(errors(n_rows), lambda grass: 0.7 * grass + 0.04 * grass**2)
    graph = discover(frame + 0.15 * np.random.default_rng(1).standard_normal(frame.shape)).graph
    assert (set(graph.directed), graph.bidirected) == (CHAIN, ())


@pytest.mark.parametrize("shape", [1, 2])
def test_sums_of_positive_errors_are_not_logged(shape):
    result = discover(chain(np.random.default_rng(0).gamma(shape, size=(3, 800))))
    assert (set(result.graph.directed), result.notices) == (CHAIN, ())


def test_long_tails_are_not_wild_but_a_slipped_decimal_is():
    frame = chain(np.random.default_rng(0).lognormal(size=(3, 500)))
    assert discover(frame).treatments == ()
    frame.loc[7, "grass"] = 4000
    result = discover(frame)
    (step,) = result.treatments
    assert (step.kind, step.columns, step.rows, result.n_rows) == ("wild", ("grass",), (7,), 499)
    assert "4000 in 'grass' (data row 8)" in step.text
    assert set(result.graph.directed) == CHAIN


def test_a_curved_or_logged_effect_is_taken_between_quartiles_in_the_tables_units():
    frame = chain(errors(4000), lambda grass: 2 * np.tanh(grass))
    recorded = frame.assign(rain=np.exp(frame.rain), voles=100 * frame.voles)
    result = discover(recorded)
    assert ("grass", "voles") in result.curved
    low, high = frame.grass.quantile([0.25, 0.75])
    assert effect(result.effects, "grass", "voles").effect == pytest.approx(
        200 * (np.tanh(high) - np.tanh(low)) / (high - low), rel=0.05
    )
    dry, wet = recorded.rain.quantile([0.25, 0.75])
    assert effect(result.effects, "rain", "grass").effect == pytest.approx(
        0.8 * np.log(wet / dry) / (wet - dry), rel=0.1
    )
    own = frame.grass - 0.8 * frame.rain
    change = 200 * (np.tanh(0.8 * np.log(wet) + own) - np.tanh(0.8 * np.log(dry) + own)).mean()
    total = effect(effect_intervals(result, recorded), "rain", "voles")
    assert total.lower < change / (wet - dry) < total.upper


def sites(n_sites, size, seed=0):
    site = np.repeat(np.arange(n_sites), size)
    altitude, aspect, *shifts = errors(n_sites, seed + 1, 5)[:, site]
    noise = errors(len(site), seed) + shifts
    noise[1] += 1.5 * altitude
    return chain(noise).assign(site=site, altitude=altitude, aspect=aspect)


@pytest.mark.parametrize(("n_sites", "size"), [(40, 30), (400, 4)])
def test_a_column_that_is_constant_within_groups_can_be_a_cause(n_sites, size):
    frame = sites(n_sites, size)
    result = discover(frame, groups="site")
    assert (set(result.graph.directed), result.graph.bidirected) == ({*CHAIN, ("altitude", "grass")}, ())
    assert result.trace.treated("group_level") == ("altitude", "aspect")
    row = effect(effect_intervals(result, frame), "altitude", "grass")
    assert row.lower < 1.5 < row.upper
    # Each site's own shift has variance 1, so more rows to a site would add next to nothing.
    assert row.standard_error == pytest.approx(np.sqrt((1 + 1 / size) / n_sites), rel=0.3)
    assert bootstrap(result, frame, 2, workers=1).group == "site"


def test_the_evidence_on_a_group_level_column_counts_groups():
    graphs = [
        discover(sites(6, 100, seed).drop(columns="altitude"), groups="site").graph for seed in range(8)
    ]
    assert (
        sum(
            graph.relation("aspect", node) != "none"
            for graph in graphs
            for node in ("rain", "grass", "voles")
        )
        <= 1
    )


def test_one_varying_column_is_enough():
    frame = sites(60, 5)[["grass", "altitude", "site"]]
    assert discover(frame, groups="site").graph.directed == (("altitude", "grass"),)


@pytest.mark.parametrize("labels", [False, True])
def test_adjusting_removes_a_common_cause_without_drawing_it(labels):
    cause = np.random.default_rng(1).integers(3, size=900) if labels else errors(900, 1)[0]
    frame = chain(errors(900) + np.outer([1, 0, 1], cause**2))
    assert discover(frame).graph.relation("rain", "voles") != "none"
    result = discover(frame.assign(soil=np.array(list("abc"))[cause] if labels else cause), adjust="soil")
    assert (set(result.graph.directed), result.graph.bidirected) == (CHAIN, ())
    assert "soil" not in result.nodes


def test_knowledge_holds_in_the_flexible_model():
    frame = faulty_problem("curved", seed=0).frame
    free = discover(frame)
    assert free.flexible
    (first, second), arcs = free.graph.directed[0], list(combinations(free.nodes, 2))
    bound = discover(frame, knowledge=Knowledge(required=[(second, first)], unconfounded=arcs))
    assert (bound.graph.relation(second, first), bound.graph.bidirected) == ("->", ())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"groups": "sight"}, "Did you mean 'site'"),
        ({"groups": "site", "adjust": ["site"]}, "Named more than once"),
        ({"time": "site"}, "have the same 'site'"),
        ({"time": "name"}, "neither a number nor a date"),
        ({"groups": "name"}, "Nothing varies within the groups"),
        ({"adjust": "name"}, "use it as the groups"),
        ({"without": "outliers"}, "outliers"),
        ({"adjust": 3}, "a name or a list of names"),
    ],
)
def test_a_design_that_cannot_be_used_names_its_cause(options, message):
    frame = chain(errors(200)).assign(site=np.arange(200) % 10, name=[f"plot {row}x" for row in range(200)])
    with pytest.raises(InputError, match=message):
        discover(frame, **options)


@pytest.mark.xfail(strict=True, reason="This slight curve looks like a skewed hidden cause, and gets an arc.")
def test_a_trace_of_a_curve_stays_an_arrow_beside_true_hidden_causes(monkeypatch):
    monkeypatch.setattr(faults, "_CURVES", (lambda x: x + 0.1 * x.clip(-3, 3) ** 2, *[lambda x: x] * 3))
    problem = faulty_problem("curved", 20_000, seed=6)
    assert discover(problem.frame).graph == problem.graph
