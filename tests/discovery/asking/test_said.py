import re
import shlex

import numpy as np
import pandas as pd
import pytest

from bang_core import Knowledge, discover, html_report, load_result, next_questions
from bang_core.cli import main
from bang_core.discovery.asking.disputes import find_disputes, untold_run
from bang_core.results.export import export_findings
from bang_core.results.extras import extras_from_json
from bang_core.results.finding import EdgeFinding
from bang_core.ui.asking.changes import changes_between, describe_changes, lit
from tests.discovery.asking.cases import bell_shaped, plain_arrow

RIGHT, WRONG = (Knowledge(forbidden=[edge]) for edge in [("grass", "rain"), ("rain", "grass")])


def test_only_what_rests_on_an_answer_is_marked_in_words_and_in_every_picture():
    frame = bell_shaped()[["rain", "soil", "wind", "waves"]]
    result = discover(frame, knowledge=Knowledge(forbidden=[("soil", "rain")]))
    findings = result.links()
    assert len(findings) == 2
    assert [each.pair for each in findings if "direction from you" in each.sentence()] == [("rain", "soil")]
    assert "direction from you" in result.summary()
    marks = {
        format: export_findings(result.nodes, findings, format) for format in ("svg", "tikz", "dot", "gml")
    }
    assert [marks[format].text.count("†") for format in marks] == [2, 1, 1, 0]
    assert "cannot mark the 1 link resting on what you said" in " ".join(marks["gml"].notices)


def test_the_data_dispute_a_wrong_answer_and_not_a_right_one():
    frame = plain_arrow()
    assert find_disputes(discover(frame, knowledge=RIGHT), frame) == ()
    result = discover(frame, knowledge=WRONG)
    (dispute,) = find_disputes(result, frame)
    alone = discover(frame).chances.iloc[0]
    assert tuple(vars(dispute).values()) == ("rain", "grass", "->", alone.confidence, "")
    report = html_report(result, frame)
    assert "The data disagree with what you said: by themselves they give rain → grass" in report
    assert "You said that rain cannot directly change grass." in report


def test_the_untold_run_is_the_one_that_would_have_been_made_without_the_knowledge():
    frame = plain_arrow(300).assign(site=np.arange(300) % 10, wind=lambda rows: np.exp(3 * rows.wind))
    frame.loc[:20, "grass"], frame.loc[50, "rain"] = np.nan, 900
    again = untold_run(discover(frame, groups="site", knowledge=RIGHT), frame)
    assert again.judgement == discover(frame, groups="site").judgement


def test_the_commands_flags_answer_its_questions(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    frame = bell_shaped().iloc[:, 2:].add_suffix(", it's")
    frame.to_csv("table.csv", index=False)
    assert main(["discover", "table.csv"]) == 0
    out = capsys.readouterr().out
    top = next_questions(discover(frame), frame).head(3)[["first", "second"]].to_numpy().tolist()
    assert [list(pair) for pair in re.findall(r"\d\. Could (.*?) change (.*?), or ", out)] == top

    flags = shlex.split(re.findall(r" (--forbid .*)", out)[0])
    assert main(["discover", "table.csv", *flags, "--output", "result.json"]) == 0
    assert load_result("result.json").settings.knowledge == Knowledge(forbidden=[top[0][::-1]])


def test_the_command_warns_of_a_dispute_and_saves_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    plain_arrow().to_csv("table.csv", index=False)
    assert main(["discover", "table.csv", "--forbid", "rain,grass", "--output", "result.json"]) == 0
    assert "warning: The data disagree with what you said" in capsys.readouterr().err
    (dispute,) = extras_from_json((tmp_path / "result.json").read_bytes())[0].disputes.value
    assert (dispute.first, dispute.second) == ("rain", "grass")


def finding(text):
    return [EdgeFinding(*text.split())] if text else []


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        ("a -> b tentative", "a -> b tentative", "no link changed"),
        ("a -> b linked", "b -> a linked", "no link changed"),
        ("a -> b tentative", "a -> b firm", "1 link became firm"),
        ("a -> b tentative", "b -> a firm", "1 link turned round"),
        ("a -> b linked", "b -> a firm", "1 link got a direction"),
        ("a -> b firm", "a <-> b firm", "1 link became a hidden cause"),
        ("a -> b firm", "a -> b linked", "1 link became unclear"),
        ("a -> b firm", "", "1 link went"),
        ("", "a ~> b firm", "1 link appeared"),
    ],
)
def test_a_change_is_named_and_lit(before, after, words):
    changes = changes_between(finding(before), finding(after))
    assert describe_changes(changes) == words
    styles, legend = lit({each.key: each.style() for each in finding(after)}, changes)
    assert [style.lit for style in styles.values()] == [bool(legend)] == [words != "no link changed"]


def sensors(seed, n_rows=1000):
    """Six readings of three lamps. The first two readings also share their noise."""
    random = np.random.default_rng(seed)
    lamps = random.uniform(0, 1, (3, n_rows))
    light, noise = random.uniform(0.5, 2, (6, 3)) @ lamps, random.normal(size=(6, n_rows))
    noise[:2] += 2 * random.normal(size=n_rows)
    return pd.DataFrame(np.vstack([lamps, light * (1 + 0.04 * noise)]).T, columns=list("rgbuvwxyz"))


def test_an_answer_of_neither_does_not_spread_hidden_causes_to_other_pairs():
    neither = Knowledge(forbidden=[("u", "v"), ("v", "u")])
    results = [discover(sensors(seed), knowledge=neither) for seed in range(8)]
    assert sum(len(set(result.graph.bidirected) - {("u", "v")}) for result in results) <= 2
    for result in results:
        said = {each.witness: each for each in result.judgement.testimonies}
        for witness in (said["flexible"], said["gaussian"]):
            assert {"u", "v"} in map(set, witness.links) and {"u", "v"} not in map(set, witness.arrows)


def test_a_linked_pair_of_which_neither_could_change_the_other_shares_a_hidden_cause():
    result = discover(bell_shaped(), knowledge=Knowledge(forbidden=[("wind", "waves"), ("waves", "wind")]))
    assert result.graph.relation("wind", "waves") == "<->"
