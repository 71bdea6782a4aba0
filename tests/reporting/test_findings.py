import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from bang_core import (
    Knowledge,
    MixedGraph,
    discover,
    discover_oracle,
    effect_intervals,
    load_result,
    save_result,
    select_columns,
)
from bang_core.base.wording import percent
from bang_core.discovery.record.confidence import confidence_table
from bang_core.effects.sizes import Size
from bang_core.graph.drawing.styles import draw
from bang_core.graph.drawing.svg import drawing_to_svg
from bang_core.graph.formats.tikz import drawing_to_tikz
from bang_core.results.delayed import DelayedFinding
from bang_core.results.finding import EdgeFinding
from bang_core.results.findings import explained_away, finding_styles, overview
from bang_core.tables.design.study_design import TwoValued

GRAPH = MixedGraph("abcd", [("b", "a"), ("b", "c")], [("c", "d")])
CAUSAL = re.compile("raises|lowers|affects|(?<!Perhaps they )share a hidden|hidden common")


@pytest.fixture(scope="module")
def result():
    return discover_oracle(GRAPH, weights={("b", "a"): -0.7, ("b", "c"): 0.8})


def rated(*kinds):
    pairs = [("a", "b", "<-", "->"), ("b", "c", "->", "<->"), ("c", "d", "<->", "none")]
    chance = {"firm": 0.95, "tentative": 0.6, "linked": 0.3}
    rows = [(*pair, chance[kind], 0.99, kind) for pair, kind in zip(pairs, kinds, strict=True)]
    columns = ["first", "second", "relation", "runner_up", "confidence", "linked", "kind"]
    return pd.DataFrame(rows, columns=columns)


def test_findings_come_firm_ones_first_then_the_clear_ones_and_read_from_cause_to_effect(result):
    found = result.links(rated("firm", "linked", "tentative"))
    assert [each.sentence() for each in found] == [
        "b lowers a",
        "c is 0.800 higher for each unit more of b. We cannot tell how they are linked",
        "c and d are linked. Perhaps they share a hidden cause",
    ]
    assert found[0].runner_up == "<-"
    assert overview(found) == "Found 3 links: 1 firm, 1 tentative and 1 of unknown kind."


@pytest.mark.parametrize(
    ("chances", "sentence"),
    [
        ([0.4, 0.35, 0.25, 0], "We cannot tell how they are linked"),
        ([0.1, 0.45, 0.25, 0.2], "We cannot tell how they are linked"),
        ([0.4, 0.55, 0.05, 0], "Perhaps a → b"),
    ],
)
def test_a_direction_that_is_probably_wrong_is_not_shown(chances, sentence):
    found = discover_oracle(MixedGraph("ab", [("a", "b")]), weights={("a", "b"): 0.5})
    (finding,) = found.links(confidence_table(found.graph, np.tile(chances, (2, 2, 1))))
    assert finding.sentence() == f"b is 0.500 higher for each unit more of a. {sentence}"
    assert ("arrow" in finding.sureness) == (chances[1] > 0.5)


@pytest.mark.parametrize("kind", ["firm", "tentative", "linked"])
def test_only_firm_findings_speak_of_causes_in_words_or_in_the_figure(result, kind):
    found = result.links(rated(kind, kind, kind))
    figure = drawing_to_svg(draw(GRAPH, edges=finding_styles(found)))
    for text in [*(each.sentence() for each in found), figure]:
        assert bool(CAUSAL.search(text)) == (kind == "firm")
    assert ("<polygon" in figure) == (kind != "linked")
    tikz = drawing_to_tikz(draw(GRAPH, edges=finding_styles(found)))
    assert tikz.count("draw[dotted") == 3 * (kind == "linked")


def test_an_effect_on_two_labels_is_a_change_in_a_chance():
    rng = np.random.default_rng(0)
    dose = rng.exponential(size=800)
    frame = pd.DataFrame({"dose": dose, "died": np.where(dose + rng.normal(size=800) > 1.5, "yes", "no")})
    known = Knowledge(tiers=[["dose"], ["died"]], unconfounded=[("dose", "died")])
    found = discover(frame, knowledge=known)
    (finding,) = found.links()
    assert finding.sentence().startswith("dose raises the chance that died is yes")
    (undirected,) = found.links(found.chances.assign(kind="linked"))
    assert re.match(r"the chance that died is yes is [\d.]+ points higher", undirected.sentence())


