import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from bang_core.cli import main

ODD = "<b>voles</b>"


@pytest.fixture
def assess(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rain, a, b = np.random.default_rng(0).uniform(-1, 1, (3, 300))
    pd.DataFrame({"rain": rain, "grass": rain + a, ODD: 3 * rain + a + b}).to_csv("plots.csv", index=False)
    Path("graph").write_text(f'dag {{ rain -> grass; grass -> "{ODD}" }}', encoding="utf-8")

    def run(*words):
        assert main(["assess", "plots.csv", "graph", *words]) == 0
        return capsys.readouterr().out

    return run


def test_every_format_gives_the_same_test(assess):
    verdict = json.loads(assess("--format", "json"))
    (claim,) = verdict["claims"]
    assert claim["given"] == ["grass"] and 0 < claim["p_value"] < 1e-20
    assert verdict["fisher_c"] == pytest.approx(-2 * np.log(claim["p_value"]))
    assess("--output", "report.html")
    report, text = Path("report.html").read_text(encoding="utf-8"), assess()
    figures = f"C = {verdict['fisher_c']:.2f} on 2 degrees of freedom"
    assert figures in text and figures in report and f"add rain → {ODD}" in text
    assert ODD not in report and "206–218" in report
    paths = pd.read_csv(io.StringIO(assess("--format", "csv", "--rows", "paths")))
    assert list(paths.coefficient) == pytest.approx([each["coefficient"] for each in verdict["paths"]])
