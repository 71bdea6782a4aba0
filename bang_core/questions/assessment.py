"""Is my graph right? A verdict on each pair, and the graph's rank against the discovered one."""

from dataclasses import astuple, dataclass, field

import pandas as pd

from bang_core.base.monitor import Cancel, Monitor, Progress
from bang_core.base.threads import one_blas_thread
from bang_core.base.wording import counted, listed
from bang_core.discovery.run import discover
from bang_core.graph.mixed_graph import MixedGraph, check_graph
from bang_core.inference.resampling import pairs_cause_first
from bang_core.inference.sample import Data
from bang_core.questions.changes import describe_change
from bang_core.questions.given import Names, as_allowed, columns_for, design_settings
from bang_core.questions.misfit import Misfit
from bang_core.questions.trial import CONTRADICTED, SUPPORTED, UNTESTABLE, Finding, Trial
from bang_core.results.result import Result

_GROUP_LEVEL = Finding(UNTESTABLE, "One of the two is constant within groups, where rows are compared.")


@dataclass(frozen=True, eq=False)
class Assessment:
    """What `assess_graph` returns. Printing it gives the findings in words."""

    graph: MixedGraph
    pairs: pd.DataFrame = field(repr=False)
    """A row a pair, the contradicted ones first: first, second, relation, contradicted, verdict, reason, and
    for a contradicted one the `better` relation, the `change` in words and its `gain` in nats a row."""
    discovered: MixedGraph = field(repr=False)
    price: float
    """The graph's misfit and fees, in nats a row. Lower is better."""
    discovered_price: float
    tolerance: float
    """Prices closer than this count as equal."""
    notices: tuple[str, ...] = field(repr=False)

    @property
    def fits(self) -> bool:
        """Whether no pair is contradicted."""
        return not self.pairs["contradicted"].any()

    @property
    def headline(self) -> str:
        counts = self.pairs["verdict"].value_counts()
        wrong, unknown = counts.get(CONTRADICTED, 0), counts.get(UNTESTABLE, 0)
        parts = [
            f"contradict {counted(wrong, 'pair') if wrong else 'no pair'}",
            f"support {counts.get(SUPPORTED, 0) or 'none'}",
            *([f"cannot test {unknown}"] if unknown else []),
        ]
        return f"The data {listed(parts)}."

    @property
    def ranking(self) -> str:
        """How the graph stands against the discovered one."""
        if self.graph == self.discovered:
            return "Discovery finds this very graph."
        gap = self.price - self.discovered_price
        standing = (
            "about as well as" if abs(gap) <= self.tolerance else "worse than" if gap > 0 else "better than"
        )
        return (
            f"It fits {standing} the discovered graph: its misfit is {self.price:.3f} against "
            f"{self.discovered_price:.3f}, counting a fee for each edge."
        )

    def __str__(self) -> str:
        wrong = self.pairs[self.pairs["contradicted"]]
        changes = (f"- {change}: {reason}" for change, reason in zip(wrong.change, wrong.reason, strict=True))
        return "\n".join([self.headline, *changes, self.ranking])


def assess_graph(
    graph: MixedGraph,
    frame: Data,
    *,
    groups: str | None = None,
    time: str | None = None,
    adjust: Names = (),
    without: Names = (),
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Assessment:
    """Test a graph that you believe against a table, pair by pair.

    A pair is *contradicted* if adding, dropping or reversing its edge, or making it an arc, fits clearly
    better, and *supported* if each of those fits clearly worse. Otherwise it is *not testable* with these
    data, as the direction of a lone arrow is when the errors are Gaussian. Slight misfit is tolerated however
    many rows there are. Discovery is run on the same columns, and the two graphs are ranked.

    Args:
        graph: its nodes are columns of `frame`. Other columns are ignored.
        frame: a row for each observation.
        groups, time, adjust, without, progress, cancel: as for `discover`.

    Returns:
        An `Assessment`: `fits`, and `pairs` with the best single change for each contradicted one.

    Examples:
        >>> import numpy as np, pandas as pd
        >>> from bang_core import MixedGraph, assess_graph
        >>> rain, noise = np.random.default_rng(0).exponential(size=(2, 1000))
        >>> frame = pd.DataFrame({"rain": rain, "grass": rain + noise})
        >>> verdict = assess_graph(MixedGraph(["rain", "grass"], [("grass", "rain")]), frame)
        >>> verdict.fits, verdict.pairs["change"][0]
        (False, 'reverse grass → rain')
    """
    check_graph(graph)
    monitor, settings = Monitor(progress, cancel), design_settings(groups, time, adjust, without)
    columns = columns_for(graph, frame, settings)[0]
    result = discover(
        columns, **settings.keywords(), progress=monitor.portion(0, 0.5).progress, cancel=cancel
    )
    return assess_against(graph, result, columns, monitor.portion(0.5, 1))


def assess_against(graph: MixedGraph, result: Result, frame: Data, monitor: Monitor) -> Assessment:
    """`result` was discovered in `frame` on the graph's variables, with no prior knowledge."""
    with one_blas_thread():
        table, prepared = result.prepared(frame)
        misfit, notices = Misfit(as_allowed(table, result.settings), prepared, monitor), result.notices
        varying = [node for node in graph.nodes if node in misfit.names]
        within, found = graph.subgraph(varying), result.graph.subgraph(varying)
        trial = Trial(misfit, within, found)
        findings = trial.findings(monitor)
        prices = misfit.price(within).total, misfit.price(found).total
    rows = []
    for pair in pairs_cause_first(graph):
        finding, relation = findings.get(pair, _GROUP_LEVEL), graph.relation(*pair)
        change = finding.better and describe_change(*pair, relation, finding.better)
        rows.append((*pair, relation, finding.verdict == CONTRADICTED, change, *astuple(finding)))
    columns = ["first", "second", "relation", "contradicted", "change", "verdict", "reason", "better", "gain"]
    pairs = pd.DataFrame(rows, columns=columns).sort_values("gain", ascending=False, kind="stable")
    return Assessment(graph, pairs.reset_index(drop=True), result.graph, *prices, trial.tolerance, notices)
