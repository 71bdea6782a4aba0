"""The judge's chances, the graph that they favour, and how knowledge binds both."""

import json
from itertools import combinations, product

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from bang_core import Knowledge, discover, edge_confidence, load_result, save_result
from bang_core.base.resources import JUDGE_FILE
from bang_core.discovery.judge.calibration import SHAPE, calibrated
from bang_core.graph.relations import (
    ARC,
    BACKWARD,
    FORWARD,
    NONE,
    favoured,
    favoured_graph,
    from_other_end,
    relations,
)
from bang_core.reporting.witnesses import statements_on
from bang_core.results.tested import decided_otherwise
from bang_core.simulation.faults import faulty_problem
from benchmarks.machine import fingerprint
from benchmarks.out_of_family import RECORD_FILE

FOUR = ["none", "forward", "backward", "arc"]


def random_chances(size, seed):
    chances = np.random.default_rng(seed).dirichlet([0.3, 1, 1, 0.3], (size, size))
    upper = np.triu(np.ones((size, size), bool))[:, :, None]
    return np.where(upper, chances, from_other_end(chances))


def rating(result, first, second):
    table = result.chances
    return table[table["first"].isin([first, second]) & table["second"].isin([first, second])].iloc[0]


def test_the_weights_are_small_and_no_pickle():
    assert JUDGE_FILE.stat().st_size < 500_000
    with np.load(JUDGE_FILE, allow_pickle=False) as arrays:
        assert {arrays[name].dtype.kind for name in arrays} == {"f", "U"}


@pytest.mark.parametrize("seed", range(20))
def test_the_graph_is_acyclic_and_gives_up_a_favoured_relation_only_for_a_cycle(seed):
    chances = random_chances(6, seed)
    parents, confounded = favoured_graph(chances)
    graph, drawn = nx.DiGraph(parents.T), relations(parents, confounded)
    assert nx.is_directed_acyclic_graph(graph) and not (parents & confounded).any()
    for u, v in combinations(range(6), 2):
        if (best := favoured(chances[u, v])) != drawn[u, v]:
            assert best in (FORWARD, BACKWARD)
            assert nx.has_path(graph, *((v, u) if best == FORWARD else (u, v)))


@pytest.mark.parametrize(
    ("chances", "relation"),
    [
        ([0.4, 0.3, 0.2, 0.1], FORWARD),
        ([0.45, 0.15, 0.15, 0.25], ARC),
        ([0.55, 0.45, 0, 0], NONE),
        ([0.1, 0.2, 0.7, 0], BACKWARD),
    ],
)
def test_a_pair_is_drawn_whenever_a_link_is_likelier_than_none(chances, relation):
    pair = np.zeros((2, 2, 4))
    pair[0, 1] = chances
    assert relations(*favoured_graph(pair + from_other_end(pair)))[0, 1] == relation


def test_the_weakest_arrow_of_a_cycle_gives_way():
    chances = np.zeros((3, 3, 4))
    chances[0, 1], chances[1, 2], chances[2, 0] = [0, 0.9, 0.1, 0], [0, 0.8, 0.2, 0], [0.1, 0.5, 0, 0.4]
    drawn = relations(*favoured_graph(chances + from_other_end(chances)))
    assert [drawn[0, 1], drawn[1, 2], drawn[2, 0]] == [FORWARD, FORWARD, ARC]


def test_calibration_keeps_both_ends_of_a_pair_in_step():
    chances = random_chances(5, 0)
    np.testing.assert_allclose(calibrated(chances, np.zeros(SHAPE)), chances, atol=1e-9)
    milder = calibrated(chances, np.random.default_rng(0).normal(size=SHAPE))
    others = ~np.eye(5, dtype=bool)
    np.testing.assert_allclose(milder[others], from_other_end(milder)[others])
    np.testing.assert_allclose(milder.sum(axis=2), 1)


