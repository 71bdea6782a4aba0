"""The version1*.json files stand for what users have saved. Never regenerate them: they must keep opening."""

import json
import math
from contextlib import suppress
from pathlib import Path
from typing import get_args

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bang_core import (
    InputError,
    Knowledge,
    MixedGraph,
    Result,
    discover,
    discover_oracle,
    load_result,
    save_result,
)
from bang_core.discovery.record.steps import PairsScreened, Step, Treatment
from bang_core.results.saved import result_from_json, result_to_json
from tests.tables.reading.sample import chain

FOLDER = Path(__file__).parent
SAVED = (FOLDER / "version1.json").read_text(encoding="utf-8")
SAVED_ORACLE = (FOLDER / "version1_oracle.json").read_text(encoding="utf-8")


def strict(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def test_version_1_opens_with_every_type_of_step():
    result = load_result(FOLDER / "version1.json")
    chained = [("rain", "grass"), ("grass", "hares"), ("hares", "lynx é")]
    assert {type(step) for step in result.trace} == set(get_args(Step)) - {Treatment, PairsScreened}
    assert result.graph == MixedGraph(result.nodes, chained, [("rain", "frost")])
    assert result.bang_graph == MixedGraph(result.nodes, [*chained, ("rain", "frost")])
    assert result.effects["standardized"].tolist() == [0.625, 0.75, 0.5]
    assert result.settings.knowledge.forbids("grass", "rain")
    assert (result.n_rows, result.moment, result.dependence.threshold) == (1500, 3, 45)
    assert math.inf in [step.outcome.statistic for step in result.trace if hasattr(step, "outcome")]


def test_version_1_of_the_oracle_opens():
    result = load_result(FOLDER / "version1_oracle.json")
    assert result.graph == MixedGraph("abc", [("a", "b")], [("b", "c")])
    assert result.oracle.sources == (("a",), ("b",), ("c",), ("b", "c"))


def test_the_keys_of_version_1_are_still_written():
    before, now = strict(SAVED), strict(result_to_json(result_from_json(SAVED)))
    assert before.keys() <= now.keys()
    assert [now["settings"]["knowledge"].pop(key) for key in ("assigned", "hidden")] == [[], []]
    for old, new in zip(
        [before["settings"], *before["trace"]], [now["settings"], *now["trace"]], strict=True
    ):
        assert {key: new[key] for key in old} == old


@pytest.mark.parametrize(
    "run",
    [
        lambda: discover(chain(400)),
        lambda: discover(chain(200), test="hsic", max_tests=1, refine=False),
        lambda: discover(chain(20), moment=np.int64(6), max_set_size=None),
        lambda: discover(chain(200) * [1e-200, 1e200, 1], refine=False),
        lambda: discover(
            chain(200), knowledge=Knowledge([["hares"], ["rain"]], required=[("hares", "grass")])
        ),
        lambda: discover(chain(200).set_axis(['"', "</script>", "雨\n"], axis=1), refine=False),
        lambda: discover_oracle(MixedGraph("abc", [("a", "b"), ("b", "c")], [("a", "c"), ("a", "b")])),
        lambda: discover_oracle(MixedGraph("a")),
    ],
    ids=["default", "hsic", "tiny", "extreme units", "knowledge", "odd names", "oracle", "one node"],
)
def test_a_result_comes_back_equal(run, tmp_path):
    result, path = run(), tmp_path / "result.json"
    save_result(result, path)
    assert strict(path.read_bytes())["format_version"] == 2
    assert load_result(path) == result


def test_other_encodings_and_further_keys_are_accepted():
    result = result_from_json(SAVED)
    text = result_to_json(result, {"mine": {"score": np.float64("nan"), "counts": np.arange(2)}})
    assert strict(text)["mine"] == {"score": None, "counts": [0, 1]}
    assert load_result(text.encode("utf-16")) == result


def changed(path, value, text=SAVED):
    """The saved text with one value replaced. A step is addressed by its type."""
    document = holder = json.loads(text)
    for key in path[:-1]:
        by_type = isinstance(holder, list) and isinstance(key, str)
        holder = next(step for step in holder if step["type"] == key) if by_type else holder[key]
    holder[path[-1]] = value
    return json.dumps(document)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not a saved result"),
        (SAVED[:500], "cut short"),
        ("[" * 100_000, "not a saved result"),
        ("[1]", "no format_version"),
        ('{"format_version": 1, "graph": {"nodes": []}}', "a graph alone"),
        (changed(["format_version"], 3), "version '3'.*upgrade"),
        (changed(["graph", "bidirected"], []), "graph is not the one"),
        (changed(["bang_graph", "directed"], []), "graph is not the one"),
        (changed(["effects", 0, "source"], "frost"), "effects are not"),
        (changed(["effects"], []), "effects are not"),
        (changed(["scales"], [1, 1]), "one positive scale"),
        (changed(["correlation", 0, 1], -0.9), "correlation matrix"),
        (changed(["n_rows"], None), "number of rows"),
        (changed(["moment"], 99), "moment"),
        (changed(["settings", "alpha"], 2), "between 0 and 1"),
        (changed(["settings", "refine"], False), "no refinement"),
        (changed(["settings", "knowledge", "required"], [["rain", "moon"]]), "'moon'"),
        (changed(["trace", 0, "type"], "guessed"), "Step 1 has the unknown type 'guessed'"),
        (changed(["trace", "pair_tested", "other"], "moon"), r"Step \d+: it names 'moon'"),
        (changed(["trace", "pair_tested", "outcome", "p_value"], 1.5), "p-value"),
        (changed(["trace", "pair_tested", "passed"], "yes"), "Expected `bool`"),
        (changed(["trace", "parents_certified", "effects"], []), "effect for each edge"),
        (changed(["trace", "knowledge_applied", "parents"], ["lynx é"]), "cycle"),
        (changed(["oracle", "loadings"], [[1]], SAVED_ORACLE), "oracle's model"),
    ],
    ids=lambda value: value[:24] if len(value) < 60 else "",
)
def test_a_refusal_names_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        result_from_json(text)


def paths(value, path=()):
    children = (
        value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    )
    for key, child in children:
        yield (*path, key)
        yield from paths(child, (*path, key))


PLACES = [(text, path) for text in (SAVED, SAVED_ORACLE) for path in paths(json.loads(text))]
VALUES = st.recursive(
    st.sampled_from([None, True, 0, -1, 2, 10**400, 1e308, 5e-324, "", "rain", "hares", "a", "\ud800"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.just("type"), inner),
    max_leaves=4,
)


@settings(max_examples=300)
@given(st.integers(0, len(PLACES) - 1), VALUES)
def test_any_changed_value_gives_a_usable_result_or_an_input_error(place, value):
    text, path = PLACES[place]
    try:
        result = result_from_json(changed(path, value, text))
    except InputError:
        return
    assert all(np.isfinite(result.trace.state_at(index).effects).all() for index in result.trace.changes)
    assert result_from_json(result_to_json(result)) == result


@given(st.binary(max_size=60) | st.text(max_size=60))
def test_any_content_gives_a_result_or_an_input_error(content):
    with suppress(InputError):
        assert isinstance(result_from_json(content), Result)
