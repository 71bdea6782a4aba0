"""The command, the report and `Result.summary` claim no more than the confidence allows."""

import html
import json
import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from bang_core import (
    InputError,
    Knowledge,
    MixedGraph,
    check_assumptions,
    discover,
    discover_oracle,
    edge_confidence,
    estimate_effect,
    html_report,
)
from bang_core.base.resources import APP_DIR
from bang_core.cli import main
from bang_core.reporting.tables import rated_effects_table
from bang_core.results import track_record
from bang_core.results.finding import EdgeFinding
from bang_core.tables.notes import Note
from tests.reporting.test_report import command_in, visible
from tests.validation.cases import chain

CAUSAL = re.compile(r"\b(raises|lowers|(?<!Perhaps they )share a hidden cause)\b")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    chain(600).to_csv("chain.csv", index=False)
    return tmp_path


def words(report):
    return html.unescape(re.sub(r"<[^>]*>", " ", visible(report)))


def test_a_summary_of_bang_alone_is_firm_only_with_the_data():
    frame = chain(600)
    result = discover(frame, refine=False)
    for text in (result.summary(frame), discover(frame).summary()):
        assert {"a raises b", "b lowers c"} <= set(re.findall(r"^  (.*) \(\d+% sure\)", text, re.M))
        assert text.count("A missing link is not proof of no effect.") == 1
    for text in (result.summary(), result._repr_svg_(), words(html_report(result))):
        assert not CAUSAL.search(text) and "not rated" in text.lower()
    assert "share a hidden cause" in discover_oracle(MixedGraph("ab", [], [("a", "b")])).summary()


def test_gaussian_data_get_no_causal_verb_anywhere(folder, capsys):
    a, b = np.random.default_rng(0).normal(size=(2, 500))
    frame = pd.DataFrame({"a": a, "b": a + b})
    frame.to_csv("normal.csv", index=False)
    assert main(["discover", "normal.csv", "--report", "report.html"]) == 0
    report = words((folder / "report.html").read_text(encoding="utf-8"))
    for text in (capsys.readouterr().out, report, discover(frame).summary(frame)):
        assert "none firm" in text and not CAUSAL.search(text)
    for check in check_assumptions(discover(frame), frame).findings:
        assert (report.count(check.headline), report.count(check.detail)) == (1, 1)


@pytest.mark.parametrize(
    ("flags", "rated"),
    [
        ("", True),
        ("--no-edge-confidence", True),
        ("--no-refine", False),
        ("--no-refine --edge-confidence", True),
    ],
)
def test_when_the_command_rates_the_edges(flags, rated, capsys):
    assert main(["discover", "chain.csv", "--format", "json", *flags.split()]) == 0
    assert ("edge_confidence" in json.loads(capsys.readouterr().out)) == rated


def test_the_track_record_is_the_benchmarks_and_is_said_once():
    manual = (APP_DIR / "docs" / "benchmarks.md").read_text(encoding="utf-8")
    right, firm, share = re.search(r"all of these.*?(\d+) of (\d+) \((\d+%)\)", manual).groups()
    result = discover(chain(300))
    for text in (track_record.records_for(result.links()), html.unescape(html_report(result))):
        assert text.count(f"{right} of {firm} firm arrows ({share}) were right") == 1


def test_the_worst_kind_counts_sets_that_stand_apart_from_the_total(monkeypatch):
    columns = ["name", "family", "left out", "firm arrows right", "firm arrows wrong"]
    sets = [("a1", "a", 0, 9, 0), ("a2", "a", 1, 0, 6), ("b1", "b", 0, 9, 2), ("c1", "c", 0, 0, 0)]
    rows = pd.DataFrame(sets, columns=columns).assign(kind="graph", method="ours")
    monkeypatch.setattr(track_record, "load_recording", lambda name: SimpleNamespace(rows=rows))
    text = track_record.track_record.__wrapped__()
    assert "18 of 20 firm arrows (90%)" in text and "worst kind only 9 of 15" in text


def test_bang_alone_has_no_firm_edge_to_keep(capsys):
    assert main(["discover", "chain.csv", "--no-refine", "--firm-only"]) == 2
    assert "Add --edge-confidence" in capsys.readouterr().err


def test_the_exported_figure_agrees_with_the_findings(capsys):
    assert main(["discover", "chain.csv", "--format", "svg"]) == 0
    figure = capsys.readouterr().out
    assert "firm direct effect" in figure and "Numbers are sizes in standard deviations" in figure


