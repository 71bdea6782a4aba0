"""Where the dashboard's scripts and data are, in a checkout and in an installed wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

APP_DIR = _PACKAGE / "_app" if (_PACKAGE / "_app" / "app.py").is_file() else _PACKAGE.parent
DATA_DIR = APP_DIR / "data"
JUDGE_FILE = DATA_DIR / "judge.npz"
