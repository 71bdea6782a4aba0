"""Fresh tables of the broad simulator, beside the last release."""

from itertools import combinations

import numpy as np
import pandas as pd

from bang_core import MixedGraph
from bang_core.base.monitor import Cancel
from bang_core.base.parallel import run_tasks
from bang_core.simulation.broad.problems import broad_problem
from benchmarks.bands import bands_text
from benchmarks.known_data import Case
from benchmarks.releases import LAST, run_release
from benchmarks.rivals import count_claims, score_all, share, total
from benchmarks.suite import SEED, Options, Report
from benchmarks.tables import markdown, paragraphs

_TABLES = 400
_BATCH = 50
_METHODS = {"ours": "ours", "release": f"release {LAST}", "empty": "no edges"}


def run(options: Options) -> Report:
    seeds = (np.random.SeedSequence([SEED, number]) for number in range(options.repetitions(_TABLES)))
    cases = [Case.of(str(number), "broad", broad_problem(seed)) for number, seed in enumerate(seeds)]
    rows = score_all([(case, method) for case in cases for method in ("ours", "empty")], options)
    batches = [cases[start : start + _BATCH] for start in range(0, len(cases), _BATCH)]
    earlier = dict(run_tasks(_by_last_release, batches, workers=options.workers, progress=options.progress))
    rows = pd.concat([rows, *(earlier[index] for index in sorted(earlier))], ignore_index=True).fillna(0)
    return Report(rows, describe(rows))


def _by_last_release(cases: list[Case], cancel: Cancel | None) -> pd.DataFrame:
    calls = []
    for case in cases:
        known = case.declared.get("knowledge")
        told = {"knowledge": {"tiers": known.tiers, "forbidden": known.forbidden}} if known else {}
        calls.append((case.frame, case.declared | told))
    rows = []
    for case, answer in zip(cases, run_release(LAST, calls), strict=True):
        row = {
            "name": case.name,
            "family": case.family,
            "kind": case.kind,
            "method": "release",
            "weight": 1.0,
        }
        if answer is not None:
            graph = MixedGraph(*answer[:3])
            claims = {pair: (graph.relation(*pair), None) for pair in combinations(graph.nodes, 2)}
            row |= {"seconds": round(answer.seconds, 2), **count_claims(case, claims)}
        rows.append(row | {"finished": answer is not None})
    return pd.DataFrame(rows)


def describe(rows: pd.DataFrame) -> str:
    failed = rows[~rows["finished"]]
    done = rows[~rows["name"].isin(failed["name"])]
    parts = {method: done[done["method"] == method] for method in _METHODS}
    lines = [
        {"method": label, "wrong pairs": f"{total(parts[method], 'wrong'):,.0f}"}
        | {"wrong arcs": f"{total(parts[method], 'arcs wrong'):,.0f}"}
        for method, label in _METHODS.items()
    ]
    ours, before = parts["ours"], total(parts["release"], "wrong")
    right, wrong = (total(ours, f"firm arrows {how}", f"firm arcs {how}") for how in ("right", "wrong"))
    refused = failed["method"].value_counts()
    return paragraphs(
        markdown(pd.DataFrame(lines)),
        f"On {len(ours)} tables, that is {share(before - total(ours, 'wrong'), before)} fewer wrong pairs than the "
        f"release. Of {right + wrong:,.0f} firm findings, {right / (right + wrong):.1%} were right, and they cover "
        f"{share(right, total(ours, 'true arrows', 'true arcs'))} of the true edges. Tables that were refused are "
        f"left out: {refused.get('ours', 0)} by us and {refused.get('release', 0)} by the release.",
        bands_text(ours),
    )
