"""Is a confidence of 0.8 right eight times in ten?"""

import time
from itertools import pairwise

import pandas as pd

from bang_core import discover, edge_confidence
from bang_core.base.monitor import Cancel
from bang_core.base.parallel import run_tasks
from bang_core.inference.confidence import FIRM
from bang_core.simulation.faults import FAULTS
from benchmarks.faults import fault_cases
from benchmarks.known_data import PAIRS, UNDECLARED, Case, known_cases
from benchmarks.suite import Options, Report
from benchmarks.tables import markdown, paragraphs

_EDGES = (0, 0.5, 0.65, FIRM, 0.95, 1.01)
_SOURCES = {
    "simulated": "simulated faults",
    "Gaussian": "of them, all Gaussian",
    UNDECLARED: "simulated groups or time, not declared",
    "known": "data with a known graph",
    "pooled": "Sachs's conditions, not declared",
    PAIRS: "Tübingen pairs, by weight",
}


def run(options: Options) -> Report:
    cases = [*known_cases(), *fault_cases(FAULTS, options.repetitions(8), options.rows(2000))]
    cases += [case.undeclared() for case in cases if case.design]
    parts = dict(run_tasks(_judged, cases, workers=options.workers, progress=options.progress))
    rows = pd.concat([parts[index] for index in range(len(cases))], ignore_index=True)
    return Report(rows, describe(rows))


def _judged(case: Case, cancel: Cancel | None) -> pd.DataFrame:
    started = time.process_time()
    result = discover(
        case.frame, groups=case.design.get("groups"), time=case.design.get("time"), cancel=cancel
    )
    found = time.process_time()
    table = edge_confidence(result, case.frame, cancel=cancel)
    verdicts = [case.right(*row) for row in table[["first", "second", "relation"]].itertuples(index=False)]
    return table[["first", "second", "relation"]].assign(
        confidence=table["confidence"].round(3),
        right=pd.Series(verdicts, dtype=float),
        name=case.name,
        family=case.family,
        weight=case.weight,
        true_arrows=0 if case.graph is None else len(case.graph.directed),
        runs=round((time.process_time() - found) / (found - started), 1),
    )


def describe(rows: pd.DataFrame) -> str:
    simulated = rows["family"].isin(list(FAULTS))
    undeclared, sachs = rows["family"] == UNDECLARED, rows["name"].astype(str).str.startswith("sachs")
    sources = {
        "simulated": rows[simulated],
        "Gaussian": rows[rows["family"] == "Gaussian"],
        UNDECLARED: rows[undeclared & ~sachs],
        "known": rows[~simulated & ~rows["family"].isin([PAIRS, UNDECLARED, "tiers"])],
        "pooled": rows[undeclared & sachs],
        PAIRS: rows[rows["family"] == PAIRS],
    }
    bands, firm = [], []
    for source, part in sources.items():
        if part.empty:
            continue
        tables = part.drop_duplicates(["family", "name"])
        sure = part[(part["relation"] == "->") & (part["confidence"] >= FIRM)]
        right = sure["weight"] @ sure["right"]
        firm.append(
            {
                "data": _SOURCES[source],
                "firm arrows": len(sure),
                "of them right": f"{right / sure['weight'].sum():.0%}" if len(sure) else "–",
                "true arrows that are firm": f"{right / (tables['weight'] @ tables['true_arrows']):.0%}",
            }
        )
        if source in ("simulated", "known"):
            for relation, label in (("->", "arrows"), ("<->", "arcs"), ("none", "no edge")):
                own = part[part["relation"] == relation]
                bands.append({"data": _SOURCES[source], "relation": label, **_by_band(own)})
    tiers = rows[(rows["family"] == "tiers") & (rows["confidence"] >= FIRM)]
    backward = [f"`{row.first} -> {row.second}`" for row in tiers[tiers["right"] == 0].itertuples()]
    return paragraphs(
        markdown(pd.DataFrame(firm)),
        "The share right, and the number of pairs, in each band of confidence:",
        markdown(pd.DataFrame(bands)),
        f"In the UCI tables {tiers['right'].sum():.0f} firm arrows run forward across tiers, and "
        f"{len(backward)} backward{': ' * bool(backward)}{', '.join(backward)}. The confidence took a "
        f"median of {rows.drop_duplicates(['family', 'name'])['runs'].median():.1f} runs' time.",
    )


def _by_band(rows: pd.DataFrame) -> dict[str, str]:
    cells = {}
    for low, high in pairwise(_EDGES):
        right = rows["right"][(low <= rows["confidence"]) & (rows["confidence"] < high)]
        cells[f"{low:g} to {min(high, 1):g}"] = f"{right.mean():.0%} ({len(right):,})" if len(right) else "–"
    return cells
