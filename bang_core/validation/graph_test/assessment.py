"""Is my graph right? A path analysis, a verdict on each pair, and a ranking against the discovered graph."""

from dataclasses import astuple, dataclass, field

import numpy as np
import pandas as pd

from bang_core.base.errors import InputError
from bang_core.base.monitor import Monitor
from bang_core.base.threads import one_blas_thread
from bang_core.base.wording import counted, listed, named
from bang_core.discovery.confidence import edge_confidence
from bang_core.discovery.given import as_allowed
from bang_core.discovery.record.found import Discovery
from bang_core.effects.estimators.records import Records
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.tables.dataset import Data
from bang_core.tables.notes import Note
from bang_core.tables.preparing.prepared import Prepared
from bang_core.validation.graph_test.agreement import TOO_WEAK, agreed
from bang_core.validation.graph_test.changes import describe_change
from bang_core.validation.graph_test.claims import LEVEL, shipley_test
from bang_core.validation.graph_test.coefficients import path_table
from bang_core.validation.graph_test.methods import methods_paragraph, references_in
from bang_core.validation.graph_test.misfit import Misfit
from bang_core.validation.graph_test.pairs import (
    CONTRADICTED,
    SLIGHT,
    SUPPORTED,
    UNTESTABLE,
    PairVerdict,
    PairWeighing,
)

WEAK, OPEN = "too weak to see", "cannot tell"
_LIKELY = 0.5


@dataclass(frozen=True, eq=False)
class GraphTest:
    """Printing it gives the findings in words."""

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
    notes: tuple[Note, ...] = field(repr=False)
    """What was done to the table for discovery and the verdicts. `methods` has the path analysis's part."""
    claims: pd.DataFrame = field(repr=False)
    """A row for each independence that the graph implies, the smallest p-value first: first, second, given,
    p_value, the partial `correlation`, df, n, what was `compared`, and a remark."""
    fisher_c: float
    p_value: float
    """Of Shipley's test. A small one rejects the graph. With no claim to test, C is 0 and this is 1."""
    paths: pd.DataFrame = field(repr=False)
    """A row for each edge: source, relation, target, coefficient with its 95% limits lower and upper,
    standard_error, standardized, p_value, the target's r_squared, n, compared, method, curved, remark, and
    the evidence on its `direction`."""
    methods: str = field(repr=False)
    """A paragraph that says what was run."""

    @property
    def notices(self) -> tuple[str, ...]:
        return tuple(note.notice for note in self.notes)

    @property
    def fits(self) -> bool:
        """Whether no pair is contradicted. That tolerates slight departures, which `p_value` does not."""
        return not self.pairs["contradicted"].any()

    @property
    def df(self) -> int:
        """The degrees of freedom of Fisher's C: two for each claim that could be tested."""
        return 2 * int(self.claims["p_value"].notna().sum())

    @property
    def flat_claims(self) -> pd.DataFrame:
        """`claims` with `given` as text, for a spreadsheet."""
        return self.claims.assign(given=self.claims["given"].map("; ".join))

    @property
    def references(self) -> tuple[str, ...]:
        """The works that `methods` cites."""
        return references_in(self.methods)

    @property
    def test_sentence(self) -> str:
        """The outcome of Shipley's test."""
        if not self.df:
            return "The graph implies no independence that these data can test, so there is no Fisher's C."
        p_value = p_text(self.p_value)
        figures = (
            f"Fisher's C = {self.fisher_c:,.2f} on {self.df:,} degrees of freedom, "
            f"p {p_value if p_value.startswith('<') else '= ' + p_value}"
        )
        outcome = "fails" if self.p_value < LEVEL else "passes"
        return f"The graph {outcome} the test of the independences that it implies ({figures})."

    @property
    def headline(self) -> str:
        """How many pairs have each verdict."""
        counts = self.pairs["verdict"].value_counts()
        wrong, unknown = counts.get(CONTRADICTED, 0), counts.get(UNTESTABLE, 0)
        parts = [
            f"contradict {counted(wrong, 'pair') if wrong else 'no pair'}",
            f"support {counts.get(SUPPORTED, 0) or 'none'}",
            *([f"leave {unknown} undecided"] if unknown else []),
        ]
        return f"The data {listed(parts)}."

    @property
    def explanation(self) -> str:
        """Why Shipley's test and the verdicts on pairs seem to disagree; empty if they do not."""
        if not self.df or self.fits == (self.p_value >= LEVEL):
            return ""
        if not self.fits:
            return (
                "A graph can pass and still have a contradicted pair, since the test is blind to many "
                "reversed arrows and can miss a single link."
            )
        worst = self.claims.iloc[0]
        if self.claims["correlation"].abs().max() < SLIGHT:
            return f"It fails only slightly: no pair that should be independent correlates by {SLIGHT}."
        return (
            f"No one change is clearly called for. The independence most in doubt is that of "
            f"{worst['first']} and {worst['second']}. {worst['remark']}"
        ).strip()

    @property
    def ranking(self) -> str:
        """How the graph stands against the discovered one."""
        if self.graph == self.discovered:
            return "Discovery finds this very graph."
        gap = self.price - self.discovered_price
        standing = (
            "about as well as" if abs(gap) <= self.tolerance else "worse than" if gap > 0 else "better than"
        )
        return f"It fits {standing} the discovered graph."

    def __str__(self) -> str:
        wrong = self.pairs[self.pairs["contradicted"]]
        changes = (f"- {change}: {reason}" for change, reason in zip(wrong.change, wrong.reason, strict=True))
        lines = [self.test_sentence, self.headline, *changes, self.explanation, self.ranking]
        return "\n".join(filter(None, lines))


