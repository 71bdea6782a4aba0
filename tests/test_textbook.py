"""Well-known tables give their published answers."""

import pytest

from bang_core import Knowledge, MixedGraph, assess_graph, discover, estimate_effect, suggest_hidden
from tests.support import known_table


def textbook(name):
    return known_table(f"textbook/{name}.csv")


def causes_of(target, *causes):
    return MixedGraph([*causes, target], [(cause, target) for cause in causes])


def measured_by(sets, arrows=(), arcs=()):
    loadings = [(name, item) for name, items in sets.items() for item in items]
    return MixedGraph([*sets, *(item for _, item in loadings)], [*loadings, *arrows], arcs)


@pytest.mark.parametrize(
    ("name", "assigned", "outcome", "roles", "changes"),
    [
        ("kiwishade", ["shade"], "yield", {}, [3.03, -10.28, -7.43]),
        ("npk", ["N", "P", "K"], "yield", {}, [5.62]),
        ("anorexia", ["Treat"], "Postwt", {"adjust": "Prewt"}, [4.10, 8.66]),
        ("sleepstudy", ["Days"], "Reaction", {"groups": "Subject"}, None),
    ],
)
def test_an_experiment_gives_its_contrasts(name, assigned, outcome, roles, changes):
    result = discover(textbook(name), outcomes=outcome, knowledge=Knowledge(assigned=assigned), **roles)
    rows = result.assigned_effects[result.assigned_effects.treatment == assigned[0]]
    if changes:
        assert sorted(rows.change) == pytest.approx(sorted(changes), abs=0.01)
    else:
        assert rows[["change", "lower", "upper"]].iloc[0].tolist() == pytest.approx(
            [10.47, 7.21, 13.73], abs=0.02
        )


def test_none_is_a_label_and_the_reference():
    flies = textbook("FruitFlies")[["Treatment", "Longevity"]]
    rows = discover(flies, knowledge=Knowledge(assigned=["Treatment"])).assigned_effects.set_index("level")
    assert (rows.reference["8 virgin"], round(rows.change["8 virgin"], 2)) == ("none", -24.84)


def test_a_trial_with_censored_times_gives_its_hazard_ratio():
    frame = textbook("veteran")[["trt", "time", "status"]]
    answer = estimate_effect(causes_of("time", "trt"), frame, "trt", "time", assigned="trt", event="status")
    assert answer.ratio == pytest.approx((1.02, 0.71, 1.45), abs=0.03)


def test_a_code_for_race_is_compared_by_level():
    graph = causes_of("bwt", "age", "lwt", "race", "smoke", "ht", "ui")
    paths = assess_graph(graph, textbook("birthwt")).paths
    assert paths[paths.source.isin(["race", "smoke"])].coefficient.round().tolist() == [-491, -357, -361]


def test_age_turns_smokings_odds_ratio_round():
    paths = assess_graph(causes_of("outcome", "smoker", "age"), textbook("Whickham")).paths
    assert round(paths.set_index("source").ratio["smoker"], 2) == 1.23


def test_males_are_heavier_given_their_species():
    paths = assess_graph(causes_of("body_mass_g", "sex", "species"), textbook("penguins")).paths
    assert round(paths[paths.source == "sex"].coefficient.item()) == 668


def test_claims_between_variables_without_causes_are_not_in_c():
    rich = causes_of("rich", "distance", "abiotic", "hetero", "firesev")
    graph = MixedGraph([*rich.nodes, "age"], [*rich.directed, ("age", "firesev")])
    verdict = assess_graph(graph, known_table("effects/keeley.csv"))
    assert (round(verdict.fisher_c, 1), verdict.df) == (11.1, 8)


def test_five_traits_are_suggested():
    sets = suggest_hidden(textbook("bfi"))
    assert sorted(sets) == [tuple(f"{trait}{number}" for number in range(1, 6)) for trait in "ACENO"]


def test_three_abilities_fit_far_better_than_one():
    frame = textbook("abilities")
    sets = dict(zip("abc", map(tuple, frame.columns.to_numpy().reshape(3, 3)), strict=True))
    assert set(suggest_hidden(frame)) == set(sets.values())
    three = assess_graph(measured_by(sets, arcs=[("a", "b"), ("a", "c"), ("b", "c")]), frame).measurement
    one = assess_graph(measured_by({"g": frame.columns}), frame).measurement
    assert (round(three.chi_squared, 1), three.df, three.fits) == (85.2, 24, True)
    assert (round(one.chi_squared, 1), one.df, one.fits) == (311.9, 27, False)


def test_industry_and_democracy_are_linked():
    sets = {
        "industry": ["x1", "x2", "x3"],
        "early": ["y1", "y2", "y3", "y4"],
        "late": ["y5", "y6", "y7", "y8"],
    }
    known = Knowledge([[name] for name in sets], hidden=sets)
    assert {("industry", "early"), ("early", "late")} <= set(
        discover(textbook("Bollen"), knowledge=known).graph.directed
    )
