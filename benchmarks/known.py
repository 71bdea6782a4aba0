"""Other people's data with a known answer. No fitted number saw the family that it is scored on."""

import pandas as pd

from benchmarks.bands import bands_text
from benchmarks.boss import PENALTIES
from benchmarks.known_data import known_cases
from benchmarks.rivals import LABELS, score_all, share, total
from benchmarks.suite import Options, Report
from benchmarks.tables import markdown, paragraphs

_METHODS = ("ours", "empty", "boss", "boss-1", "direct-lingam")
_PAIRS = {"pairs": "Tübingen", "pairs_sim": "SIM", "pairs_sim_c": "SIM-c", "pairs_ls": "LS"}
_PLAINLY = {
    "bnlearn": "samples of Gaussian networks",
    "fmrifb": "simulated brain signals",
    "netsim": "simulated brain signals",
    "petshop": "service metrics",
    "robot": "a simulated robot arm",
    "sachs": "protein signalling",
    "syntren": "simulated gene expression",
    "tunnel": "a light tunnel",
}


def run(options: Options) -> Report:
    rows = score_all([(case, method) for case in known_cases() for method in _METHODS], options)
    return Report(rows, describe(rows))


def describe(rows: pd.DataFrame) -> str:
    graphs, tiers, pairs = (rows[rows["kind"] == kind] for kind in ("graph", "tiers", "pair"))
    whole = _whole(graphs)
    parts = [*whole.groupby("family", sort=False), ("**all of these**", whole)]
    parts += graphs.drop(whole.index).groupby("name", sort=False)
    ours = rows[rows["method"] == "ours"].sort_values("seconds", kind="stable").iloc[-1]
    return paragraphs(
        "Wrong pairs on whole graphs, and our firm findings there:",
        markdown(pd.DataFrame([_graphs_line(str(name), part) for name, part in parts])),
        f"Arrows across the tiers of {tiers['name'].nunique()} tables:",
        markdown(pd.DataFrame(_tiers_lines(tiers))),
        "Pairs whose arrow was right. An arc or no edge counts as wrong:",
        markdown(
            pd.DataFrame([_pairs_line(str(name), part) for name, part in pairs.groupby("family", sort=False)])
        ),
        bands_text(whole[whole["method"] == "ours"]),
        f"Our slowest run was on {ours['name']}: {ours['seconds']:.1f} s.",
    )


def headline(rows: pd.DataFrame) -> str:
    """For the README. BOSS has the penalty that gives it the better total."""
    whole = _whole(rows[rows["kind"] == "graph"])
    boss = min(PENALTIES, key=lambda method: total(whole[whole["method"] == method], "wrong"))
    parts = [*whole.groupby(whole["family"].replace(_PLAINLY), sort=False), ("**all**", whole)]
    shown = ["data", "sets", "ours", LABELS[boss], "DirectLiNGAM", "no edges", "firm arrows right"]
    table = pd.DataFrame([_graphs_line(str(name), part) for name, part in parts])[shown]
    return markdown(table.rename(columns={LABELS[boss]: "BOSS"}))


def _whole(graphs: pd.DataFrame) -> pd.DataFrame:
    """Sets with columns that follow from others stand apart: no method can keep all their columns."""
    return graphs[~graphs["name"].isin(graphs.loc[graphs["left out"] > 0, "name"])]


def _graphs_line(name: str, rows: pd.DataFrame) -> dict[str, str]:
    line, ours = {"data": name, "sets": str(rows["name"].nunique())}, rows[rows["method"] == "ours"]
    for method in _METHODS:
        own = rows[rows["method"] == method]
        line[LABELS[method]] = f"{total(own, 'wrong'):.0f}" if own["finished"].all() else "–"
    right, firm = total(ours, "firm arrows right"), total(ours, "firm arrows right", "firm arrows wrong")
    arcs, hidden = total(ours[ours["true arcs"] > 0], "arcs right"), total(ours, "true arcs")
    return line | {
        "firm arrows right": f"{right:.0f} of {firm:.0f} ({share(right, firm)})" if firm else "–",
        "true arrows that are firm": share(right, total(ours, "true arrows")),
        "true arcs found": f"{arcs:.0f} of {hidden:.0f}" if hidden else "–",
        "false firm arcs": f"{total(ours, 'firm arcs wrong'):.0f}",
    }


def _tiers_lines(rows: pd.DataFrame) -> list[dict[str, str]]:
    kinds = [(LABELS[method], method, "arrows") for method in _METHODS if method != "empty"]
    return [
        {"method": label}
        | {
            way: f"{total(rows[rows['method'] == method], f'{what} {how}'):.0f}"
            for way, how in (("forward", "right"), ("backward", "wrong"))
        }
        for label, method, what in [kinds[0], ("ours, firm only", "ours", "firm arrows"), *kinds[1:]]
    ]


def _pairs_line(family: str, rows: pd.DataFrame) -> dict[str, str]:
    ours, lingam = (rows[rows["method"] == method] for method in ("ours", "direct-lingam"))
    count = ours["weight"].sum()
    return {
        "pairs": f"{_PAIRS.get(family, family)} ({len(ours)})",
        "ours": share(total(ours, "arrows right"), count),
        "DirectLiNGAM": share(total(lingam, "arrows right"), count),
        "ours: firm and right": share(total(ours, "firm arrows right"), count),
        "ours: firm and wrong": share(total(ours, "firm arrows wrong", "firm arcs wrong"), count),
    }
