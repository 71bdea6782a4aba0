import io
import json
import re
import shutil
import subprocess
import sysconfig

import pytest

from bang_core import MixedGraph, load_result
from bang_core.cli import main
from bang_core.graph.files import FORMATS, export_graph
from tests.support import real_data
from tests.tables.reading.sample import chain

CHAIN = MixedGraph(["rain", "grass", "hares"], [("rain", "grass"), ("grass", "hares")])
TABLE = chain(1500)


@pytest.fixture
def bang(capsys, tmp_path, monkeypatch):
    """Runs `bang discover` beside chain.csv, and returns the status, stdout and stderr."""
    monkeypatch.chdir(tmp_path)
    TABLE.to_csv("chain.csv", index=False)

    def run(*words):
        try:
            status = main(["discover", *map(str, words)])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def test_the_table_lists_edges_with_their_effects(bang):
    status, out, _ = bang("chain.csv")
    rows = map(str.split, out.split("\n\n")[1].splitlines()[1:])
    effects = {(source, target): float(effect) for source, _, target, effect, _, _ in rows}
    assert status == 0
    assert effects == pytest.approx({("rain", "grass"): 0.8 / 900, ("grass", "hares"): -0.7}, rel=0.1)
    assert "3 variables, 1,500 rows" in out
    assert "Arcs: none" in out


def test_json_is_alone_on_stdout_and_records_the_flags(bang):
    TABLE.assign(site="north").to_csv("sites.csv", index=False)
    flags = "--test el --moment 4 --alpha 0.001 --no-refine --order given --max-set-size none --max-tests 50"
    status, out, err = bang("sites.csv", "--format", "json", *flags.split())
    document = json.loads(out)
    assert (status, document["format_version"]) == (0, 2)
    assert MixedGraph(**document["graph"]) == CHAIN
    assert list(document["settings"].values())[:7] == ["el", 4, 0.001, False, "given", None, 50]
    assert "note: Left out 1 column: 'site' (constant)." in err


@pytest.mark.parametrize("format", [name for name in FORMATS if name != "json"])
def test_every_graph_format(bang, format):
    out = bang("chain.csv", "--no-refine", "--format", format)[1]
    if format == "svg":
        assert re.findall("<title>(.* -&gt; .*?)</title>", out) == [
            " -&gt; ".join(edge) for edge in CHAIN.directed
        ]
    elif format in ("tikz", "html"):
        assert all(name in out for name in CHAIN.nodes)
    else:
        assert out.strip() == export_graph(CHAIN, format).text.strip()


def test_the_extension_of_the_output_chooses_the_format(bang):
    assert bang("chain.csv", "--no-refine", "--output", "saved.json")[:2] == (0, "")
    assert load_result("saved.json").graph == CHAIN


def test_reading_flags_columns_and_logarithms(bang, monkeypatch):
    renamed = TABLE.rename(columns={"grass": "трава, kg"})
    renamed.loc[0, "hares"] = -999
    raw = ("Survey\n" + renamed.to_csv(sep=":", decimal=",", index=False)).encode("cp1251")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(raw)))
    flags = ["--encoding", "cp1251", "--delimiter", ":", "--decimal", ",", "--header", 2, "--missing", -999]
    flags += ["--columns", "hares, трава, kg", "--log", '"трава, kg"']
    _, out, err = bang("-", "--no-refine", "--format", "json", *flags)
    document = json.loads(out)
    assert (document["graph"]["nodes"], document["n_rows"]) == (["hares", "трава, kg"], 1499)
    assert "logarithm of 'трава, kg'" in err


