"""Our default beside an empty graph and other methods, on tables with a known answer."""

import time
from collections import Counter
from collections.abc import Sequence
from itertools import combinations

import pandas as pd

from bang_core import Cancelled, InputError, MixedGraph, Result, discover, run_method
from bang_core.base.monitor import Cancel
from bang_core.base.parallel import run_tasks
from bang_core.discovery.record.confidence import FIRM
from benchmarks.boss import PENALTIES, boss_relations
from benchmarks.known_data import Case
from benchmarks.out_of_family import never_having_met
from benchmarks.suite import Options

LABELS = {
    "ours": "ours",
    "empty": "no edges",
    "boss": "BOSS (2)",
    "boss-1": "BOSS (1)",
    "direct-lingam": "DirectLiNGAM",
    "rcd": "RCD",
}
BANDS = (0, 0.5, 0.65, FIRM, 0.95)
"""The lower ends of the bands of confidence in which findings are counted."""
RCD_SECONDS = 15
RCD_ROWS = 1000

Run = tuple[Case, str]
Claims = dict[tuple[str, str], tuple[str, float | None]]
"""For each pair, its relation and any confidence. The relation "--" is a link with no direction."""


def score_all(runs: Sequence[Run], options: Options) -> pd.DataFrame:
    """A row of counts for each run."""
    where = {"workers": options.workers, "scheduler": options.scheduler, "progress": options.progress}
    rows = dict(run_tasks(_score, runs, **where))  # type: ignore[arg-type]
    return pd.DataFrame([rows[index] for index in range(len(runs))]).fillna(0)


def total(rows: pd.DataFrame, *columns: str) -> float:
    return float(sum(rows["weight"] @ rows[column] for column in columns if column in rows))


def share(part: float, whole: float) -> str:
    return f"{part / whole:.0%}" if whole else "–"


def arrows_text(rows: pd.DataFrame) -> str:
    """The precision and recall of arrows, over all the rows."""
    right, found = total(rows, "arrows right"), total(rows, "arrows right", "arrows wrong")
    return f"{f'{right / found:.2f}' if found else '–'} / {right / total(rows, 'true arrows'):.2f}"


def _score(run: Run, cancel: Cancel | None) -> dict[str, object]:
    case, method = run
    row = case.row(method)
    started = time.process_time()
    try:
        claims = _claims(case, method, lambda: time.process_time() - started > RCD_SECONDS, cancel)
    except (Cancelled, InputError):
        if cancel is not None and cancel():
            raise
        return {**row, "finished": False}
    return {
        **row,
        "finished": True,
        "seconds": round(time.process_time() - started, 2),
        **count_claims(case, claims),
    }


def count_claims(case: Case, claims: Claims) -> dict[str, float]:
    """A pair with a column that a method left out has no edge."""
    counts = Counter[str]({"true arrows": len(case.truth.arrows), "true arcs": len(case.truth.arcs)})
    counts["left out"] = len(set(case.variables) - {name for pair in claims for name in pair})
    halves = 0
    for first, second in combinations(case.variables.columns, 2):
        pair = (second, first) if (second, first) in claims else (first, second)
        relation, confidence = claims.get(pair, ("none", None))
        if relation == "--":
            # It is scored as a toss of a coin.
            halves += [case.truth.right(*pair, way) for way in ("->", "<-")].count(False)
        elif (right := case.truth.right(*pair, relation)) is not None:
            what, how = (
                {"none": "absences", "<->": "arcs"}.get(relation, "arrows"),
                "right" if right else "wrong",
            )
            counts.update([f"{what} {how}", how])
            if confidence is not None:
                counts[f"{what} {how} from {max(low for low in BANDS if low <= confidence)}"] += 1
                counts[f"firm {what} {how}"] += confidence >= FIRM
    return {**counts, "wrong": counts["wrong"] + halves / 2}


def claims_of(result: Result) -> Claims:
    assert result.chances is not None
    rows = result.chances[["first", "second", "relation", "confidence"]].to_numpy()
    return {(first, second): (relation, chance) for first, second, relation, chance in rows}


def graph_claims(graph: MixedGraph) -> Claims:
    return {pair: (graph.relation(*pair), None) for pair in combinations(graph.nodes, 2)}


def _claims(case: Case, method: str, too_long: Cancel, cancel: Cancel | None) -> Claims:
    if method in ("ours", "complete rows"):
        without = ["gaps"] * (method == "complete rows")
        with never_having_met(case.kin):
            return claims_of(discover(case.frame, **case.declared, without=without, cancel=cancel))
    # The other methods have no use for groups, time or knowledge.
    if method in PENALTIES:
        return {
            pair: (relation, None)
            for pair, relation in boss_relations(case.variables, PENALTIES[method]).items()
        }
    graph: MixedGraph | None = MixedGraph(case.variables.columns)
    if method != "empty":
        stop = too_long if method == "rcd" else cancel
        graph = run_method(method, case.variables, max_rows=RCD_ROWS, cancel=stop).graph
    assert graph is not None
    return graph_claims(graph)
