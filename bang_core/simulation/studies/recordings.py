"""The rows that `python -m benchmarks` recorded, with the command and the machine that made them."""

import json
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from bang_core.base.resources import DATA_DIR
from bang_core.simulation.studies.rows import SCENARIO_COLUMNS

RECORDINGS_DIR = DATA_DIR / "benchmarks"


@dataclass(frozen=True, eq=False)
class Recording:
    name: str
    title: str
    command: str
    hardware: str
    rows: pd.DataFrame
    commit: str = ""
    weights: str = ""
    """The start of the SHA-256 of the judge's weights."""

    @property
    def is_study(self) -> bool:
        """Some suites time other things than simulated problems."""
        return {*SCENARIO_COLUMNS, "exact", "failure"} <= set(self.rows.columns)

    def save(self, folder: Path) -> None:
        # With no time stamp in the archive, equal rows give equal bytes.
        self.rows.to_csv(
            folder / f"{self.name}.csv.gz", index=False, compression={"method": "gzip", "mtime": 0}
        )
        about = {key: value for key, value in vars(self).items() if key not in ("name", "rows")}
        (folder / f"{self.name}.json").write_text(json.dumps(about, indent=2) + "\n", encoding="utf-8")


def load_recording(name: str, folder: Path = RECORDINGS_DIR) -> Recording:
    about = json.loads((folder / f"{name}.json").read_text(encoding="utf-8"))
    text = ("caps", "relations", "failure")
    rows = pd.read_csv(folder / f"{name}.csv.gz", dtype=dict.fromkeys(text, str))
    return Recording(name, rows=rows.fillna(dict.fromkeys(text, "")), **about)


def recording_names() -> list[str]:
    return sorted(path.stem for path in RECORDINGS_DIR.glob("*.json"))
