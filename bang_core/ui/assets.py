"""The HTML, CSS and JavaScript files of the dashboard's own components."""

from pathlib import Path


def read_asset(path: str) -> str:
    """`path` is relative to this folder."""
    return (Path(__file__).parent / path).read_text(encoding="utf-8")