def test_the_chances_come_with_the_run_and_are_saved(tmp_path):
    frame = faulty_problem("curved", 800, seed=0).frame
    result = discover(frame)
    table = result.chances
    np.testing.assert_allclose(table[FOUR].sum(axis=1), 1, atol=1e-4)
    own = table.relation.map({"none": NONE, "->": FORWARD, "<->": ARC})
    assert table.confidence.tolist() == table[FOUR].to_numpy()[np.arange(len(table)), own].tolist()
    assert result.trace[result.trace.changes[-1]].move == "judgement"
    save_result(result, tmp_path / "result.json")
    pd.testing.assert_frame_equal(edge_confidence(load_result(tmp_path / "result.json"), frame), table)
    assert discover(frame, refine=False).chances is None


def test_the_chances_do_not_hang_on_order_names_units_or_signs():
    frame = faulty_problem("spread", 600, seed=2).frame
    changed = (frame * [3, -1, 1e-3, -50, 1, -1, 7]).iloc[::-1, ::-1].rename(columns=str.lower)
    first, second = (discover(each).judgement.chances for each in (frame, changed))
    np.testing.assert_allclose(first, second[::-1, ::-1], atol=0.01)


def test_knowledge_leaves_no_chance_to_what_it_rules_out():
    problem = faulty_problem("clean", 800, seed=1)
    (cause, effect), (early, late), arc = *problem.graph.directed[:2], problem.graph.bidirected[0]
    known = Knowledge(forbidden=[(cause, effect)], required=[(late, early)], unconfounded=[arc])
    result = discover(problem.frame, knowledge=known)
    chances, at = result.judgement.chances, result.nodes.index
    assert chances[at(cause), at(effect), FORWARD] == chances[at(arc[0]), at(arc[1]), ARC] == 0
    assert chances[at(late), at(early), FORWARD] == 1 and result.graph.relation(late, early) == "->"
    assert "You said" in decided_otherwise(result, (early, late)) and not statements_on(result, (early, late))


def test_the_witnesses_are_quoted_for_and_against():
    problem = faulty_problem("noisy", seed=0)
    result, stances = discover(problem.frame), set()
    for pair in combinations(result.nodes, 2):
        (bang,) = (each for each in statements_on(result, pair) if each.witness == "bang")
        assert (bang.stance == "for") == (result.bang_graph.relation(*pair) == result.graph.relation(*pair))
        stances.add(bang.stance)
    assert stances == {"for", "against"}


def trial(seed, effect, n_rows=400):
    random = np.random.default_rng(seed)
    treated, (before, noise, later) = random.integers(2, size=n_rows), random.gamma(3, size=(3, n_rows)) - 3
    outcome = 0.7 * before + effect * treated + noise * (1 + treated)
    return pd.DataFrame({"treated": treated, "before": before, "outcome": outcome, "later": outcome + later})


def test_a_small_effect_of_an_assigned_column_is_firm_and_direct_only_where_it_acts():
    result = discover(trial(0, 0.5, 4000), knowledge=Knowledge(assigned=["treated"]))
    assert [v for u, v in result.graph.directed if u == "treated"] == ["outcome"]
    assert not result.graph.siblings("treated")
    assert rating(result, "treated", "outcome").kind == "firm"


@pytest.mark.parametrize("seed", range(8))
def test_an_effect_through_a_link_of_doubtful_direction_is_found_but_not_firmly_direct(seed):
    random = np.random.default_rng(seed)
    treated, noises = random.integers(2, size=1000), random.normal(size=(4, 1000))
    early = 0.7 * treated + noises[0]
    late = 0.8 * early + 0.6 * noises[1]
    last = 0.6 * late + 0.8 * noises[2]
    frame = pd.DataFrame({"treated": treated, "early": early, "late": late, "last": last, "age": noises[3]})
    result = discover(frame, knowledge=Knowledge(assigned=["treated"]))
    assert ("treated", "early") in result.graph.directed
    assert result.graph.descendants("treated") == {"early", "late", "last"}
    assert not {("treated", "late"), ("treated", "last")} & set(result.firm_graph.directed)


