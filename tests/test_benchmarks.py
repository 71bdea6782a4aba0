import importlib

import pytest

from bang_core import InputError
from bang_core.simulation.studies.engine import replicates
from bang_core.simulation.studies.presets import StudyGrid
from bang_core.simulation.studies.recordings import load_recording, recording_names
from bang_core.simulation.studies.rows import RunKey, Scores, to_frame
from bang_core.simulation.studies.summary import MEASURES
from benchmarks import known, speed, table1
from benchmarks.__main__ import main
from benchmarks.docs import ROOT, section, write_section
from benchmarks.machine import run_with_memory


def described(recording):
    return section(
        recording, importlib.import_module(f"benchmarks.{recording.name}").describe(recording.rows)
    )


def manual():
    return "".join(page.read_text(encoding="utf-8") for page in sorted((ROOT / "docs").glob("*.md")))


@pytest.mark.parametrize("name", recording_names())
def test_the_docs_show_the_recorded_rows(name):
    assert f"<!-- {name} -->\n{described(load_recording(name))}\n<!-- /{name} -->" in manual()


def test_the_readme_shows_the_recorded_totals():
    table = known.headline(load_recording("known").rows)
    assert f"<!-- known -->\n{table}\n<!-- /known -->" in (ROOT / "README.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["recovery", "speed"])
def test_a_trial_run_records_elsewhere_and_says_that_it_was_cut_down(name, tmp_path, capsys, monkeypatch):
    monkeypatch.delenv("BANG_DATA_DIR", raising=False)
    monkeypatch.setenv("BANG_CACHE_DIR", str(tmp_path / "no-data"))
    # A copy of the project need not have its history.
    monkeypatch.setattr(speed, "_RELEASES", {"this version": None})
    before = manual()
    assert (
        main([name, "--repetitions", "1", "--rows", "60", "--workers", "1", "--output", str(tmp_path)]) == 0
    )
    recording = load_recording(name, tmp_path)
    assert recording.command == f"python -m benchmarks {name} --repetitions 1 --rows 60"
    assert len(recording.rows) == {"recovery": 22, "speed": 2}[name]
    assert described(recording) in capsys.readouterr().out
    assert manual() == before


def test_a_share_is_never_rounded_to_all_or_none():
    shown = [MEASURES["exact"].text(share) for share in (0, 1 / 200, 0.5, 199 / 200, 1)]
    assert shown == ["0%", "0.5%", "50%", "99.5%", "100%"]


def test_table1_names_the_cells_that_miss():
    accuracy = {"paper-el": (0.85, 0.84), "paper-hsic": (0.90, 0.94), "refined": (0.90, 0.99)}
    rows = [
        (
            RunKey(0, "ancestral", 6, 6, 6, "gamma", "mixed", n, 1, method, 0.01),
            Scores(ancestor_accuracy=value),
        )
        for method, values in accuracy.items()
        for n, value in zip((500, 1000), values, strict=True)
    ]
    _, likelihood, kernel, refined = table1.describe(to_frame(rows)).splitlines()[:4]
    assert "1 of 2 cells" in likelihood
    assert likelihood.endswith("the largest -0.048. The others: medium gamma 1000.")
    assert "2 of 2 cells" in kernel
    assert refined.endswith("1 of the 2 cells whose errors are not t. The others: medium gamma 500.")


def test_a_section_is_replaced_between_its_markers_only(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("before\n<!-- a -->\nold\n<!-- /a -->\n<!-- b -->\nkept\n<!-- /b -->\n")
    write_section("a", r"new \1", tmp_path)
    assert page.read_text() == "before\n<!-- a -->\nnew \\1\n<!-- /a -->\n<!-- b -->\nkept\n<!-- /b -->\n"
    with pytest.raises(InputError, match="<!-- c -->"):
        write_section("c", "text", tmp_path)


@pytest.mark.slow
def test_peak_memory_is_the_runs_own():
    pytest.importorskip("resource")
    ballast = b"x" * 600_000_000
    rows, peak = run_with_memory(next(replicates(StudyGrid(nodes=2, sizes=(50,), methods=("bang",)).study())))
    assert rows[0][1].failure == ""
    assert 30 < peak < len(ballast) / 1e6
