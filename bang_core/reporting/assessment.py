"""Is my graph right? The test of a graph, with its report."""

from collections.abc import Mapping

from bang_core.base.arguments import check_type
from bang_core.base.monitor import Cancel, Monitor, Progress
from bang_core.discovery.given import dataset_for, design_settings
from bang_core.discovery.record.found import Discovery
from bang_core.discovery.run import search
from bang_core.graph.marginal import measured_nodes
from bang_core.graph.mixed_graph import MixedGraph, check_graph
from bang_core.reporting.graph_test import graph_test_report
from bang_core.tables.dataset import Data, Dataset
from bang_core.tables.frames import Names, as_frame, with_unique_names
from bang_core.validation.graph_test.assessment import GraphTest, graph_test, measured_test


class Assessment(GraphTest):
    """What `assess_graph` returns. Printing it gives the findings in words."""

    def report(self) -> str:
        """A short report as one HTML page: the path diagram, the tables, the methods and the references."""
        return graph_test_report(self)


def assess_graph(
    graph: MixedGraph,
    frame: Data,
    *,
    groups: Names = None,
    time: str | None = None,
    adjust: Names = (),
    without: Names = (),
    weights: str | None = None,
    reference: Mapping[str, str] | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Assessment:
    """Test a graph that you believe against a table, and estimate its paths.

    The path analysis is on the values as recorded, with each target's own family of regression. It tests each
    independence that the graph implies, combines the tests in Fisher's C, and gives each edge a coefficient
    with its interval.

    Each pair also gets a verdict. It is *contradicted* if another relation fits clearly better, and
    *supported* if every other fits clearly worse. Otherwise it is *not testable* with these data, as is a
    weak arrow, or the direction of a lone arrow when the errors are Gaussian. Discovery is run on the same
    columns, and the two graphs are ranked.

    Args:
        graph: its nodes are columns of `frame`. Other columns are ignored. A node that is no column, and
            has arrows to three indicators, is hidden. The graph is then fitted whole, as in lavaan.
        frame: a row for each observation.
        groups, time, adjust, without, reference, progress, cancel: as for `discover`.
        weights: a column of sampling weights, for the path analysis.

    Returns:
        An `Assessment`: `claims`, `fisher_c` and `p_value`; `paths`; `aic`; `fits`, and `pairs` with the best
        single change for each contradicted one; and `report()`.

    Examples:
        >>> import numpy as np, pandas as pd
        >>> from bang_core import MixedGraph, assess_graph
        >>> rain, noise = np.random.default_rng(0).exponential(size=(2, 1000))
        >>> frame = pd.DataFrame({"rain": rain, "grass": rain + noise})
        >>> verdict = assess_graph(MixedGraph(["rain", "grass"], [("grass", "rain")]), frame)
        >>> verdict.fits, verdict.pairs["change"][0]
        (False, 'reverse grass → rain')

    References:
        B. Shipley, Structural Equation Modeling 7 (2000), 206-218.
    """
    check_graph(graph)
    monitor, settings = Monitor(progress, cancel), design_settings(groups, time, adjust, without, weights)
    check_type("reference", reference, Mapping | None, "a dict from columns to labels")
    columns = (
        frame.cells.columns if isinstance(frame, Dataset) else with_unique_names(as_frame(frame)).columns
    )
    hidden = measured_nodes(graph, set(graph.nodes) - set(columns))
    dataset = dataset_for(
        graph.subgraph(x for x in graph.nodes if x not in hidden), frame, settings, reference=reference
    )
    if hidden:
        return Assessment(**vars(measured_test(graph, hidden, dataset)))
    return assess_against(
        graph, search(dataset, settings, monitor.portion(0, 0.5)), dataset, monitor.portion(0.5, 1)
    )


def assess_against(graph: MixedGraph, found: Discovery, data: Dataset, monitor: Monitor) -> Assessment:
    return Assessment(**vars(graph_test(graph, found, data, monitor)))
