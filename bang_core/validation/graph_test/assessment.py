"""Is my graph right? A path analysis, a verdict on each pair, and a ranking against the discovered graph."""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass, field

import numpy as np
import pandas as pd

from bang_core.base.monitor import Monitor
from bang_core.base.references import references_in
from bang_core.base.threads import one_blas_thread
from bang_core.base.wording import counted, listed
from bang_core.discovery.confidence import edge_confidence
from bang_core.discovery.given import as_allowed
from bang_core.discovery.record.confidence import FIRM
from bang_core.discovery.record.found import Discovery
from bang_core.effects.estimators.records import Records
from bang_core.effects.phrases import p_phrase, sentences
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.tables.dataset import Dataset
from bang_core.tables.notes import Note
from bang_core.tables.preparing.prepared import Prepared
from bang_core.validation.graph_test.agreement import TOO_WEAK, agreed
from bang_core.validation.graph_test.changes import describe_change
from bang_core.validation.graph_test.claims import shipley_test
from bang_core.validation.graph_test.coefficients import path_table
from bang_core.validation.graph_test.independence import LEVEL
from bang_core.validation.graph_test.likelihoods import graph_aic
from bang_core.validation.graph_test.measurement import Measurement, measurement_of
from bang_core.validation.graph_test.methods import methods_paragraph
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
    p_value, the partial `correlation`, df, n, the regression's family, what was `compared`, whether it is
    `counted` in C, and a remark."""
    fisher_c: float
    p_value: float
    """Of Shipley's test. A small one rejects the graph. With no claim to test, C is 0 and this is 1."""
    paths: pd.DataFrame = field(repr=False)
    """A row for each edge: source, relation, target, coefficient with its 95% limits lower and upper,
    standard_error, standardized, p_value, the target's r_squared, n, compared, method, curved, remark, and
    the evidence on its `direction`. A source of labels has a row for each `level`, against its `reference`,
    and a `joint_p_value`. A target that is no amount has its `family`, and an odds, rate or hazard `ratio`.
    For a target of labels, the coefficient is the change in the chance of each `target_level`."""
    methods: str = field(repr=False)
    """A paragraph that says what was run."""
    aic: float = math.nan
    """Of two graphs on the same variables, the one with the lower AIC is the better."""
    measurement: Measurement | None = field(default=None, repr=False)
    """With hidden nodes: chi_squared, df, p_value, cfi, rmsea and srmr, in place of claims and verdicts."""

    @property
    def notices(self) -> tuple[str, ...]:
        return tuple(note.notice for note in self.notes)

    @property
    def fits(self) -> bool:
        """Whether no pair is contradicted. That tolerates slight departures, which `p_value` does not."""
        return self.measurement.fits if self.measurement else not self.pairs["contradicted"].any()

    @property
    def df(self) -> int:
        """The degrees of freedom of Fisher's C: two for each claim that could be tested."""
        return (
            self.measurement.df
            if self.measurement
            else 2 * int(self.claims.p_value[self.claims.counted].count())
        )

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
        if self.measurement:
            return self.measurement.sentence
        if not self.df:
            return "The graph implies no independence that these data can test, so there is no Fisher's C."
        figures = (
            f"Fisher's C = {self.fisher_c:,.2f} on {self.df:,} degrees of freedom, {p_phrase(self.p_value)}"
        )
        outcome = "fails" if self.p_value < LEVEL else "passes"
        return f"The graph {outcome} the test of the independences that it implies ({figures})."

    @property
    def headline(self) -> str:
        """How many pairs have each verdict."""
        if self.measurement:
            return (
                f"The table has no column for {listed(self.measurement.hidden, 9)}, which the model takes as "
                "hidden."
            )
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
        if self.measurement:
            return self.measurement.remark
        if not self.df or self.fits == (self.p_value >= LEVEL):
            return ""
        if not self.fits:
            return (
                "A graph can pass and still have a contradicted pair, since the test is blind to many "
                "reversed arrows and can miss a single link."
            )
        claims = self.claims[self.claims.counted]
        worst = claims.iloc[0]
        if claims["correlation"].abs().max() < SLIGHT:
            return f"It fails only slightly: no pair that should be independent correlates by {SLIGHT}."
        return (
            f"No one change is clearly called for. The independence most in doubt is that of "
            f"{worst['first']} and {worst['second']}. {worst['remark']}"
        ).strip()

    @property
    def ranking(self) -> str:
        """How the graph stands against the discovered one."""
        aic = f"Its AIC is {self.aic:,.1f}." * math.isfinite(self.aic)
        if self.measurement:
            return aic
        if self.graph == self.discovered:
            return sentences("Discovery finds this very graph.", aic)
        gap = self.price - self.discovered_price
        standing = (
            "about as well as" if abs(gap) <= self.tolerance else "worse than" if gap > 0 else "better than"
        )
        unsure = ", but the data are sure of no pair in which they differ" * (
            self.fits and gap > self.tolerance
        )
        return sentences(f"It fits {standing} the discovered graph{unsure}.", aic)

    def __str__(self) -> str:
        wrong = self.pairs[self.pairs["contradicted"]]
        changes = (f"- {change}: {reason}" for change, reason in zip(wrong.change, wrong.reason, strict=True))
        lines = [self.test_sentence, self.headline, *changes, self.explanation, self.ranking]
        return "\n".join(filter(None, lines))


