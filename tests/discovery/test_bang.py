import numpy as np
import pandas as pd
import pytest

from bang_core import Cancelled, InputError, Knowledge, discover
from bang_core.discovery.bang.residuals import Residual, ResidualTester
from bang_core.discovery.record import steps
from bang_core.discovery.record import tested as evidence
from bang_core.simulation.model import random_model, simulate
from bang_core.stats.independence.likelihood import LikelihoodTest
from tests.discovery.cases import NON_ANCESTRAL, ecology_frame, problem
from tests.discovery.plain_bang import likelihood_p_value, plain_bang


def decisions(result):
    for step in result.trace:
        match step:
            case steps.SiblingRemoved():
                yield "removed", step.target, step.other
            case steps.ParentsCertified():
                yield "certified", step.target, *step.added
            case steps.AncestorPruned():
                yield "pruned", step.target, step.ancestor


@pytest.mark.parametrize(("errors", "moment"), [("gamma", 3), ("lognormal", 3), ("uniform", 4)])
@pytest.mark.parametrize("seed", range(5))
def test_makes_the_same_decisions_as_the_plain_version(seed, errors, moment):
    _, frame = problem(seed, 800, errors)
    result = discover(frame, moment=moment, refine=False, order="given")
    assert (result.graph, list(decisions(result))) == plain_bang(frame, moment)


@pytest.mark.parametrize("test", ["el", "hsic"])
def test_finds_the_non_ancestral_graph_in_a_large_sample(test):
    model = random_model(NON_ANCESTRAL, signs="positive", seed=0)
    result = discover(simulate(model, 20_000, seed=0), test=test, refine=False)
    assert result.graph == result.bang_graph == NON_ANCESTRAL
    effects = result.effects.set_index(["source", "target"]).effect
    assert effects.to_dict() == pytest.approx(model.weights, abs=0.04)
    assert np.diag(result.error_covariance) == pytest.approx(1, abs=0.1)
    assert result.error_covariance.loc["1", "3"] > 0.2
    assert result.error_covariance.loc["1", "2"] == pytest.approx(0, abs=1e-9)


def test_the_ecology_data_with_converged_tests():
    graph = discover(ecology_frame(), moment=4, refine=False, order="given").graph
    assert set(graph.directed) == {
        ("SiteBiomass", "PlotBiomass"),
        ("SiteProd", "PlotProd"),
        ("PlotBiomass", "PlotProd"),
    }
    assert len(graph.bidirected) == 21


def test_every_test_can_be_rebuilt_from_the_trace():
    _, frame = problem(2, 500)
    result = discover(frame, moment=3, refine=False)
    columns, checked = result.standardized(frame), 0
    for index, step in enumerate(result.trace):
        if isinstance(step, steps.PairTested | steps.CertificateTried | steps.AncestorTested):
            tested = evidence.tested_residuals(result, index)
            others = [weights @ columns for weights in tested.others.values()]
            p_value = likelihood_p_value(others, tested.target @ columns, 3)
            if step.outcome.at_least:
                assert p_value <= step.outcome.p_value + 1e-12 < 0.01
            else:
                assert p_value == pytest.approx(step.outcome.p_value, abs=1e-6)
            checked += 1
    assert checked > 30


def test_each_pair_is_decided_by_the_matching_kind_of_step():
    kinds = {
        "->": steps.ParentsCertified,
        "<-": steps.ParentsCertified,
        "<->": steps.PairTested,
        "none": steps.SiblingRemoved | steps.AncestorPruned,
    }
    for seed in range(5):
        result = discover(problem(seed)[1], refine=False)
        for first in result.nodes:
            for second in set(result.nodes) - {first}:
                step = result.trace[result.trace.deciding_step(first, second)]
                assert isinstance(step, kinds[result.graph.relation(first, second)])


def test_ill_posed_effects_fail_the_certificate_with_a_reason():
    columns = np.random.default_rng(0).standard_normal((3, 100))
    correlation = np.array([[1, 0.5, 0.3], [0.5, 1, 0.2], [0.3, 0.2, 1]])
    tester = ResidualTester(columns, correlation, LikelihoodTest(3))
    uncorrelated_with_itself = Residual(1, (0,), (2.0,))
    outcome = tester.test([uncorrelated_with_itself], tester.debias(2, [uncorrelated_with_itself]))
    assert outcome.p_value == 0
    assert "no stable solution" in outcome.note


@pytest.mark.parametrize(
    ("errors", "moment"), [("gamma", 3), ("lognormal", 3), ("uniform", 4), ("laplace", 4)]
)
def test_the_automatic_moment_follows_skewness(errors, moment):
    assert {discover(problem(seed, errors=errors)[1], refine=False).moment for seed in range(5)} == {moment}


@pytest.mark.parametrize(("cap", "limit"), [("max_set_size", 1), ("max_tests", 5)])
def test_a_cap_is_reported(cap, limit):
    _, frame = problem(0)
    assert discover(frame, refine=False).caps_reached == ()
    result = discover(frame, refine=False, **{cap: limit})
    assert result.caps_reached == (steps.CapReached(cap, limit),)
    assert any(f"{cap} = {limit}" in notice for notice in result.notices)


@pytest.mark.parametrize("refine", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_knowledge_is_obeyed_even_against_the_data(seed, refine):
    model, frame = problem(seed)
    truth = model.graph
    knowledge = Knowledge(
        required=[truth.directed[0][::-1]], forbidden=truth.directed[1:3], unconfounded=truth.bidirected[:2]
    )
    graph = discover(frame, refine=refine, knowledge=knowledge).graph
    assert truth.directed[0][::-1] in graph.directed
    assert not {*truth.directed[1:3]} & {*graph.directed}
    assert not {*truth.bidirected[:2]} & {*graph.bidirected}
    assert not graph.bows


def test_the_input_is_not_changed_and_an_array_serves_too():
    _, frame = problem(0)
    original = frame.copy()
    assert discover(frame).graph == discover(frame.to_numpy()).graph
    pd.testing.assert_frame_equal(frame, original)


def test_residuals_need_the_same_data():
    result = discover(problem(0)[1], refine=False)
    with pytest.raises(InputError, match="not the data"):
        result.residuals(problem(1)[1])


@pytest.mark.parametrize("refine", [False, True])
def test_progress_only_rises_and_cancel_stops_the_run(refine):
    _, frame = problem(0)
    seen = []
    discover(frame, refine=refine, progress=lambda fraction, _: seen.append(fraction))
    assert seen == sorted(seen)
    assert 0 <= seen[0] < seen[-1] <= 1
    reports, total = [], len(seen)
    with pytest.raises(Cancelled):
        discover(
            frame,
            refine=refine,
            progress=lambda fraction, _: reports.append(fraction),
            cancel=lambda: len(reports) == total - 1,
        )


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"test": "t"}, "test"),
        ({"test": "oracle"}, "discover_oracle"),
        ({"moment": 2}, "moment"),
        ({"moment": 3.5}, "moment"),
        ({"alpha": 0}, "alpha"),
        ({"alpha": float("nan")}, "alpha"),
        ({"order": "random"}, "order"),
        ({"refine": "no"}, "refine"),
        ({"max_set_size": 0}, "max_set_size"),
        ({"knowledge": Knowledge(required=[("X1", "nowhere")])}, "nowhere"),
    ],
)
def test_bad_settings_are_named(options, named):
    with pytest.raises(InputError, match=named):
        discover(problem(0, 100)[1], **options)
