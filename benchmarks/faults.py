"""Simulated problems that break one assumption at a time."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from bang_core.simulation.faults import FAULTS, faulty_problem
from benchmarks.known_data import Case
from benchmarks.rivals import LABELS, arrows_text, score_all, total
from benchmarks.suite import SEED, Options, Report
from benchmarks.tables import markdown, paragraphs

_PROBLEMS = {"ours": 40, "empty": 40, "direct-lingam": 12, "rcd": 3}
_SHORT = "gaps, 400 rows"


def fault_cases(faults: Iterable[str], count: int, n_rows: int) -> Iterator[Case]:
    for fault in faults:
        for number in range(count):
            seed = np.random.SeedSequence([SEED, number, *fault.encode()])
            problem = faulty_problem(fault, n_rows, seed=seed)
            yield Case.of(str(number), fault, problem)


def run(options: Options) -> Report:
    count = options.repetitions(_PROBLEMS["ours"])
    cases = list(fault_cases(FAULTS, count, options.rows(2000)))
    short = [Case(case.name, _SHORT, case.frame[:400], case.truth) for case in cases if case.family == "gaps"]
    runs = [(case, method) for case in cases for method, most in _PROBLEMS.items() if int(case.name) < most]
    runs += [(case, "ours") for case in short]
    runs += [(case, "complete rows") for case in cases + short if case.family.startswith("gaps")]
    rows = score_all(runs, options)
    return Report(rows, describe(rows))


def describe(rows: pd.DataFrame) -> str:
    done, lines = rows[rows["finished"]], []
    for fault, how in FAULTS.items():
        line = {"kind": fault, "how it is made": how}
        for method in _PROBLEMS:
            part = done[(done["family"] == fault) & (done["method"] == method)]
            arrows = f" ({arrows_text(part)})" if method != "empty" and len(part) else ""
            line[LABELS[method]] = f"{part['wrong'].mean():.2f}{arrows}" if len(part) else "–"
        ours = done[(done["family"] == fault) & (done["method"] == "ours")]
        right, wrong = (total(ours, f"firm arrows {how}", f"firm arcs {how}") for how in ("right", "wrong"))
        lines.append(line | {"our firm findings right": f"{right:.0f} of {right + wrong:.0f}"})
    means = done.groupby(["family", "method"])["wrong"].mean()
    counts = rows[rows["family"] == "clean"]["method"].value_counts()
    sizes = ", ".join(f"{counts[name]} for {LABELS[name]}" for name in _PROBLEMS)
    unfinished = int((~rows["finished"]).sum())
    return paragraphs(
        markdown(pd.DataFrame(lines)),
        f"Problems of each kind: {sizes}. "
        f"RCD did not finish {unfinished}. With gaps, dropping the incomplete rows gives "
        f"{means['gaps', 'complete rows']:.2f} wrong pairs; at 400 rows it gives "
        f"{means[_SHORT, 'complete rows']:.2f}, and using them {means[_SHORT, 'ours']:.2f}.",
    )
