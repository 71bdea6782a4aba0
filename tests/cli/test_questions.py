import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from bang_core.cli import main


@pytest.fixture
def bang(capsys, tmp_path, monkeypatch):
    """Runs a command beside plots.csv and a file `graph`, and returns the status, stdout and stderr."""
    monkeypatch.chdir(tmp_path)
    rain, noise = np.random.default_rng(0).uniform(-1, 1, (2, 1000))
    site = [f"s{row % 5}" for row in range(1000)]
    pd.DataFrame({"May rain": rain, "grass": 2 * rain + noise, "site": site}).to_csv("plots.csv", index=False)

    def run(graph, command, *words):
        Path("graph").write_text(graph, encoding="utf-8")
        return main([command, "plots.csv", *words]), *capsys.readouterr()

    return run


def test_an_effect_in_a_discovered_graph(bang):
    status, out, _ = bang("", "effect", "May rain", "grass", "--resamples", "4", "--format", "json")
    answer = json.loads(out)
    assert status == 0 and answer["lower"] < 2 < answer["upper"] and answer["zero_share"] == 0
    assert answer["unsure"] == []


def test_a_latent_cause_leaves_no_number(bang):
    graph = "dag { U [latent]; U -> May_rain; U -> grass; May_rain -> grass }"
    _, out, err = bang(graph, "effect", "May rain", "grass", "--graph", "graph")
    assert "not identified" in out and "Total effect" not in out
    assert "Took 'May_rain' in the graph for the column 'May rain'" in err
    _, out, _ = bang(graph, "effect", "May rain", "grass", "--graph", "graph", "--format", "json")
    assert json.loads(out)["effect"] is None


def test_a_reversed_arrow_is_reported(bang):
    graph = 'grass -> "May rain"'
    status, out, err = bang(graph, "assess", "graph", "--group", "site")
    assert status == 0 and "reverse grass → May rain" in out and "5 groups" in err
    assert json.loads(bang(graph, "assess", "graph", "--format", "json")[1])["pairs"][0]["better"] == "<-"


def test_a_node_with_no_column_is_named(bang):
    status, _, err = bang("grass -> voles", "assess", "graph")
    assert status == 2 and "'voles'" in err


def test_a_contrast_is_chosen_and_reported(bang):
    words = "May rain", "grass", "--graph", "graph", "--contrast", "-0.5", "1", "--assigned", "May rain"
    status, out, _ = bang('"May rain" -> grass', "effect", *words, "--format", "json", "--report", "e.html")
    answer = json.loads(out)
    assert status == 0 and answer["contrast"] == [-0.5, 1] and answer["change"] == pytest.approx(3, abs=0.2)
    assert "May rain, was assigned" in Path("e.html").read_text(encoding="utf-8")
