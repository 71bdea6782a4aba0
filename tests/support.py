"""What tests need from outside the repository: programs, and other people's data."""

import importlib.util
import os
import shutil
from pathlib import Path

import pandas as pd
import pytest


def unavailable(reason):
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def real_data(name):
    """The path of a file of other people's data in BANG_DATA_DIR."""
    folder = os.environ.get("BANG_DATA_DIR")
    reason = f"needs {name} in the folder named by BANG_DATA_DIR"
    if not folder:
        pytest.skip(reason)
    if not (Path(folder) / name).is_file():
        unavailable(reason)
    return Path(folder).resolve() / name


def program(name):
    """The path of a program on PATH."""
    return shutil.which(name) or unavailable(f"needs {name} on PATH")


def require_module(name):
    if importlib.util.find_spec(name) is None:
        unavailable(f"needs the {name} package")


def known_table(name):
    """A table with a published answer, from BANG_KNOWN_DIR."""
    folder = os.environ.get("BANG_KNOWN_DIR")
    if not folder:
        pytest.skip(f"needs {name} in the folder named by BANG_KNOWN_DIR")
    return pd.read_csv(Path(folder) / name).drop(columns="rownames", errors="ignore")
