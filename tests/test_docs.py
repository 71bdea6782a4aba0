import re
import shlex
import tomllib
from pathlib import Path

import pytest

import bang_core
from bang_core.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
CHANGELOG = ROOT / "CHANGELOG.md"


def examples(page):
    return re.findall(
        r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE
    )


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), flags=re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in examples(page):
        exec(compile(example, page.name, "exec"), names)


@pytest.mark.parametrize(("guide", "table"), [("experiment", "plots"), ("trial", "trial")])
def test_a_guides_command_gives_the_effects_of_its_code(guide, table, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page, names = ROOT / f"docs/guide-{guide}.md", {}
    for example in examples(page):
        if "result" not in names:
            exec(example, names)
    names[table].to_csv(f"{table}.csv", index=False)
    command = re.search(r"bang (discover [^`\n]*)", page.read_text(encoding="utf-8"))[1]
    assert main([*shlex.split(command), "--output", "result.json"]) == 0
    changes = bang_core.load_result("result.json").assigned_effects.change
    assert len(changes) and list(changes) == pytest.approx(list(names["result"].assigned_effects.change))


def test_the_changelog_opens_with_this_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]
    assert re.search(r"^## (\S+)", CHANGELOG.read_text(encoding="utf-8"), flags=re.MULTILINE)[1] == version


@pytest.mark.parametrize("page", [*PAGES, CHANGELOG], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page_and_the_reference_every_public_name():
    readme, reference = (
        (ROOT / name).read_text(encoding="utf-8") for name in ("README.md", "docs/library.md")
    )
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
    assert [name for name in bang_core.__all__ if f"`{name}" not in reference] == []
