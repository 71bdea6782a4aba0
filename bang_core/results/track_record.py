"""How far findings can be believed, by the recorded benchmark on other people's data."""

from collections.abc import Sequence
from functools import cache

from bang_core.discovery.record.found import Discovery
from bang_core.results.finding import EdgeFinding
from bang_core.simulation.studies.recordings import load_recording

_MEASURED = {
    "->": "A cause is the column or what it measures: no table tells a close measure from the thing.",
    "<->": "A hidden cause may be what one of the two measures only roughly.",
}
_NO_PROOF = "A missing link is not proof of no effect."


def how_to_read(result: Discovery, findings: Sequence[EdgeFinding]) -> str:
    """To stand once, near the findings. The oracle makes no mistakes, and needs no such warning."""
    if result.oracle is not None or not result.is_searched:
        return ""
    firm = {each.edge for each in findings if each.kind == "firm" and not each.is_tested}
    return " ".join([*(words for edge, words in _MEASURED.items() if edge in firm), _NO_PROOF])


def records_for(findings: Sequence[EdgeFinding]) -> str:
    """Only of the kinds of arrow that are among them: firm ones that the data alone gave."""
    firm = {each.edge for each in findings if each.kind == "firm" and not each.is_tested and not each.given}
    return " ".join(
        record() for edge, record in (("~>", delayed_record), ("->", track_record)) if edge in firm
    )


@cache
def delayed_record() -> str:
    rows = load_recording("series").rows
    ours = rows[(rows["part"] == "known") & (rows["method"] == "ours") & rows["wrong"].notna()]
    return (
        "On other people's real and simulated series with a known graph, "
        f"{ours['firm_right'].sum():.0f} of {ours['firm'].sum():.0f} firm delayed arrows were right, but "
        f"{(ours['firm'] == 0).sum()} of the {len(ours)} sets gave none."
    )


@cache
def track_record() -> str:
    """The share is the benchmark's total. The worst kind also counts the sets that stand apart from it."""
    rows = load_recording("known").rows
    graphs = rows[rows["kind"] == "graph"]
    ours = graphs[graphs["method"] == "ours"]
    counts = ours[[]].assign(right=ours["firm arrows right"])
    counts["firm"] = counts["right"] + ours["firm arrows wrong"]
    right, firm = counts[~ours["name"].isin(graphs.loc[graphs["left out"] > 0, "name"])].sum()
    kinds = counts.groupby(ours["family"]).sum().query("firm > 0")
    worst_right, worst_firm = kinds.to_numpy()[(kinds["right"] / kinds["firm"]).argmin()]
    return (
        f"On other people's real and simulated data with a known graph, {right:.0f} of {firm:.0f} firm "
        f"arrows ({right / firm:.0%}) were right, but on the worst kind only {worst_right:.0f} of "
        f"{worst_firm:.0f}."
    )
