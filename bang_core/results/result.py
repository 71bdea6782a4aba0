"""What a run returns: the graph that was found, and every number and sentence that is shown with it."""

from dataclasses import dataclass, field, replace

import pandas as pd

from bang_core.base.deferred import Deferred
from bang_core.discovery.asking.disputes import Dispute, find_disputes
from bang_core.discovery.confidence import edge_confidence
from bang_core.discovery.record.found import Discovery
from bang_core.effects.assigned import Experiment, experiment_of
from bang_core.effects.intervals import Intervals, intervals_of
from bang_core.effects.sizes import (
    DEFAULT_CONFIDENCE,
    Size,
    arrow_sizes,
    association_sizes,
    exact_sizes,
    size_table,
)
from bang_core.graph.drawing.layout import is_large
from bang_core.graph.mixed_graph import Edge
from bang_core.results.delayed import delayed_findings
from bang_core.results.export import export_findings
from bang_core.results.finding import HEADINGS, EdgeFinding
from bang_core.results.findings import findings_of
from bang_core.results.summary import summary_text
from bang_core.tables.dataset import Data, Dataset
from bang_core.validation.review import Review, review_of


@dataclass(frozen=True)
class TableFile:
    """The table's file, and the command's flags that read it and choose its columns."""

    name: str
    flags: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Result(Discovery):
    """What `discover` found. In a notebook it draws itself.

    `graph` is the answer, `effects` has the size of each arrow, and `summary()` says what to believe.
    `bang_graph` is the published algorithm's own answer. `treatments` and `notices` tell what was done to the
    table. Sizes and checks are worked out when they are first asked for, from a copy of the table.
    A result that is saved or pickled holds them all, and no rows.

    Examples:
        >>> import numpy as np, pandas as pd
        >>> from bang_core import discover
        >>> rain, noise = np.random.default_rng(0).uniform(-1, 1, size=(2, 1000))
        >>> frame = pd.DataFrame({"grass": rain + noise, "rain": rain})
        >>> result = discover(frame)
        >>> result.effects[["source", "target", "effect"]].round(1)
          source target  effect
        0   rain  grass     1.0
        >>> print(result.summary(frame))
        Found 1 link, which is firm.
        Firm:
          rain raises grass (...A missing link is not proof of no effect.
    """

    sizes: Deferred[tuple[Size, ...]] = field(repr=False)
    """One for each arrow."""
    associations: Deferred[tuple[Size, ...]] = field(default=Deferred.of(()), repr=False)
    """For the links whose kind is open."""
    intervals: Deferred[Intervals] = field(repr=False)
    experiment: Deferred[Experiment] = field(default=Deferred.of(Experiment()), repr=False)
    review: Deferred[Review] = field(repr=False)
    disputes: Deferred[tuple[Dispute, ...]] = field(repr=False)
    origin: TableFile | None = field(default=None, repr=False)

    @classmethod
    def of(cls, found: Discovery, dataset: Dataset | None) -> "Result":
        """There is no Dataset under the oracle."""
        own = {name: getattr(found, name) for name in Discovery.__dataclass_fields__}
        if dataset is None:
            exact = exact_sizes(found)
            return cls(
                **own,
                sizes=Deferred.of(tuple(size for size in exact if size.kind == "direct")),
                intervals=Deferred.of(Intervals(exact)),
                review=Deferred.of(Review()),
                disputes=Deferred.of(()),
            )
        settled = replace(dataset, design=found.design)
        sizes = Deferred(lambda: arrow_sizes(found, settled))
        return cls(
            **own,
            sizes=sizes,
            intervals=Deferred(lambda: intervals_of(found, settled, arrows=sizes.value)),
            associations=Deferred(lambda: association_sizes(found, settled)),
            experiment=Deferred(lambda: experiment_of(found, settled, DEFAULT_CONFIDENCE)),
            review=Deferred(lambda: review_of(found, settled)),
            disputes=Deferred(lambda: find_disputes(found, settled)),
        )

    @property
    def effects(self) -> pd.DataFrame:
        """One row for each arrow: source, target, effect, standardized.

        `effect` is the direct effect, on the values as recorded and in the table's units. Where it has no one
        slope, it is the change between the source's quartiles, for each unit. `standardized` is the same in
        standard deviations. Neither describes an arrow in `turning`. An arrow from or to a column of labels
        has no one size, and `effect_intervals` gives it level by level.
        """
        return size_table(self.sizes.value)[["source", "target", "effect", "standardized"]]

    @property
    def assigned_effects(self) -> pd.DataFrame:
        """The effect of each assigned column on each outcome, from the design and whatever the graph shows.

        There is a row for each level but the reference: treatment, outcome, level, reference, change, its 95%
        limits lower and upper, p_value, any odds, rate or hazard `ratio`, and the `measure` that changes. An
        amount has one row, for one unit more. With no outcomes named, every variable that was not put earlier
        is one.
        """
        return self.experiment.value.table

    @property
    def assigned_in_design(self) -> set[Edge]:
        """The pairs whose total effect is in `assigned_effects`."""
        return {(each.treatment, each.outcome) for each in self.experiment.value.comparisons}

    @property
    def curved(self) -> tuple[Edge, ...]:
        """The arrows whose effect is a curve."""
        return tuple(dict.fromkeys([*self.fitted_curves, *self.turning]))

    @property
    def turning(self) -> tuple[Edge, ...]:
        """The curves that both rise and fall, and so have no sign."""
        return tuple(size.pair for size in self.sizes.value if size.turns)

    def links(self, confidence: pd.DataFrame | None = None) -> list[EdgeFinding]:
        """As `findings_of`: those within a step."""
        return findings_of(self, (*self.sizes.value, *self.associations.value), confidence)

    def findings(self, confidence: pd.DataFrame | None = None) -> list[EdgeFinding]:
        """The `links`, with any delayed effects after the others of their kind."""
        found = [*self.links(confidence), *delayed_findings(self)]
        return sorted(found, key=lambda finding: list(HEADINGS).index(finding.kind))

    def summary(self, frame: Data | None = None) -> str:
        """The findings in words, with cautions and what was done to the table.

        A result that has no `chances` has no firm finding, unless the tests were the oracle's or the table
        is given, so that the judge can rate it.
        """
        if frame is None:
            return summary_text(self, self.findings(), self.review.value, self.experiment.value)
        ratings = edge_confidence(self, frame)
        return summary_text(
            self, self.findings(ratings), review_of(self, frame, ratings), self.experiment.value
        )

    def _repr_svg_(self) -> str | None:
        """None, so that a notebook shows text, if drawing would take long."""
        return (
            None
            if is_large(self.graph)
            else export_findings(self.nodes, self.findings(), "svg", hidden=self.design.hidden).text
        )
