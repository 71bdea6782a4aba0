"""Other people's data with a known graph."""

import pandas as pd

from benchmarks.known_data import PAIRS, known_cases
from benchmarks.rivals import LABELS, arrows_text, score_all
from benchmarks.suite import Options, Report
from benchmarks.tables import markdown, paragraphs


def run(options: Options) -> Report:
    cases = known_cases()
    runs = [(case, method) for case in cases for method in LABELS if case.family != PAIRS or method != "rcd"]
    rows = score_all(runs, options)
    return Report(rows, describe(rows))


def describe(rows: pd.DataFrame) -> str:
    lines = []
    for family, part in rows.groupby("family", sort=False):
        line = {"data": _title(str(family)), "sets": str(part["name"].nunique())}
        for method, label in LABELS.items():
            own = part[part["method"] == method]
            line[label] = _cell(str(family), own, method) if len(own) and own["finished"].all() else "–"
        lines.append(line)
    ours = rows[rows["method"] == "ours"].sort_values("seconds", kind="stable").iloc[-1]
    tiers = rows[(rows["family"] == "tiers") & (rows["method"] == "ours")]
    return paragraphs(
        markdown(pd.DataFrame(lines)),
        f"In the tables with tiers, {tiers['arcs'].sum():.0f} of our {tiers['pairs'].sum():.0f} pairs are "
        f"bidirected. Our slowest run was on {ours['name']}: {ours['seconds']:.1f} s.",
    )


def _title(family: str) -> str:
    titles = {"tiers": "UCI tables: arrows forward : backward", PAIRS: "Tübingen pairs: right : reversed"}
    return titles.get(family, family)


def _cell(family: str, rows: pd.DataFrame, method: str) -> str:
    if family == "tiers":
        return f"{rows['forward'].sum():.0f} : {rows['backward'].sum():.0f}"
    if family == PAIRS:
        shares = rows["weight"] / rows["weight"].sum()
        return f"{shares @ rows['right_arrows']:.0%} : {shares @ (rows['arrows'] - rows['right_arrows']):.0%}"
    return f"{rows['wrong'].sum():.0f}" + (f" ({arrows_text(rows)})" if method != "empty" else "")
