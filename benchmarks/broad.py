"""Fresh tables of the broad simulator: the judge beside the last release, and beside each witness alone."""

from unittest.mock import patch

import numpy as np
import pandas as pd

from bang_core import InputError, MixedGraph, discover
from bang_core.base.arrays import Array
from bang_core.base.monitor import Cancel
from bang_core.base.parallel import run_tasks
from bang_core.discovery.hearing import BangRun
from bang_core.discovery.record.judgement import Testimony
from bang_core.simulation.broad.problems import broad_problem
from benchmarks.bands import bands_text
from benchmarks.known_data import Case
from benchmarks.releases import LAST, run_release
from benchmarks.rivals import Claims, claims_of, count_claims, graph_claims, share, total
from benchmarks.suite import SEED, Options, Report
from benchmarks.tables import markdown, paragraphs

_TABLES = 300
_BATCH = 25
_METHODS = {
    "ours": "the default",
    "silenced": "the default, with BANG silenced",
    "release": f"release {LAST}",
    "flexible": "the flexible model alone",
    "exact": "the exact model alone",
    "gaussian": "the Gaussian model alone",
    "bang": "BANG alone, on the prepared table",
    "empty": "no edges",
}


def run(options: Options) -> Report:
    seeds = (np.random.SeedSequence([SEED, number]) for number in range(options.repetitions(_TABLES)))
    cases = [Case.of(str(number), "broad", broad_problem(seed)) for number, seed in enumerate(seeds)]
    batches = [cases[start : start + _BATCH] for start in range(0, len(cases), _BATCH)]
    parts = dict(run_tasks(_batch, batches, workers=options.workers, progress=options.progress))
    rows = pd.DataFrame([row for index in sorted(parts) for row in parts[index]]).fillna(0)
    return Report(rows, describe(rows))


def _batch(cases: list[Case], cancel: Cancel | None) -> list[dict[str, object]]:
    calls = []
    for case in cases:
        known = case.declared.get("knowledge")
        told = {"knowledge": {"tiers": known.tiers, "forbidden": known.forbidden}} if known else {}
        calls.append((case.frame, case.declared | told))
    rows = []
    for case, answer in zip(cases, run_release(LAST, calls), strict=True):
        found = _ours(case, cancel) | ({"release": graph_claims(MixedGraph(*answer[:3]))} if answer else {})
        rows += [case.row(method) | count_claims(case, claims) for method, claims in found.items()]
    return rows


def _ours(case: Case, cancel: Cancel | None) -> dict[str, Claims]:
    try:
        result = discover(case.frame, **case.declared, cancel=cancel)
        with patch.object(BangRun, "matrices", _no_edges):
            silenced = discover(case.frame, **case.declared, max_tests=1, cancel=cancel)
    except InputError:
        return {"empty": {}}
    assert result.judgement is not None
    alone = {
        str(each.witness): _said(each) for each in result.judgement.testimonies if each.witness in _METHODS
    }
    return {"ours": claims_of(result), "silenced": claims_of(silenced), **alone, "empty": {}}


def _no_edges(run: BangRun) -> tuple[Array, Array]:
    nothing = np.zeros((len(run.nodes),) * 2, bool)
    return nothing, nothing


def _said(testimony: Testimony) -> Claims:
    kinds = {"->": testimony.arrows, "<->": testimony.arcs, "--": testimony.links}
    return {pair: (relation, None) for relation, pairs in kinds.items() for pair in pairs}


def describe(rows: pd.DataFrame) -> str:
    done = rows[rows.groupby("name")["method"].transform("size") == len(_METHODS)]
    parts = {method: done[done["method"] == method] for method in _METHODS}
    lines = [
        {"method": label, "wrong pairs": f"{total(parts[method], 'wrong'):,.0f}"}
        | {"of them, false arcs": f"{total(parts[method], 'arcs wrong'):,.0f}"}
        for method, label in _METHODS.items()
    ]
    ours, before = parts["ours"], total(parts["release"], "wrong")
    right, wrong = (total(ours, f"firm arrows {how}", f"firm arcs {how}") for how in ("right", "wrong"))
    refused = rows["name"].nunique() - rows["method"].value_counts()
    return paragraphs(
        markdown(pd.DataFrame(lines)),
        f"On {len(ours)} tables, that is {share(before - total(ours, 'wrong'), before)} fewer wrong pairs "
        f"than the release. Of {right + wrong:,.0f} firm findings, {right / (right + wrong):.1%} were right, "
        f"and they cover {share(right, total(ours, 'true arrows', 'true arcs'))} of the true edges. Tables "
        f"that were refused are left out: {refused['ours']} by us and {refused['release']} by the release.",
        bands_text(ours),
    )
