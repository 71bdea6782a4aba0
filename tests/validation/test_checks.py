from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from bang_core import InputError, Knowledge, MixedGraph, check_assumptions, discover, discover_oracle
from bang_core.simulation.model import random_model, simulate
from tests.discovery.cases import NON_ANCESTRAL, problem
from tests.validation.cases import chain, with_graph


def checked(frame, **options):
    return check_assumptions(discover(frame, refine=False, **options), frame)


def statuses(checks):
    return {finding.check: finding.status for finding in checks.findings}


def test_data_that_meet_the_assumptions_pass():
    assert set(statuses(checked(chain())).values()) == {"passed"}


@pytest.mark.parametrize(("errors", "status"), [("gaussian", "failed"), ("gamma", "passed")])
def test_the_gaussian_warning_fires_on_gaussian_samples_only(errors, status):
    found = [checked(problem(seed, errors=errors, size=(4, 3, 2))[1])["non_gaussian"] for seed in range(10)]
    assert {finding.status for finding in found} == {status}
    assert ("directions cannot be trusted" in found[0].headline) == (status == "failed")


@pytest.mark.parametrize(("n_gaussian", "status"), [(1, "passed"), (2, "caution"), (3, "failed")])
def test_one_gaussian_error_is_harmless(n_gaussian, status):
    random = np.random.default_rng(1)
    values = np.hstack(
        [random.normal(size=(500, n_gaussian)), random.exponential(size=(500, 5 - n_gaussian))]
    )
    assert checked(values)["non_gaussian"].status == status


def test_a_significant_but_slight_departure_is_a_caution():
    values = np.random.default_rng(2).gamma(100, size=(20_000, 2))
    assert "mildly" in checked(values)["non_gaussian"].headline


@pytest.mark.parametrize(("moment", "status"), [(3, "caution"), (4, "passed")])
def test_third_moments_need_skew(moment, status):
    values = np.random.default_rng(3).uniform(size=(800, 3))
    assert checked(values, moment=moment)["non_gaussian"].status == status


def test_a_reversed_arrow_leaves_dependence_and_is_named():
    frame = chain()[["a", "b"]]
    checks = check_assumptions(with_graph(frame, MixedGraph("ab", [("b", "a")])), frame)
    assert checks["fit"].status == "caution"
    assert "'a' with 'b'" in checks["fit"].detail


@pytest.mark.parametrize("kind", ["directed", "bidirected"])
def test_a_curved_effect_is_found_under_either_kind_of_edge(kind):
    x, noise = np.random.default_rng(4).uniform(-2, 2, size=(2, 800))
    frame = pd.DataFrame({"x": x, "y": x + x**2 + noise})
    checks = check_assumptions(with_graph(frame, MixedGraph("xy", **{kind: [("x", "y")]})), frame)
    assert checks["linear"].status == "caution"
    assert checks.curvature[["source", "target"]].to_numpy().tolist() == [["x", "y"]]


def test_confounding_is_not_mistaken_for_a_curve():
    frame = simulate(random_model(NON_ANCESTRAL, seed=5), 3000, seed=5)
    assert check_assumptions(with_graph(frame, NON_ANCESTRAL), frame)["linear"].status == "passed"


def test_one_hidden_cause_of_everything_is_explained_and_nothing_passes_untested():
    hidden, *own = np.random.default_rng(6).exponential(size=(5, 3000))
    frame = pd.DataFrame(np.transpose(own + hidden), columns=list("abcd"))
    result = with_graph(frame, MixedGraph("abcd", bidirected=combinations("abcd", 2)))
    found = statuses(check_assumptions(result, frame))
    assert found == {
        "non_gaussian": "passed",
        "fit": "untested",
        "linear": "untested",
        "confounding": "caution",
    }


def test_two_valued_variables_give_finite_measurements():
    random = np.random.default_rng(7)
    switch = random.integers(2, size=300).astype(float)
    frame = pd.DataFrame({"x": switch, "y": switch + random.exponential(size=300)})
    checks = check_assumptions(with_graph(frame, MixedGraph("xy", [("x", "y")])), frame)
    assert checks.curvature[["gain", "p_value"]].to_numpy().tolist() == [[0, 1]]


def test_extra_columns_and_incomplete_rows_are_handled_as_discovery_did():
    frame = chain().assign(site="north")
    frame.loc[3, "a"] = np.nan
    result = discover(frame, refine=False)
    assert len(check_assumptions(result, frame.assign(other=np.nan)).residuals) == 1199


def test_other_data_and_the_oracle_are_refused():
    result = discover(chain(), refine=False)
    with pytest.raises(InputError, match="not the data"):
        check_assumptions(result, chain(seed=1))
    with pytest.raises(InputError, match="no column named 'c'"):
        check_assumptions(result, chain()[["a", "b"]])
    with pytest.raises(InputError, match="oracle"):
        check_assumptions(discover_oracle(result.graph), chain())


@pytest.mark.parametrize(
    ("check", "doubt"), [("fit", "missing or reversed"), ("linear", "turn an arrow around")]
)
def test_a_check_doubts_a_link_only_if_it_is_not_firm(check, doubt):
    x, noise = np.random.default_rng(4).uniform(-2, 2, size=(2, 800))
    frame = pd.DataFrame({"x": x, "y": x + x**2 + noise})
    result = with_graph(frame, MixedGraph("xy", [("x", "y")]))
    for kind in ("firm", "tentative"):
        ratings = pd.DataFrame([{"first": "x", "second": "y", "kind": kind}])
        found = check_assumptions(result, frame, edge_confidence=ratings)[check]
        assert found.status == "caution" and "'x' with 'y'" in found.detail
        assert (doubt in found.detail) == (kind != "firm")


def test_an_assigned_cause_stays_firm_under_gaussian_noise_and_no_check_fails():
    x, noise = np.random.default_rng(0).normal(size=(2, 600))
    frame = pd.DataFrame({"x": x, "y": x + noise})
    result = discover(frame, knowledge=Knowledge(assigned=["x"]))
    assert result.firm_graph.directed == (("x", "y"),)
    assert check_assumptions(result, frame)["non_gaussian"].status == "caution"
