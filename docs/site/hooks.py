"""What the site adds to the plain pages: the README as its home, and the library's reference."""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

import bang_core

DOCS = Path(__file__).parents[1]
README = DOCS.parent / "README.md"
_LINK = re.compile(r"\[([^\]]*)\]\((\.\./[^)#]*)(#[^)]*)?\)")
_REFERENCE = """# Functions and classes

Import each of these from `bang_core`. The text is what `help()` shows in Python.
[The library](library.md) explains how they fit together.
"""


def on_files(files: Files, config: MkDocsConfig) -> None:
    home = re.sub(r"\]\((?!\w+:|#)", "](../", README.read_text("utf-8")).replace("](../docs/", "](")
    names = sorted(bang_core.__all__, key=str.lower)
    entries = (f"::: {getattr(bang_core, name).__module__}.{name}\n" for name in names)
    files.append(File.generated(config, "index.md", content=home))
    files.append(File.generated(config, "reference.md", content="\n".join([_REFERENCE, *entries])))


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    """The source is not on the site, so a link into it becomes its text. A broken one stays, and fails."""

    def on_site(link: re.Match[str]) -> str:
        text, path, anchor = link.groups("")
        if path == "../README.md":
            return f"[{text}](index.md{anchor})"
        return text if (DOCS / path).exists() else link[0]

    return _LINK.sub(on_site, markdown)
