"""Running the default on a real table with a judge of which no part was fitted on that table's family."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from unittest.mock import patch

import numpy as np

from bang_core.base.resources import DATA_DIR
from bang_core.discovery.judge import verdict
from bang_core.discovery.judge.network import trained_judge

RECORD_FILE = DATA_DIR / "judge-training.json"


@contextmanager
def never_having_met(kin: str) -> Iterator[None]:
    """The networks met no real table. The shipped calibration serves for a family that it never saw."""
    judge, others = (
        trained_judge(),
        json.loads(RECORD_FILE.read_text(encoding="utf-8"))["calibration_without"],
    )
    stranger = replace(judge, calibration=np.array(others.get(kin, judge.calibration)))
    with patch.object(verdict, "trained_judge", return_value=stranger):
        yield
