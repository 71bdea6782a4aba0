"""Where the dashboard's scripts and data are, in a checkout and in an installed wheel."""

import json
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

APP_DIR = _PACKAGE / "_app" if (_PACKAGE / "_app" / "app.py").is_file() else _PACKAGE.parent
DATA_DIR = APP_DIR / "data"
WEIGHTS_FILE = DATA_DIR / "weights.json"


@cache
def fitted_weights() -> dict[str, dict[str, float]]:
    """For each question, the weights of a logistic regression that `python -m benchmarks.weights` fitted."""
    return dict(json.loads(WEIGHTS_FILE.read_text(encoding="utf-8"))["weights"])
