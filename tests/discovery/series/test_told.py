"""Series from the file to the sentence: the command, the report and the exports."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from bang_core import MixedGraph, check_assumptions, discover, estimate_effect, html_report, read_table
from bang_core.base.resources import DATA_DIR
from bang_core.cli import main
from bang_core.effects.response_words import response_doubt
from bang_core.graph.files import parse_graph
from bang_core.results.export import export_findings
from bang_core.results.findings import finding_styles
from bang_core.results.track_record import records_for

RIVER = DATA_DIR / "examples" / "river.csv"
DELAYED = {("Rain", "Flow", 2), ("Turbidity", "Algae", 1), ("Temperature", "Algae", 3)}


@pytest.fixture(scope="module")
def result():
    return discover(read_table(RIVER), time="Date")


def noise(size, n_rows, seed=0):
    return np.random.default_rng(seed).exponential(size=(size, n_rows)) - 1


def export_result(result, format):
    return export_findings(result.nodes, result.findings(), format)


def test_the_example_gives_what_its_story_tells(result):
    assert (result.graph.directed, result.graph.bidirected) == ((("Flow", "Turbidity"),), ())
    assert {(arrow.source, arrow.target, arrow.lag) for arrow in result.delays.arrows} == DELAYED
    assert result.unconnected == ()


def test_the_summary_the_picture_and_the_report_give_the_delay(result):
    assert "Rain raises Flow after 2 days" in result.summary()
    picture = export_result(result, "svg").text
    assert "after 2 days" in picture and "firm delayed effect" in picture
    report = html_report(result)
    assert "Turbidity lowers Algae after 1 day" in report and "Delays of up to 12 days" in report


@pytest.mark.parametrize(
    ("lags", "label"),
    [
        ((1, 4), "after 1 and 4 steps"),
        ((2, 3, 4), "after 2 to 4 steps"),
        ((1, 2, 5), "3 delays, 1 to 5 steps"),
    ],
)
def test_one_arrow_in_the_picture_carries_all_of_a_pairs_delays(lags, label):
    x, y = noise(2, 800)
    frame = pd.DataFrame({"x": x, "y": y + sum(np.roll(x, lag) for lag in lags), "t": range(800)})
    (style,) = finding_styles(discover(frame, time="t").findings()).values()
    assert style.label == label
    assert sorted(int(each.split()[1]) for each in style.tooltip.split("; ")) == list(lags)


def test_an_export_holds_the_delays_or_says_that_it_cannot(result):
    edges = export_result(result, "edges").text
    assert "Rain,Flow,delayed,2" in edges
    reread = parse_graph(edges)
    assert reread.graph == result.graph and "Left out 3 delayed arrows" in reread.notices[-1]
    assert "after 2 days" in export_result(result, "tikz").text
    assert "leaves out 3 delayed effects" in export_result(result, "dagitty").notices[-1]


def test_the_commands_give_delays_and_the_response(capsys):
    assert main(["discover", str(RIVER), "--time", "Date"]) == 0
    printed = capsys.readouterr()
    assert "Delayed arrows (3)" in printed.out and "Rain raises Flow after 2 days" in printed.out
    assert "a yearly cycle" in printed.err and "--without seasons to undo" in printed.err
    assert main(["effect", str(RIVER), "Rain", "Flow", "--time", "Date", "--format", "json"]) == 0
    step = json.loads(capsys.readouterr().out)["response"][2]
    assert step["after"] == "2 days" and step["lower"] < 1.6 < step["upper"]


def test_the_report_on_an_effect_gives_the_response_and_says_which_part_is_within_a_step(tmp_path, capsys):
    (tmp_path / "graph.txt").write_text("dag { Rain; Flow }")
    options = ["--time", "Date", "--graph", str(tmp_path / "graph.txt"), "--report", str(tmp_path / "r.html")]
    assert main(["effect", str(RIVER), "Rain", "Flow", *options]) == 0
    printed, report = capsys.readouterr().out, (tmp_path / "r.html").read_text(encoding="utf-8")
    for text in (printed, report):
        assert text.index("Flow moves most after 2 days, by +1.") < text.index("Within one time step:")
        assert "no path in the graph" in text
    assert "is an impulse response" in report and "e-0" not in printed


def test_a_response_names_the_links_within_a_step_that_it_guesses():
    x, y = noise(2, 200)
    answer = estimate_effect(MixedGraph("xy", [("x", "y")]), pd.DataFrame({"x": x, "y": x + y}), "x", "y")
    assert response_doubt(answer) == response_doubt(replace(answer, firm={frozenset("xy")})) == ""
    assert response_doubt(replace(answer, firm=frozenset())).endswith("not firm: x — y.")


@pytest.mark.parametrize("spelling", ["%y-%m-%d", "%d%m%Y", "%m/%d/%y"])
def test_a_dated_file_with_gaps_keeps_its_order_and_its_one_link(spelling, tmp_path):
    days = pd.date_range("2000-01-01", "2007-12-31")
    a, b, c = lfilter([1], [1, -0.8], noise(3, len(days)))
    frame = pd.DataFrame({"date": days.strftime(spelling), "a": a, "b": b + 0.8 * a, "c": c})
    frame[days.month.isin([6, 7, 8])].to_csv(tmp_path / "summers.csv", index=False)
    found = discover(read_table(tmp_path / "summers.csv"), time="date")
    assert (found.graph.directed, found.graph.bidirected, len(found.delayed)) == ((("a", "b"),), (), 0)
    assert "broken at 7 gaps" in found.summary() and "sorted" not in found.summary()


def shared(kind, seed=0):
    steps = np.arange(600)
    shape = {"trend": steps / 80, "season": 2 * np.sin(steps * np.pi / 6), "panel": (steps % 10) ** 2 / 20}[
        kind
    ]
    frame = pd.DataFrame(dict(zip("ab", lfilter([1], [1, -0.4], noise(2, 600, seed)) + shape, strict=True)))
    if kind == "panel":
        return frame.assign(t=steps % 10, firm=steps // 10), {"time": "t", "groups": "firm"}
    return frame.assign(t=steps), {"time": "t"}


@pytest.mark.parametrize("kind", ["trend", "season", "panel"])
def test_what_is_only_shared_gives_no_edge_and_no_effect_until_it_is_left_in(kind):
    frame, roles = shared(kind)
    found = discover(frame, **roles)
    assert (found.graph.directed, found.graph.bidirected, len(found.delayed)) == ((), (), 0)
    graph = MixedGraph("ab", [("a", "b")])
    answer = estimate_effect(graph, frame, "a", "b", **roles)
    assert answer.lower < 0 < answer.upper
    assert (
        estimate_effect(graph, frame, "a", "b", **roles, without=["trends", "seasons"]).effect > answer.effect
    )


def test_the_time_may_be_adjusted_for_too():
    frame, roles = shared("panel")
    answer = estimate_effect(MixedGraph("ab", [("a", "b")]), frame, "a", "b", **roles, adjust="t")
    assert answer.lower < 0 < answer.upper


def test_the_advice_names_the_past_and_following_it_gives_the_effect():
    x, y = noise(2, 1000)
    x = lfilter([1], [1, -0.8], x)
    frame = pd.DataFrame({"x": x, "y": lfilter([1], [1, -0.7], y + 0.5 * x), "t": range(1000)})
    answer = estimate_effect(MixedGraph("xy", [("x", "y")]), frame, "x", "y", time="t")
    assert "the previous step of x and y" in answer.advice
    terms = pd.concat([frame.x, frame.x.shift(), frame.y.shift()], axis=1).assign(one=1)[1:]
    assert answer.effect == pytest.approx(np.linalg.lstsq(terms, frame.y[1:], rcond=None)[0][0], abs=0.01)
    assert answer.lower < 0.5 < answer.upper


def test_a_delayed_finding_is_not_doubted_for_gaussian_noise_and_has_its_own_track_record():
    x, y, z = np.random.default_rng(0).normal(size=(3, 600))
    frame = pd.DataFrame({"x": x, "y": y + np.roll(x, 2), "z": z, "t": range(600)})
    result = discover(frame, time="t")
    assert check_assumptions(result, frame)["non_gaussian"].status == "untested"
    (finding,) = result.findings(None)
    record = records_for([replace(finding, kind="firm")])
    assert "firm delayed arrows were right" in record and "firm arrows" not in record

    frame["z"] += x
    shapes = check_assumptions(discover(frame, time="t"), frame)["non_gaussian"]
    assert shapes.status != "passed" and "directions within a step" in shapes.headline