def p_text(p_value: float) -> str:
    """Rounded down, so that none below 0.05 reads as 0.050."""
    return "< 0.001" if p_value < 0.001 else f"{int(1000 * p_value + 1e-9) / 1000:.3f}"


def graph_test(graph: MixedGraph, result: Discovery, frame: Data, monitor: Monitor) -> GraphTest:
    """`result` was discovered in `frame` on the graph's variables, with no prior knowledge."""
    if lost := [node for node in graph.nodes if node not in result.nodes]:
        raise InputError(
            f"The graph has {named(lost)}, which cannot be analysed. "
            f"{' '.join(note.sentence for note in result.notes)}"
        )
    ratings = edge_confidence(result, frame, progress=monitor.portion(0, 0.3).progress, cancel=monitor.cancel)
    sure = ratings[ratings.confidence >= _LIKELY]
    likely = set(map(frozenset, zip(sure["first"], sure.second, strict=True)))
    with one_blas_thread():
        table, prepared = result.prepared(frame)
        records = Records(table.dataset, result.settings.without)
        tidied = _tidied(records, prepared)
        claims, fisher_c, p_value = shipley_test(graph, records, tidied, monitor.portion(0.3, 0.35))
        paths = path_table(graph, records, monitor.portion(0.35, 0.4))
        monitor = monitor.portion(0.4, 1)
        misfit = Misfit(as_allowed(table, result.settings), prepared, monitor)
        varying = [node for node in graph.nodes if node in misfit.names]
        within, found = graph.subgraph(varying), result.graph.subgraph(varying)
        weighing = PairWeighing(misfit, within, found, likely)
        findings = agreed(graph, weighing.findings(monitor), paths, records, tidied)
        prices = misfit.price(within).total, misfit.price(found).total
    directions = {frozenset(pair): _direction(finding) for pair, finding in findings.items()}
    paths["direction"] = [
        directions[frozenset(ends)] for ends in zip(paths.source, paths.target, strict=True)
    ]
    return GraphTest(
        graph,
        _pair_table(graph, findings),
        result.graph,
        *prices,
        weighing.tolerance,
        (*result.notes, *(step.note for step in result.treatments)),
        claims,
        fisher_c,
        p_value,
        paths,
        methods_paragraph(graph, records, claims, paths),
    )


def _tidied(records: Records, prepared: Prepared) -> Records:
    """With the search's logarithms, and without the cells that it set aside or drew."""
    values = np.full((len(prepared.names), records.n_rows), np.nan)
    values[:, prepared.rows] = np.where(prepared.drawn, np.nan, prepared.values)
    return records.with_values(dict(zip(prepared.names, values, strict=True)))


def _direction(finding: PairVerdict) -> str:
    return WEAK if finding is TOO_WEAK else OPEN if finding.verdict == UNTESTABLE else finding.verdict


def _pair_table(graph: MixedGraph, findings: dict[Edge, PairVerdict]) -> pd.DataFrame:
    rows = []
    for pair, finding in findings.items():
        relation = graph.relation(*pair)
        change = finding.better and describe_change(*pair, relation, finding.better)
        rows.append((*pair, relation, finding.verdict == CONTRADICTED, change, *astuple(finding)))
    columns = ["first", "second", "relation", "contradicted", "change", "verdict", "reason", "better", "gain"]
    table = pd.DataFrame(rows, columns=columns)
    return table.sort_values("gain", ascending=False, kind="stable", ignore_index=True)
