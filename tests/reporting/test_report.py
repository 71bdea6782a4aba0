import html
import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest

from bang_core import InputError, Knowledge, bootstrap, discover, discover_oracle, html_report, load_result
from bang_core.cli import main
from bang_core.reporting.plots.checks import support_styles
from bang_core.reporting.tables import effects_table
from tests.validation.cases import chain


def command_in(report):
    return shlex.split(html.unescape(re.search(r'<pre id="command">(.*?)</pre>', report, re.DOTALL)[1]))[1:]


def visible(report):
    return re.sub(r"<script.*?</script>", "", report, flags=re.DOTALL)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame = chain(400, names=["-rain, mm", "soil's N", "c"]).assign(site=np.arange(400) % 20)
    frame.to_csv("my data.csv", index=False)
    return tmp_path


def test_the_reports_command_reproduces_the_report(folder, capsys):
    (folder / "known.txt").write_text('addtemporal\n1 "-rain, mm" site\n2 c\nrequiredirect\n"soil\'s N" c')
    flags = "--knowledge known.txt --group site --bootstrap 3 --seed 4 --levels 0.1 --confidence 0.9"
    flags += " --alpha 0.02 --max-tests none --no-refine --workers 1 --report first.html"
    assert main(["discover", "my data.csv", *flags.split()]) == 0
    printed = capsys.readouterr()
    assert "knowledge about 'site' is not used" in printed.err
    assert all(title in printed.out for title in ("90% intervals", "Bootstrap (3)", "Test levels"))
    first = (folder / "first.html").read_text(encoding="utf-8")
    assert "3 random halves of the 20 groups" in first
    (folder / "known.txt").unlink()
    assert main([*command_in(first), "--workers", "1"]) == 0
    assert (folder / "report.html").read_text(encoding="utf-8") == first


def test_json_carries_the_assessment_and_still_opens(folder, capsys):
    flags = ["--group", "site", "--bootstrap", "2", "--levels", "0.1", "--workers", "1", "--format", "json"]
    assert main(["discover", "my data.csv", "--no-refine", "--require", "c,soil's N", *flags]) == 0
    text = capsys.readouterr().out
    saved = json.loads(text)
    assert ["c", "soil's N"] in saved["graph"]["directed"]
    assert [check["check"] for check in saved["checks"]] == ["non_gaussian", "fit", "linear", "confounding"]
    assert saved["intervals"][0]["lower"] < saved["effects"][0]["effect"] < saved["intervals"][0]["upper"]
    assert (len(saved["bootstrap"]["table"]), len(saved["levels"])) == (3, 6)
    assert "95% confidence intervals" in html_report(load_result(text.encode()))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--forbid c", "--forbid takes two different names"),
        ("--tier c,rain", "No analysed variable is named 'rain'"),
        ("--require c,site --forbid c,site", "both required and forbidden"),
        ("--knowledge absent.txt", "File not found"),
        ("--group sight", "no column 'sight'"),
        ("--bootstrap 0", "number of resamples"),
        ("--levels 2", "between 0 and 1"),
        ("--workers 0", "number of workers"),
        ("--report absent/report.html", "does not exist"),
        ("--report same --output same", "same place"),
    ],
)
def test_bad_flags_exit_with_the_cause(folder, capsys, flags, message):
    assert main(["discover", "my data.csv", *flags.split()]) == 2
    assert message in capsys.readouterr().err


def test_gaussian_data_are_warned_of_first(folder, capsys):
    a, b = np.random.default_rng(0).normal(size=(2, 500))
    pd.DataFrame({"a": a, "b": a + b}).to_csv("normal.csv", index=False)
    assert main(["discover", "normal.csv", "--report", "report.html"]) == 0
    assert "WARNING: The directions cannot be trusted" in capsys.readouterr().err
    report = visible((folder / "report.html").read_text(encoding="utf-8"))
    assert report.index("The directions cannot be trusted") < report.index("<svg")


def test_a_report_under_the_oracle_has_effects_and_no_command():
    report = html_report(discover_oracle(discover(chain(), refine=False).graph))
    assert "Total effect" in report
    assert "bang discover" not in report


def test_a_bootstrap_of_another_result_is_refused():
    frame = chain(300)
    other = discover(frame, refine=False, knowledge=Knowledge(required=[("c", "a")]))
    with pytest.raises(InputError, match="another result"):
        html_report(discover(frame, refine=False), frame, bootstrap=bootstrap(other, frame, 1))


@pytest.mark.parametrize(
    ("values", "text"),
    [
        ((0.31789, 0.3012, 0.3346), "0.318 (0.301 to 0.335)"),
        ((12345.6, 12000.2, 12691.0), "12,346 (12,000 to 12,691)"),
        ((2.0000123, 2.0000101, 2.0000145), "2.0000123 (2.0000101 to 2.0000145)"),
        ((3.14e-12, 2.9e-12, 3.38e-12), "3.14e-12 (2.90e-12 to 3.38e-12)"),
    ],
)
def test_an_interval_keeps_the_digits_that_matter(values, text):
    table = pd.DataFrame(
        [("a", "b", "total", *values)], columns=["source", "target", "kind", "effect", "lower", "upper"]
    )
    assert effects_table(table.assign(level="")).to_numpy().tolist() == [["a", "b", "none", text]]


def test_the_threshold_picks_the_edges_drawn():
    row = {"first": "a", "second": "b", "relation": "->", "forward": 0.6, "backward": 0.3, "bidirected": 0.1}
    styles = support_styles(pd.DataFrame([row]), 0.3)
    assert {edge: style.label for edge, style in styles.items()} == {
        ("a", "->", "b"): "60%",
        ("b", "->", "a"): "(30%)",
    }


def test_extreme_units_stay_finite():
    frame = chain(300) * [1e160, 1e150, 1e-100]
    report = visible(html_report(discover(frame, refine=False), frame))
    assert "e+160" in report
    assert not re.search(r"\b(nan|inf)\b", report)


def test_a_graph_too_large_to_draw_is_listed():
    hidden, *own = np.random.default_rng(0).exponential(size=(23, 1000))
    result = discover(np.transpose(own + 2 * hidden), refine=False, alpha=0.5, max_tests=1)
    report = html_report(result)
    assert "<svg" not in report
    assert report.count("Perhaps they share a hidden cause") == len(result.graph.bidirected) > 200
