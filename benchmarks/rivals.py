"""Our default beside an empty graph, DirectLiNGAM and RCD, on tables with a known graph."""

import time
from collections.abc import Sequence

import pandas as pd

from bang_core import Cancelled, InputError, MixedGraph, compare, discover, run_method
from bang_core.base.monitor import Cancel
from bang_core.base.parallel import run_tasks
from benchmarks.known_data import Case
from benchmarks.suite import Options

LABELS = {"ours": "ours", "empty": "no edges", "direct-lingam": "DirectLiNGAM", "rcd": "RCD"}
RCD_SECONDS = 15
RCD_ROWS = 1000

Run = tuple[Case, str]


def score_all(runs: Sequence[Run], options: Options) -> pd.DataFrame:
    where = {"workers": options.workers, "scheduler": options.scheduler, "progress": options.progress}
    rows = dict(run_tasks(_score, runs, **where))  # type: ignore[arg-type]
    return pd.DataFrame([rows[index] for index in range(len(runs))])


def arrows_text(rows: pd.DataFrame) -> str:
    """The precision and recall of arrows, over all the rows."""
    right, found, true = rows[["right_arrows", "arrows", "true_arrows"]].sum()
    return f"{f'{right / found:.2f}' if found else '–'} / {right / true:.2f}"


def _score(run: Run, cancel: Cancel | None) -> dict[str, object]:
    case, method = run
    row: dict[str, object] = {
        "name": case.name,
        "family": case.family,
        "method": method,
        "weight": case.weight,
    }
    started = time.process_time()
    try:
        graph = _graph(case, method, lambda: time.process_time() - started > RCD_SECONDS, cancel)
    except (Cancelled, InputError):
        if method != "rcd":
            raise
        return row | {"finished": False}
    row |= {
        "finished": True,
        "seconds": round(time.process_time() - started, 2),
        "arcs": len(graph.bidirected),
    }
    row["pairs"] = len(graph.nodes) * (len(graph.nodes) - 1) // 2
    if case.graph is None:
        verdicts = [case.right(*edge, "->") for edge in graph.directed]
        return row | {"forward": verdicts.count(True), "backward": verdicts.count(False)}
    scores = compare(graph, case.graph)
    counts = {"arrows": scores.directed.found, "right_arrows": scores.directed.shared}
    return row | counts | {"true_arrows": scores.directed.true, "wrong": scores.shd}


def _graph(case: Case, method: str, too_long: Cancel, cancel: Cancel | None) -> MixedGraph:
    if method in ("ours", "complete rows"):
        groups, times = case.design.get("groups"), case.design.get("time")
        without = ["gaps"] * (method == "complete rows")
        return discover(case.frame, groups=groups, time=times, without=without, cancel=cancel).graph
    # The other methods have no use for groups or time.
    frame = case.frame.drop(columns=list(case.design.values()))
    if method == "empty":
        return MixedGraph(frame.columns)
    graph = run_method(method, frame, max_rows=RCD_ROWS, cancel=too_long if method == "rcd" else cancel).graph
    assert graph is not None
    return graph