@pytest.mark.parametrize("assigned", [(), ("sex",)])
@pytest.mark.parametrize("taken", [lambda frame: frame, select_columns])
@pytest.mark.parametrize(
    ("taller", "shorter", "words"),
    [
        ("male", "female", "male rather than female raises"),
        ("boy", "girl", "girl rather than boy lowers"),
        (1, 2, "2 rather than 1 lowers"),
    ],
)
def test_a_two_valued_cause_names_its_values_as_written(tmp_path, assigned, taken, taller, shorter, words):
    rng = np.random.default_rng(0)
    is_taller = rng.random(400) < 0.5
    height = 160 + 12 * is_taller + rng.exponential(6, 400)
    frame = pd.DataFrame({"sex": np.where(is_taller, taller, shorter), "height": height})
    known = Knowledge(required=[("sex", "height")], assigned=assigned)
    save_result(discover(taken(frame), knowledge=known), tmp_path / "result.json")
    (finding,) = load_result(tmp_path / "result.json").links()
    assert finding.sentence().startswith(f"sex being {words} height")


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ("a", "b is 0.250 lower where a is yes rather than no"),
        ("b", "the chance that b is yes is 25 points lower for each unit more of a"),
        ("ab", "the chance that b is yes is 25 points lower where a is yes rather than no"),
    ],
)
def test_a_tentative_finding_names_two_values_with_no_causal_verb(columns, words):
    given = {
        "size": Size("a", "b", effect=-0.25),
        "two_valued": tuple(TwoValued(name, "no", "yes") for name in columns),
    }
    assert EdgeFinding("a", "->", "b", "tentative", **given).sentence() == f"{words}. Perhaps a → b"
    delayed = DelayedFinding("a", "~>", "b", "tentative", delay="2 days", **given)
    assert "2 days" in delayed.sentence() and "is yes" in delayed.sentence()
    assert not CAUSAL.search(delayed.sentence())


@pytest.mark.parametrize(
    ("has_sign", "words", "label"),
    [(True, "raises b on average (a curve)", "+0.90"), (False, "affects b along a curve", "curve")],
)
def test_a_curve_that_turns_has_no_sign_in_words_or_picture(has_sign, words, label):
    finding = EdgeFinding(
        "a",
        "->",
        "b",
        "firm",
        size=Size("a", "b", effect=2, standardized=0.9, turns=not has_sign),
        curved=True,
    )
    assert (finding.sentence(), finding.style().label) == (f"a {words}", label)


def test_an_effect_against_the_plain_correlation_says_what_is_held_fixed():
    size = Size("a", "b", effect=1, held=("c",))
    plain, masked = (EdgeFinding("a", "->", "b", "firm", size=size, correlation=r) for r in (0.42, -0.42))
    assert "holding c fixed" in replace(masked, kind="tentative").sentence()
    assert masked.sentence() == f"{plain.sentence()}, holding the others fixed"


@pytest.mark.parametrize(("doubtful", "words"), [("tentative", "b affects a"), ("firm", "b lowers a")])
def test_a_firm_arrow_has_no_sign_that_hangs_on_a_doubtful_one(doubtful, words):
    weights = {("b", "a"): -0.3, ("b", "c"): 1.0, ("c", "a"): 1.0}
    result = discover_oracle(MixedGraph("abc", weights), weights=weights)
    rows = [(*pair, "->", doubtful if pair == ("c", "a") else "firm", "none") for pair in weights]
    ratings = pd.DataFrame(rows, columns=["first", "second", "relation", "kind", "runner_up"])
    (finding,) = (each for each in result.links(ratings) if each.pair == ("b", "a"))
    assert finding.sentence().removesuffix(", holding the others fixed") == words
    assert finding.has_size == bool(finding.style().label) == (doubtful == "firm")


def test_a_chance_is_never_rounded_up_to_firm_or_certain():
    assert [percent(chance) for chance in (0.797, 0.8, 1.0)] == ["79%", "80%", "99%"]


@pytest.mark.parametrize("direct", [0, 0.5])
def test_an_effect_that_chance_could_turn_round_is_given_no_sign(direct):
    dose, early, late = np.random.default_rng(3).exponential(size=(3, 400))
    frame = pd.DataFrame({"dose": dose, "early": early - dose, "late": late + early - dose + direct * dose})
    result = discover(
        frame, knowledge=Knowledge(required=[("dose", "early"), ("early", "late"), ("dose", "late")])
    )
    (finding,) = (each for each in result.links() if each.pair == ("dose", "late"))
    interval = effect_intervals(result, frame).query("kind == 'direct'").set_index(["source", "target"])
    assert (interval.lower["dose", "late"] < 0 < interval.upper["dose", "late"]) == (direct == 0)
    assert ("sign of its direct effect is unclear" in finding.sentence()) == (direct == 0)
    assert ("raises" in finding.sentence()) == (direct > 0)
    assert ("no clear sign" in replace(finding, kind="tentative").sentence()) == (direct == 0)


def test_a_findings_figures_are_in_the_units_of_its_sentence():
    size = Size("sex", "dead", effect=0.1, lower=0.05, upper=0.15)
    values = TwoValued("sex", "f", "m", 1), TwoValued("dead", "no", "yes", 1)
    firm = EdgeFinding("sex", "->", "dead", "firm", size=size, two_valued=values)
    assert firm.figures() == "10.0 points (5.00 to 15.0)"
    doubted = replace(firm, kind="tentative", confidence=0.6, linked=0.6)
    assert doubted.figures() == "interval 5.00 to 15.0"
    assert (
        not doubted.style().faded
        and replace(doubted, size=replace(size, lower=0.01, upper=0.19)).style().faded
    )


def test_a_correlation_that_a_common_cause_explains_is_told():
    age, *noise = np.random.default_rng(0).exponential(size=(4, 2000))
    frame = pd.DataFrame({"age": age, "grey": age + noise[0], "frail": age + noise[1], "luck": noise[2]})
    assert explained_away(discover(frame)) == [
        "grey and frail are correlated, but show no clear link with age held fixed."
    ]