def test_a_direct_effect_that_an_indirect_one_cancels_is_kept():
    random = np.random.default_rng(0)
    treated, noises = random.integers(2, size=2000), random.exponential(size=(2, 2000))
    exercise = treated + noises[0]
    frame = pd.DataFrame({"treated": treated, "exercise": exercise, "weight": treated - exercise + noises[1]})
    graph = discover(frame, knowledge=Knowledge(assigned=["treated"])).graph
    assert set(graph.directed) == {("treated", "exercise"), ("treated", "weight"), ("exercise", "weight")}


@pytest.mark.slow
def test_an_assigned_column_with_no_effect_seldom_gets_an_arrow():
    graphs = [
        discover(trial(seed, 0, 200), knowledge=Knowledge(assigned=["treated"])).graph for seed in range(80)
    ]
    assert sum(bool(graph.descendants("treated")) for graph in graphs) <= 4


def test_an_assigned_dose_that_rises_and_falls_is_found():
    random = np.random.default_rng(0)
    dose = random.choice([0, 1, 2, 3, 4], 1500)
    frame = pd.DataFrame(
        {"dose": dose, "growth": random.normal(-0.12 * (dose - 2) ** 2), "other": random.random(1500)}
    )
    assert discover(frame, knowledge=Knowledge(assigned=["dose"])).graph.directed == (("dose", "growth"),)


@pytest.mark.parametrize("assigned", [(), ("altitude",)])
def test_a_group_level_effect_is_firm_only_if_it_was_assigned(assigned):
    random, site = np.random.default_rng(0), np.repeat(np.arange(60), 10)
    altitude, shift = random.random((2, 60))[:, site]
    frame = pd.DataFrame(
        {"site": site, "altitude": altitude, "grass": 3 * altitude + shift + random.random(600)}
    )
    found = rating(
        discover(frame, groups="site", knowledge=Knowledge(assigned=assigned)), "altitude", "grass"
    )
    assert (found["first"], found.relation, found.kind) == (
        "altitude",
        "->",
        "firm" if assigned else "tentative",
    )


@pytest.mark.parametrize(("seed", "digits"), list(product(range(2), (0, 8))))
def test_parts_of_a_total_are_linked_but_never_firm(seed, digits):
    shares = np.random.default_rng(seed).dirichlet([2, 3, 4], 800)
    table = discover(pd.DataFrame(100 * shares, columns=["sand", "silt", "clay"]).round(digits)).chances
    assert table.kind.tolist() == ["linked"]


def test_one_known_arrow_settles_the_rest_of_a_gaussian_chain():
    firm = 0
    for seed in range(6):
        noise = np.random.default_rng(seed).normal(size=(1500, 4))
        frame = pd.DataFrame(
            noise @ np.triu(0.7 ** (np.arange(4) - np.arange(4)[:, None])), columns=list("abcd")
        )
        result = discover(frame, knowledge=Knowledge(required=[("a", "b")]))
        firm += {("b", "c"), ("c", "d")} <= set(result.firm_graph.directed)
    assert firm >= 4


def test_the_arrow_into_a_yes_or_no_is_seldom_firmly_turned_round():
    turned = 0
    for seed in range(20):
        random = np.random.default_rng(seed)
        pressure = random.gamma(4, size=1500)
        treated = 1 * (random.logistic(size=1500) < pressure - 4)
        frame = pd.DataFrame(
            {"pressure": pressure, "treated": treated, "after": random.gamma(2, size=1500) - treated}
        )
        turned += ("treated", "pressure") in discover(frame).firm_graph.directed
    assert turned <= 2


def test_the_shipped_weights_are_those_of_the_recorded_training():
    assert json.loads(RECORD_FILE.read_text(encoding="utf-8"))["weights"] == fingerprint()