def test_a_trials_total_is_the_same_in_the_command_the_report_and_the_estimate(folder, capsys):
    random = np.random.default_rng(0)
    arm, (noise, other) = random.integers(2, size=400), random.exponential(size=(2, 400))
    frame = pd.DataFrame({"arm": arm, "early": arm + noise, "late": 2 * arm + noise + other})
    frame.to_csv("trial.csv", index=False)
    assert main(["discover", "trial.csv", "--assigned", "arm", "--report", "report.html"]) == 0
    answer = estimate_effect(discover(frame, knowledge=Knowledge(assigned=["arm"])), frame, "arm", "late")
    assert answer.lower < 2 < answer.upper
    for text in (capsys.readouterr().out, words((folder / "report.html").read_text(encoding="utf-8"))):
        assert answer.headline in text and "see above" in text


def test_the_report_names_the_columns_that_were_left_out():
    table = chain(300).assign(flat=1, spare=np.arange(300) % 7)
    frame = table.drop(columns="spare")
    listed = html_report(discover(frame), frame, table=table).split('id="left-out"')[1].split("</ul>")[0]
    assert [line.split(":")[0] for line in re.findall("<li>(.*?)</li>", listed)] == ["flat", "spare"]


@pytest.mark.parametrize(
    "flags",
    [
        "--group site --time day --adjust soil,depth --without wild,curves",
        "--group site --columns a,b --log a --adjust soil --no-edge-confidence",
        "--exclude depth --no-refine --edge-confidence --intervals likelihood",
        "",
    ],
)
def test_the_reports_command_gives_the_same_report(flags, folder):
    rows, random = np.arange(600), np.random.default_rng(1)
    frame = chain(600).assign(site=[f"s{row // 25}" for row in rows], day=rows % 25, depth=random.random(600))
    frame.assign(soil=random.choice(["peat", "clay", "sand"], 600)).to_csv("plots.csv", index=False)
    assert main(["discover", "plots.csv", *flags.split(), "--report", "first.html"]) == 0
    first = (folder / "first.html").read_text(encoding="utf-8")
    assert main(command_in(first)) == 0
    assert visible((folder / "report.html").read_text(encoding="utf-8")) == visible(first)
    assert words(first).count("Compared rows within each of the 24 groups") == ("--group" in flags)


def test_a_cap_is_told_in_plain_words_and_once():
    frame = chain(300)
    report = words(html_report(discover(frame, refine=False, max_tests=1), frame))
    assert report.count("cut the search short") == 1
    assert "max_tests" not in report


def test_a_cap_that_has_no_notice_takes_no_other_with_it():
    a, b, c = np.random.default_rng(0).uniform(-2, 2, size=(3, 800))
    table = pd.DataFrame({"a": a, "b": a + a**2 + b, "c": a**3 + c, "flat": 1})
    result = discover(table, max_tests=1)
    assert result.flexible and result.caps_reached
    assert "&#39;flat&#39;" in html_report(result) and "cap" not in " ".join(result.notices)


def test_a_report_without_the_data_keeps_the_saved_cautions():
    copies = Note("duplicates", "Some rows are copies.")
    assert words(html_report(discover(chain(300)), repairs=[copies])).count(copies.sentence) == 1


def test_the_confidence_of_another_result_is_refused():
    frame, other = chain(300), chain(300, names="cba")
    with pytest.raises(InputError, match="another result"):
        html_report(discover(frame), edge_confidence=edge_confidence(discover(other), other))


def test_an_effect_is_as_sure_as_the_weakest_arrow_on_its_paths():
    graph = MixedGraph("abc", [("a", "b"), ("b", "c")])
    findings = [EdgeFinding("a", "->", "b", "firm"), EdgeFinding("b", "->", "c", "tentative")]
    effects = pd.DataFrame(
        {"source": [*"aab"], "target": [*"bcc"], "kind": "total", "effect": 1.0, "level": ""}
    )
    table = rated_effects_table(effects, graph, findings)
    assert table["Weakest arrow"].tolist() == ["firm", "tentative", "tentative"]
    assert table["Finding"].tolist() == ["firm", "", "tentative"]
    unresolved = [findings[0], replace(findings[1], kind="linked")]
    assert rated_effects_table(effects, graph, unresolved)["Target"].tolist() == ["b"]