def measured_test(graph: MixedGraph, hidden: Sequence[str], dataset: Dataset) -> GraphTest:
    with one_blas_thread():
        records = Records(dataset)
        model = measurement_of(graph, hidden, records)
    claims, paths = (
        shipley_test(MixedGraph([]), records, records, Monitor())[0],
        model.paths.assign(direction=OPEN),
    )
    unranked = _pair_table(graph, {}), graph, math.nan, math.nan, math.nan, dataset.notes
    return GraphTest(
        graph, *unranked, claims, math.nan, model.p_value, paths, model.methods, model.aic, model
    )


def graph_test(graph: MixedGraph, result: Discovery, dataset: Dataset, monitor: Monitor) -> GraphTest:
    """`result` was discovered in `dataset`, which has the graph's variables, with no prior knowledge."""
    ratings = edge_confidence(
        result, dataset, progress=monitor.portion(0, 0.3).progress, cancel=monitor.cancel
    )
    sure = ratings[ratings.confidence >= FIRM]
    firm = set(map(frozenset, zip(sure["first"], sure.second, strict=True)))
    with one_blas_thread():
        table, prepared = result.prepared(dataset)
        records = Records(dataset, result.settings.without)
        tidied = _tidied(records, prepared)
        claims, fisher_c, p_value = shipley_test(graph, records, tidied, monitor.portion(0.3, 0.35))
        paths = path_table(graph, records, monitor.portion(0.35, 0.4))
        monitor = monitor.portion(0.4, 1)
        misfit = Misfit(as_allowed(table, result.settings), prepared, monitor)
        varying = [node for node in graph.nodes if node in misfit.names]
        within, found = graph.subgraph(varying), result.graph.subgraph(varying)
        weighing = PairWeighing(misfit, within, found, firm)
        findings = agreed(graph, weighing.findings(monitor), claims, paths, records, tidied)
        aic = graph_aic(graph, records)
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
        aic,
    )


def _tidied(records: Records, prepared: Prepared) -> Records:
    """With the search's logarithms, and without the cells that it set aside or drew."""
    values = np.full((len(prepared.names), records.n_rows), np.nan)
    values[:, prepared.rows] = np.where(prepared.drawn, np.nan, prepared.values)
    named = zip(prepared.names, values, strict=True)
    return records.with_values({name: each for name, each in named if records.variables[name].family is None})


def _direction(finding: PairVerdict) -> str:
    return WEAK if finding is TOO_WEAK else OPEN if finding.verdict == UNTESTABLE else finding.verdict


def _pair_table(graph: MixedGraph, findings: dict[Edge, PairVerdict]) -> pd.DataFrame:
    rows = []
    for pair, finding in findings.items():
        relation = graph.relation(*pair)
        change = finding.better and describe_change(*pair, relation, finding.better)
        rows.append((*pair, relation, finding.verdict == CONTRADICTED, change, *astuple(finding)))
    columns = ["first", "second", "relation", "contradicted", "change", "verdict", "reason", "better", "gain"]
    table = pd.DataFrame(rows, columns=columns).astype({"contradicted": bool})
    return table.sort_values("gain", ascending=False, kind="stable", ignore_index=True)
