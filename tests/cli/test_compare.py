import json
from pathlib import Path

import pytest

from bang_core import discover_oracle, save_result
from bang_core.cli import main
from bang_core.graph.files import parse_graph


@pytest.fixture
def bang(capsys, tmp_path, monkeypatch):
    """Runs `bang compare` on two graphs given as text, and returns the status, stdout and stderr."""
    monkeypatch.chdir(tmp_path)

    def run(estimate, truth, *flags):
        if estimate is not None:
            Path("estimate").write_text(estimate, encoding="utf-8")
        Path("truth").write_text(truth, encoding="utf-8")
        return main(["compare", "estimate", "truth", *flags]), *capsys.readouterr()

    return run


def test_the_table_gives_the_scores_and_the_wrong_pairs(bang):
    status, out, err = bang("a -> b <- c", "source,target\na,b\nb,c\n")
    rows = [" ".join(line.split()) for line in out.splitlines()]
    assert (status, err) == (0, "")
    assert {"Pairs right 2 of 3 1 of 3", "Directed edges 2 2 1 0.50 0.50 0.50 0.00"} <= set(rows)
    assert rows[-1] == "b c -> <- reversed"


def test_a_saved_result_against_the_projection_of_a_truth_with_a_bow(bang):
    truth = "a -> b -> c; b <-> c"
    save_result(discover_oracle(parse_graph(truth).graph), "estimate")
    assert "--project" in bang(None, truth)[2]
    document = json.loads(bang(None, truth, "--project", "--format", "json")[1])
    assert (document["format_version"], document["scores"]["exact"]) == (1, True)
    assert document["empty_graph"]["directed"]["precision"] is None
    assert document["pairs"][0] == {
        "first": "a",
        "second": "b",
        "truth": "->",
        "estimate": "->",
        "verdict": "right",
    }


def test_differing_variables_are_refused_with_the_flags_that_settle_it(bang):
    graphs = '"Soil pH" -> b; b <-> c', "soil_ph -> b <- hidden -> c"
    status, out, err = bang(*graphs)
    assert (status, out) == (2, "")
    assert "--match 'Soil pH' soil_ph" in err
    status, out, err = bang(*graphs, "--match", "Soil pH", "soil_ph", "--shared")
    assert (status, err) == (0, "note: Treated as unobserved: 'hidden'.\n")
    assert "Every pair is right." in out


def test_csv_output_holds_no_formula(bang):
    bang('"=a" -> b', '"=a" <-> b', "--output", "pairs.csv")
    assert Path("pairs.csv").read_text().splitlines()[1] == "'=a,b,<->,->,wrong kind"


@pytest.mark.parametrize(
    ("estimate", "flags", "cause"),
    [
        (None, [], "File not found: estimate"),
        ("a -> b -> a", [], "estimate: The directed edges form a cycle"),
        ("a -> b", ["--match", "a", "z"], "truth has no variable named 'z'"),
        ("a -> b", ["--match", "a", "b"], "More than one node is named 'b'"),
        ("x -> y", ["--shared"], "at least two variables"),
        ("a -> b", ["--output", "truth"], "overwrite"),
    ],
)
def test_bad_input_exits_with_two(bang, estimate, flags, cause):
    status, _, err = bang(estimate, "a -> b", *flags)
    assert status == 2
    assert cause in err
