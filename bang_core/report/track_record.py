"""How far findings can be believed, by the recorded benchmark on other people's data."""

from collections.abc import Sequence
from functools import cache

from bang_core.report.findings import EdgeFinding
from bang_core.results.result import Result
from bang_core.studies.recordings import load_recording

_NO_PROOF = "A missing link is not proof of no effect."


def how_to_read(result: Result, findings: Sequence[EdgeFinding]) -> str:
    """To stand once, near the findings. The oracle makes no mistakes, and needs no such warning."""
    if result.oracle is not None:
        return ""
    has_firm = any(finding.kind == "firm" for finding in findings)
    return f"{track_record() * has_firm} {_NO_PROOF}".strip()


@cache
def track_record() -> str:
    """Over the sets that the benchmark totals: whole graphs, in which no column follows from others."""
    rows = load_recording("known").rows
    graphs = rows[rows["kind"] == "graph"]
    reduced = graphs.loc[graphs["left out"] > 0, "name"]
    ours = graphs[(graphs["method"] == "ours") & ~graphs["name"].isin(reduced)]
    right = ours.groupby("family")["firm arrows right"].sum()
    firm = right + ours.groupby("family")["firm arrows wrong"].sum()
    worst = str((right / firm).idxmin())
    return (
        f"On other people's real and simulated data with a known graph, {right.sum():.0f} of "
        f"{firm.sum():.0f} firm arrows ({right.sum() / firm.sum():.0%}) were right, but on the worst kind "
        f"only {right[worst]:.0f} of {firm[worst]:.0f}."
    )
