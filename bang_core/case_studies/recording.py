"""Our results as `data/case_studies/record.py` recorded them, so that the pages need no measurements."""

import gzip
from functools import cache

import msgspec
import pandas as pd

from bang_core.case_studies.catalog import FOLDER
from bang_core.case_studies.sites import Answers, SiteStudy
from bang_core.case_studies.tunnel import Trials, TunnelStudy
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.results.result import Result
from bang_core.results.saved import load_result, result_from_json, result_to_json

RESULT_FILE = FOLDER / "grace-recorded-result.json"
LEVELS_FILE = FOLDER / "grace-recorded-levels.csv"
SEARCH_FILE = FOLDER / "grace-recorded-search.csv"
_ANSWERS_FILE = FOLDER / "grace-recorded-answers.json"
_PEERS_FILE = FOLDER / "grace-recorded-peers.json"
_TRIALS_FILE = FOLDER / "tunnel-recorded-trials.json"
COMMAND = "python data/case_studies/record.py"


@cache
def recorded_result() -> Result:
    """The ecology run with the paper's settings."""
    return load_result(RESULT_FILE)


def recorded_levels() -> pd.DataFrame:
    return pd.read_csv(LEVELS_FILE)


def recorded_search() -> pd.DataFrame:
    return pd.read_csv(SEARCH_FILE)


@cache
def recorded_sites() -> SiteStudy:
    return SiteStudy(_load_default("grace"), msgspec.json.decode(_ANSWERS_FILE.read_bytes(), type=Answers))


def record_sites(study: SiteStudy) -> None:
    _save_default("grace", study.ours)
    _ANSWERS_FILE.write_bytes(msgspec.json.encode(study.answers) + b"\n")


@cache
def recorded_peers() -> dict[str, MixedGraph]:
    stored = msgspec.json.decode(_PEERS_FILE.read_bytes())
    return {label: MixedGraph(*parts) for label, parts in stored.items()}


def record_peers(graphs: dict[str, MixedGraph]) -> None:
    stored = {label: (graph.nodes, graph.directed, graph.bidirected) for label, graph in graphs.items()}
    _PEERS_FILE.write_bytes(msgspec.json.encode(stored) + b"\n")


@cache
def recorded_tunnel() -> TunnelStudy:
    return TunnelStudy(_load_default("tunnel"), msgspec.json.decode(_TRIALS_FILE.read_bytes(), type=Trials))


def record_tunnel(study: TunnelStudy) -> None:
    _save_default("tunnel", study.ours)
    _TRIALS_FILE.write_bytes(msgspec.json.encode(study.trials) + b"\n")


def _load_default(name: str) -> Result:
    return result_from_json(gzip.decompress((FOLDER / f"{name}-recorded-default.json.gz").read_bytes()))


def _save_default(name: str, result: Result) -> None:
    # With no time stamp, an unchanged result is an unchanged file.
    packed = gzip.compress(result_to_json(result).encode(), mtime=0)
    (FOLDER / f"{name}-recorded-default.json.gz").write_bytes(packed)
