"""The commands of the guide to an observational table print what it shows, and the example notebook runs."""

import ast
import json
import re
import shlex
import shutil
from pathlib import Path

import pytest
from IPython.core.formatters import DisplayFormatter

from bang_core.cli import main

ROOT = Path(__file__).parents[1]


@pytest.mark.slow
def test_the_commands_print_the_lines_that_are_shown(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "data/examples/ponds.csv", tmp_path)
    text = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    sessions = re.findall(r"^```console\n\$ bang (.*?)\n(.*?)^```", text, flags=re.DOTALL | re.MULTILINE)
    assert len(sessions) == 4
    for command, shown in sessions:
        assert main(shlex.split(command)) == 0
        printed = "".join(capsys.readouterr())
        for line in shown.splitlines():
            assert re.search("^" + ".*".join(map(re.escape, line.split("..."))), printed, re.MULTILINE), line
        assert "--time" not in printed
        assert "warning" not in printed.lower()
        assert ("site -> " in printed) == ("--group" not in command)
        # The page leaves out how sure the judge is, but so clean a table must come out firm.
        if command.startswith("effect"):
            assert printed.startswith("One unit more of nitrate lowers oxygen")
        elif "--group" in command:
            assert "Found 3 links, all firm." in printed
            for finding in ("nitrate raises algae", "light raises algae", "algae lowers oxygen"):
                assert f"\n  {finding} " in printed
    assert "nitrate raises algae" in (tmp_path / "ponds.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_notebook_runs_and_its_objects_show_themselves(monkeypatch, capsys):
    monkeypatch.chdir(ROOT / "docs")
    names, shown = {}, []
    for cell in json.loads(Path("example.ipynb").read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            *statements, last = ast.parse("".join(cell["source"])).body
            exec(compile(ast.Module(statements, []), "cell", "exec"), names)
            value = eval(compile(ast.Expression(last.value), "cell", "eval"), names)
            shown.append(DisplayFormatter().format(value)[0])
    _, result, _, effects, steps = shown
    assert "nitrate -&gt; algae" in result["image/svg+xml"]
    assert "algae lowers oxygen" in capsys.readouterr().out
    assert "total" in effects["text/html"]
    assert "Allow for the groups" in steps["text/html"]