@pytest.mark.parametrize(
    ("content", "flags", "cause"),
    [
        ("", "", "empty"),
        ("a,b\nx,y\nz,w\n", "", "no usable columns"),
        (chain(5).to_csv(index=False), "", "at least 20"),
        (chain().assign(grass=1, hares=2).to_csv(index=False), "", "'grass' (constant)"),
        (chain()[["grass"]].eval("twice = 2 * grass").to_csv(index=False), "", "collinear"),
        (None, "--columns rain,moon", "no column 'moon'"),
        (None, "--alpha 7", "between 0 and 1"),
        (None, "--alpha nan", "between 0 and 1"),
        (None, "--moment 2", "from 3"),
        (None, "--moment many", "a whole number or auto"),
        (None, "--output chain.csv", "overwrite an input"),
        (None, "--output nowhere/graph.json", "does not exist"),
        (None, "--output .", "a folder"),
    ],
    ids=lambda value: (value or "")[:20],
)
def test_bad_input_exits_2_with_its_cause(bang, tmp_path, content, flags, cause):
    if content is not None:
        (tmp_path / "chain.csv").write_text(content)
    status, out, err = bang("chain.csv", *flags.split())
    assert (status, out) == (2, "")
    assert cause in err


@pytest.mark.slow
def test_the_installed_command(tmp_path):
    command = [shutil.which("bang", path=sysconfig.get_path("scripts")), "discover", "absent.csv"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout, done.stderr) == (2, "", "error: File not found: absent.csv\n")


@pytest.mark.parametrize(
    ("name", "size", "notice"),
    [
        (
            "algerian-forest-fires.mixed.maximum.2.txt",
            (244, 14),
            "'fire' as 1 and 'not-fire' as 0",
        ),
        ("auto-mpg.data.mixed.max.3.categories.txt", (392, 8), "Took 'origin' as labels"),
        ("sachs.2005.continuous.txt", (7466, 11), "cap"),
        ("winequality-red.continuous.txt", (1599, 12), "240 duplicate rows"),
        ("yacht.hydrodynamics.continuous.txt", (308, 7), "cap"),
    ],
)
def test_real_tables_run(bang, name, size, notice):
    status, out, err = bang(real_data(name), "--no-refine", "--max-tests", 20, "--format", "json")
    result = load_result(out.encode())
    assert (status, result.n_rows, len(result.nodes)) == (0, *size)
    assert notice in err


def test_the_whole_grassland_table_runs_without_its_computed_columns(bang):
    status, _, err = bang(real_data("grace_plot_level.csv"), "--no-refine", "--max-tests", "1")
    assert status == 0
    assert any("because" in line and "'SoilWithShade'" in line for line in err.splitlines())


def test_the_eight_grassland_columns_give_3_directed_and_21_bidirected_edges(bang):
    columns = (
        "ln.prich,SoilSuitability,ln.site.rich,ln.pshade,ln.ptotmass,ln.pprod,ln.site.totmass,ln.site.prod"
    )
    flags = ["--columns", columns, "--moment", 4, "--order", "given", "--no-refine"]
    out = bang(real_data("grace_plot_level.csv"), *flags)[1]
    assert "Arrows (3)" in out
    assert "Arcs (21)" in out


def test_text_is_not_written_under_the_name_of_a_picture(bang, tmp_path):
    status, _, err = bang("chain.csv", "--output", "graph.png")
    assert status == 2
    assert "cannot write a .png file" in err
    assert ".svg" in err
    assert not (tmp_path / "graph.png").exists()


@pytest.mark.parametrize(("stream", "file"), [("stdin", "-"), ("stdout", "chain.csv")])
def test_a_closed_stream_is_named(bang, monkeypatch, stream, file):
    with monkeypatch.context() as patch:
        patch.setattr(f"sys.{stream}", None)
        status, _, err = bang(file)
    assert status == 2
    assert "is closed" in err


def test_with_stderr_closed_the_notices_stay_out_of_the_result(bang, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("sys.stderr", None)
        status, out, _ = bang("chain.csv", "--format", "json")
    assert status == 0
    assert json.loads(out)["graph"]["nodes"] == list(CHAIN.nodes)
