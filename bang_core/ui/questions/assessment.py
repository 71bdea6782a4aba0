"""Test my graph: the verdict, a button for each change, and the report."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from bang_core.base.monitor import Cancel, Monitor, Progress
from bang_core.discovery.given import dataset_for
from bang_core.discovery.record.found import Discovery
from bang_core.discovery.run import search
from bang_core.effects.phrases import capitalized
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.reporting.assessment import Assessment, assess_against, assess_graph
from bang_core.tables.dataset import Dataset
from bang_core.ui.jobs import run_job
from bang_core.ui.questions.data import QuestionData
from bang_core.ui.questions.path_tables import show_tables
from bang_core.ui.text import bold, escape_markdown
from bang_core.ui.widgets import download_button
from bang_core.validation.graph_test.changes import alternatives

TEST = "Test my graph"
_MOST_CHANGES = 3


def assessment_panel(
    graph: MixedGraph,
    rows: QuestionData,
    adopt: Callable[[MixedGraph], None],
    tables: DeltaGenerator,
    hidden: Sequence[str],
) -> Assessment | None:
    """`adopt` receives the graph with a change that the user has accepted. The tables go in `tables`."""
    key = "own"
    if (verdict := _assessed(graph, rows, hidden)) is None:
        return None
    with st.container(key=f"{key}-verdict", gap="xsmall"):
        st.markdown(bold(verdict.test_sentence))
        st.markdown(escape_markdown(verdict.headline))
        wrong = verdict.pairs[verdict.pairs.contradicted].head(_MOST_CHANGES)
        for place, row in enumerate(wrong.to_dict("records")):
            label = escape_markdown(capitalized(row["change"]))
            # The test sees only the columns that vary within groups, and a cycle may run through the others.
            changed = dict(alternatives(graph, row["first"], row["second"])).get(row["better"])
            if changed is None:
                st.markdown(f"{label}, once the cycle that this would make is broken.")
                continue
            st.button(
                label,
                # Tied to the graph, so that a double click cannot also make the next change.
                key=f"{key}-change-{hash(graph)}-{place}",
                type="secondary" if place else "primary",
                icon=":material/build:",
                on_click=adopt,
                args=(changed,),
            )
            st.caption(escape_markdown(row["reason"]))
        if (more := int(verdict.pairs.contradicted.sum()) - len(wrong)) > 0:
            st.caption(f"{more} more, under Every pair.")
        st.markdown(escape_markdown(f"{verdict.explanation} {verdict.ranking}"))
        download_button(
            "Report (HTML)",
            verdict.report,
            f"{rows.stem}-path-analysis.html",
            "text/html",
            key=f"{key}-test-report",
        )
    with tables:
        show_tables(verdict, key=key)
    return verdict


def _assessed(graph: MixedGraph, rows: QuestionData, hidden: Sequence[str]) -> Assessment | None:
    """Discovery does not depend on the edges, so it is a job of its own that outlasts a change."""
    if hidden:
        roles = {name: getattr(rows.settings, name) for name in ("groups", "time", "adjust", "weights")}
        work = partial(assess_graph, graph, rows.dataset.table, **roles)
        return run_job(
            "test-graph", (graph, graph.nodes, rows), work, label="Fitting the model", start="auto"
        )

    def find(progress: Progress, cancel: Cancel) -> tuple[Discovery, Dataset]:
        dataset = dataset_for(graph, rows.dataset.table, rows.settings)
        return search(dataset, rows.settings, Monitor(progress, cancel)), dataset

    tag = frozenset(graph.nodes), rows
    if (
        result := run_job("test-rival", tag, find, label="Discovering a graph to rank", start="auto")
    ) is None:
        return None

    def assess(progress: Progress, cancel: Cancel) -> Assessment:
        return assess_against(graph, *result, Monitor(progress, cancel))

    return run_job("test-graph", (graph, graph.nodes, rows), assess, label="Testing the graph", start="auto")
