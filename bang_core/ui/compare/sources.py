"""Where the data and the two graphs come from."""

from dataclasses import dataclass
from functools import partial

import streamlit as st

from bang_core.case_studies import CASE_STUDIES
from bang_core.results.result import Result
from bang_core.simulation.baselines import METHODS, Estimate
from bang_core.ui.case_data import case_dataset
from bang_core.ui.compare.graph_input import graph_input
from bang_core.ui.compare.methods import Runs, answer_of
from bang_core.ui.compare.own_result import Findings, rated_findings
from bang_core.ui.dataset import Subject, examples, first_example
from bang_core.ui.draw.session import drawn_graph
from bang_core.ui.jobs import run_job
from bang_core.ui.navigation import Page
from bang_core.ui.state import current_analysis, received, share
from bang_core.ui.widgets import choose_from

REFINED, UNREFINED = "Our default method", "BANG alone"

_OWN = "compare-own"
_LABELS = {
    "result": "The discovered graph",
    "unrefined": "BANG alone, as published",
    "truth": "The graph supplied with the data",
    "file": "A file, or typed in",
    "drawing": "Your drawing",
    **{name: method.label for name, method in METHODS.items()},
}


@dataclass(frozen=True)
class Offer:
    title: str
    estimate: Estimate
    findings: Findings = ()


def choose_data(dataset: Subject) -> str:
    """The name of the data asked for, which `open_data` then switches to."""
    offered = [each.name for each in examples().values()] + [study.title for study in CASE_STUDIES.values()]
    if dataset.name not in offered:
        st.session_state[_OWN] = dataset, analysis.result if (analysis := current_analysis()) else None
    own = [each.name for each in st.session_state.get(_OWN, ())[:1]]
    return st.selectbox(
        "Data",
        dict.fromkeys([dataset.name, *own, *offered]),
        key=f"compare-data-{id(dataset)}",
        help="The data follow you from page to page. Upload your own on Discover.",
    )


def open_data(name: str) -> None:
    """Switch to an example or a case study. Returns only if its measurements have yet to be fetched."""
    if (own := st.session_state.get(_OWN)) and own[0].name == name:
        share(*own)
        st.rerun()
    found = next((each for each in examples().values() if each.name == name), None)
    for short, study in CASE_STUDIES.items():
        if study.title == name:
            found = case_dataset(short, key=f"compare-{short}")
    if found is not None:
        share(found)
        st.rerun()


def choose_estimate() -> str:
    if asked := received(Page.COMPARE):
        st.session_state["compare-judged"] = asked
    return choose_from("Graph to judge", _LABELS, key="compare-judged")


def choose_reference(dataset: Subject) -> str:
    """Only a whole graph can be the reference."""
    whole = {name: _LABELS[name] for name in _LABELS if name not in METHODS or METHODS[name].claim == "graph"}
    known = dataset.truth is not None
    help = "The graph taken as true: a known one, your own hypothesis, or another method's answer."
    return choose_from(
        "Reference", whole, "truth" if known else "file", key=f"compare-reference-{known}", help=help
    )


def result_of(dataset: Subject) -> Result | None:
    """BANG's current result, found now with the default settings if there is none."""
    analysis = current_analysis()
    if analysis is not None:
        return analysis.result
    if dataset is next(iter(examples().values())):
        return first_example().result
    work = partial(dataset.discover, **dataset.roles)
    result = run_job("compare-bang", dataset, work, label="Finding the graph", start="auto")
    if result is not None:
        share(dataset, result)
    return result


def load_source(name: str, runs: Runs, result: Result | None, *, role: str) -> Offer | None:
    """The chosen graph; or None, after showing what is needed to get it."""
    if name in METHODS:
        answer = answer_of(name, runs, key=role)
        return None if answer is None else Offer(_LABELS[name], answer)
    if name == "file":
        given = graph_input(f"compare-{role.split()[0].lower()}", role)
        return None if given is None else Offer(given[0], Estimate("graph", given[1]))
    if name == "truth":
        graph, title = runs.dataset.truth, "Supplied with the data"
        if graph is None:
            st.info("No graph comes with these data. Upload one, type one in, or draw one.")
    elif name == "drawing":
        graph, title = drawn_graph(), "Your drawing"
        if graph is None:
            st.page_link(
                Page.DRAW.path, label="You have not drawn a graph yet. Draw one", icon=Page.DRAW.icon
            )
    elif result is None:
        return None
    elif name == "result":
        findings = rated_findings(result, runs.dataset.frame, key=f"compare-confidence-{role}")
        title = REFINED if result.settings.refine else UNREFINED
        return Offer(title, Estimate("graph", result.graph), findings)
    else:
        graph, title = result.bang_graph, UNREFINED
    return None if graph is None else Offer(title, Estimate("graph", graph))
