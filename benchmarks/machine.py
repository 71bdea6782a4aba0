"""The machine that a benchmark runs on, and the memory that a run takes on it."""

import hashlib
import multiprocessing
import platform
import re
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version
from pathlib import Path

from joblib import cpu_count

from bang_core.base.resources import JUDGE_FILE
from bang_core.simulation.studies.replicate import Replicate, run_replicate
from bang_core.simulation.studies.rows import Row


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = model[1] if model else platform.processor() or platform.machine()
    software = f"{platform.system()}, Python {platform.python_version()}, NumPy {version('numpy')}"
    return f"{cpu_count()} cores of {processor} ({software})"


def commit() -> str:
    """Of the code that is running. It is empty outside a checkout."""
    asked = ["git", "-C", str(Path(__file__).parent), "rev-parse", "--short", "HEAD"]
    return subprocess.run(asked, capture_output=True, text=True, check=False).stdout.strip()


def fingerprint(weights: Path = JUDGE_FILE) -> str:
    return hashlib.sha256(weights.read_bytes()).hexdigest()[:12]


def run_with_memory(replicate: Replicate) -> tuple[list[Row], float]:
    """Run a replicate in a process of its own; return its rows and that process's peak memory in MB."""
    # A spawned process would start with this one's peak, and a forked one with its memory.
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(_measured, replicate).result()


def _measured(replicate: Replicate) -> tuple[list[Row], float]:
    import resource  # Not on Windows, where the suites that need no memory figure still run.

    rows = run_replicate(replicate)
    unit = 1 if sys.platform == "darwin" else 1024
    return rows, round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6)
