import numpy as np
import pandas as pd
import pytest

from bang_core import Cancelled, discover, edge_confidence, read_table
from bang_core.case_studies import CASE_STUDIES
from bang_core.simulation.faults import faulty_problem
from tests.support import real_data


def test_true_arrows_are_firm_whatever_the_order_of_the_rows():
    problem = faulty_problem("sites", seed=0)
    result = discover(problem.frame, **problem.design)
    table = edge_confidence(result, problem.frame)
    assert len(table) == 21 and table.confidence.between(0, 1).all()
    assert (table.runner_up != table.relation).all()
    firm = table[(table.kind == "firm") & (table.relation == "->")]
    assert len(firm) >= 6
    assert set(zip(firm["first"], firm["second"], strict=True)) <= set(problem.graph.directed)
    shuffled = edge_confidence(result, problem.frame.sample(frac=1, random_state=0))
    assert shuffled.confidence.tolist() == pytest.approx(table.confidence.tolist(), abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_a_gaussian_chain_is_linked_but_never_firm(seed):
    a, b, c = np.random.default_rng(seed).standard_normal((3, 1500))
    frame = pd.DataFrame({"a": a, "b": a + b, "c": a + b + c})
    edges = edge_confidence(discover(frame), frame).query("relation != 'none'")
    assert len(edges) == 2
    assert (edges.confidence < 0.7).all() and (edges.linked > 0.8).all()


def test_an_edge_that_only_bang_finds_gets_little():
    frame = faulty_problem("outliers", seed=0).frame
    truth, alone = faulty_problem("outliers", seed=0).graph, discover(frame, refine=False)
    table = edge_confidence(alone, frame)
    wrong = [
        truth.relation(u, v) != found for u, v, found in table[["first", "second", "relation"]].to_numpy()
    ]
    assert sum(wrong) >= 5 and table.confidence[wrong].max() < 0.8


@pytest.mark.slow
def test_pooled_experiments_give_no_firm_arrow_that_is_wrong():
    """Sachs's nine conditions are not in the file, so the protein that tells them apart seems a cause."""
    study = CASE_STUDIES["sachs"]
    frame = read_table(real_data(study.download.name))[::4]
    arrows = edge_confidence(discover(frame), frame).query("relation == '->'")
    wrong = arrows[[study.truth.relation(u, v) != "->" for u, v in arrows[["first", "second"]].to_numpy()]]
    assert len(wrong) and not (wrong.kind == "firm").any()


def test_it_can_be_cancelled():
    frame = faulty_problem("clean", 300, seed=0).frame
    with pytest.raises(Cancelled):
        edge_confidence(discover(frame), frame, cancel=lambda: True)


def test_nothing_is_firm_in_a_tiny_table():
    cause, noise = np.random.default_rng(0).uniform(-1, 1, (2, 30))
    frame = pd.DataFrame({"cause": cause, "effect": 3 * cause + noise})
    assert edge_confidence(discover(frame), frame).kind.tolist() == ["tentative"]
