"""Running an earlier release, taken from the project's history, in a process of its own."""

import io
import os
import pickle
import subprocess
import sys
import tarfile
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import pandas as pd

from bang_core.base.errors import InputError
from benchmarks.docs import ROOT

FIRST, LAST = "96346a0", "ef1a9a7"

Call = tuple[pd.DataFrame, dict[str, Any]]
"""A table and keywords for `discover`. Any knowledge is given as keywords for `Knowledge`."""

_RUNNER = """
import pickle, sys, time
from bang_core import InputError, Knowledge, discover

answers = []
for frame, keywords in pickle.load(sys.stdin.buffer):
    if "knowledge" in keywords:
        keywords = keywords | {"knowledge": Knowledge(**keywords["knowledge"])}
    started = time.process_time()
    try:
        graph = discover(frame, **keywords).graph
        answers.append((graph.nodes, graph.directed, graph.bidirected, time.process_time() - started))
    except (InputError, ValueError):
        answers.append(None)
pickle.dump(answers, sys.stdout.buffer)
"""


class Answer(NamedTuple):
    nodes: tuple[str, ...]
    directed: tuple[tuple[str, str], ...]
    bidirected: tuple[tuple[str, str], ...]
    seconds: float


def run_release(commit: str | None, calls: Sequence[Call]) -> list[Answer | None]:
    """With no commit, this version runs in the same way. An answer is None if the table was refused."""
    if commit is None:
        return _run_in(ROOT, calls)
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        raise InputError(f"Release {commit} is not in this folder's git history.")
    with TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
        return _run_in(Path(folder), calls)


def _run_in(folder: Path, calls: Sequence[Call]) -> list[Answer | None]:
    done = subprocess.run(
        [sys.executable, "-c", _RUNNER],
        input=pickle.dumps(list(calls)),
        stdout=subprocess.PIPE,
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(folder)},
        check=True,
    )
    return [answer and Answer(*answer) for answer in pickle.loads(done.stdout)]
