"""A suite's section of the docs lies between `<!-- name -->` and `<!-- /name -->`, on any page."""

from pathlib import Path

from bang_core.base.errors import InputError
from bang_core.simulation.studies.recordings import Recording

ROOT = Path(__file__).resolve().parent.parent


def section(recording: Recording, text: str) -> str:
    return f"{text}\n\nRecorded by `{recording.command}` on {recording.hardware}."


def write_section(name: str, text: str, folder: Path = ROOT / "docs") -> None:
    opening, closing = f"<!-- {name} -->", f"<!-- /{name} -->"
    for page in sorted(folder.glob("*.md")):
        before, _, rest = page.read_text(encoding="utf-8").partition(opening)
        _, closed, after = rest.partition(closing)
        if closed:
            page.write_text(f"{before}{opening}\n{text}\n{closing}{after}", encoding="utf-8")
            return
    raise InputError(f"The rows are recorded, but no page in {folder} has {opening} and {closing}.")
