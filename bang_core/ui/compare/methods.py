"""Running the other methods on the current data, and the table that scores each on what it claims."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from bang_core.base.errors import InputError
from bang_core.base.monitor import Cancel, Progress
from bang_core.base.wording import listed
from bang_core.graph.comparison_tables import share
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.simulation.baselines import METHODS, QUADRATIC_ROWS, Estimate, run_method, score_estimate
from bang_core.simulation.baselines.interface import INSTALL_PEERS
from bang_core.tables.dataset import dataset_of
from bang_core.tables.preparing.checks import check_table
from bang_core.tables.selection import Selection
from bang_core.ui.dataset import Subject
from bang_core.ui.jobs import cancel_job, forget_job, run_job
from bang_core.ui.text import bold, escape_markdown, show_error

_ALL = "compare-all"
_CLAIMS = {"graph": "every edge", "ancestors": "ancestors only", "pag": "a class of graphs"}
_BYTES_PER_ENTRY = 8 * 6
"""The kernel tests hold about six n x n matrices at once."""
_MOST_ROWS = 10_000


@dataclass(eq=False)
class Runs:
    """The answers so far for one data set and one choice of settings. A refusal is kept as its message."""

    dataset: Subject
    options: dict[str, Any]
    answers: dict[str, Estimate | str] = field(default_factory=dict)
    asked: list[str] = field(default_factory=list)

    def run(self, name: str, *, progress: Progress, cancel: Cancel) -> Estimate | str:
        assert self.dataset.frame is not None
        variables, data = self.dataset.frame.drop(columns=list(self.dataset.design)), self.dataset.data
        frame = (
            variables
            if data is None
            else dataset_of(variables, Selection(data.design.variables), codes=data.codes)
        )
        try:
            estimate = run_method(name, frame, **self.options, progress=progress, cancel=cancel)
        except InputError as error:
            self.answers[name] = str(error)
        else:
            # What there is to say about the data is the same for every method, and Discover says it.
            about_data = check_table(frame).notices
            self.answers[name] = replace(estimate, notices=estimate.notices[len(about_data) :])
        return self.answers[name]

    def work_on(self, name: str, *, key: str) -> bool:
        """Start the method unless it has been started, and show its progress. True once it has answered."""
        if name in self.answers:
            return True
        work = partial(self.run, name)
        return run_job(key, (self, name), work, label=METHODS[name].label, start="auto") is not None


def runs_on(dataset: Subject) -> Runs:
    """Show the methods' settings, and return what has been run with them."""
    with st.popover("Settings", icon=":material/tune:", width="stretch"):
        st.caption("For the other methods. BANG's settings are on the Discover page.")
        options = {name: _number(name, *control) for name, control in _CONTROLS.items()}
        st.caption(
            f"That many rows take about {_BYTES_PER_ENTRY * options['max_rows'] ** 2 / 1e9:.1f} GB of memory."
        )
    runs: Runs | None = st.session_state.get("compare-runs")
    if runs is None or runs.dataset is not dataset or runs.options != options:
        cancel_job(_ALL)
        runs = st.session_state["compare-runs"] = Runs(dataset, options)
    return runs


_CONTROLS: dict[str, tuple[str, str, dict[str, Any]]] = {
    "alpha": (
        "Test level",
        "Left empty, each uses its usual level: 0.1 for ParceLiNGAM, 0.05 for FCI and FCI+, else 0.01.",
        {
            "min_value": 1e-9,
            "max_value": 0.5,
            "value": None,
            "format": "%g",
            "placeholder": "Each method's own",
        },
    ),
    "restarts": (
        "Climbs of Greedy BAP Search",
        "More climbs find better scores and take longer. Left empty: 100, and fewer above eight variables.",
        {"min_value": 1, "max_value": 2000, "value": None, "placeholder": "Automatic"},
    ),
    "seed": ("Seed", "For the starting graphs and for the sample of rows.", {"min_value": 0}),
    "max_rows": (
        "Most rows for RCD and ParceLiNGAM",
        "Their time and memory grow with the square of the rows, so a longer table is sampled at random.",
        {"min_value": 100, "max_value": _MOST_ROWS, "value": QUADRATIC_ROWS, "step": 500},
    ),
}


def _number(name: str, label: str, help: str, limits: dict[str, Any]) -> Any:
    return st.number_input(label, **limits, key=f"compare-{name}", help=help, persist_state="session")


def answer_of(name: str, runs: Runs, *, key: str) -> Estimate | None:
    """One method's answer, which is worked out now if need be."""
    if not _has_rows(runs):
        return None
    answer = runs.answers[name] if runs.work_on(name, key=f"compare-run-{key}") else None
    if isinstance(answer, str):
        show_error(answer)
        return None
    return answer


def _has_rows(runs: Runs) -> bool:
    if runs.dataset.frame is None:
        st.info(
            "The other methods need rows of data, which a saved or recorded result and an oracle lack. "
            "Choose other data above."
        )
    return runs.dataset.frame is not None


def show_all_methods(runs: Runs, own: dict[str, MixedGraph], truth: MixedGraph | None) -> None:
    """`own` holds BANG's graphs by label. `truth` must have the data's variables."""
    if not _has_rows(runs):
        return
    available = [name for name, method in METHODS.items() if method.available]
    with st.container(horizontal=True, vertical_alignment="center"):
        chosen = st.pills(
            "Methods",
            available,
            selection_mode="multi",
            default=available,
            format_func=lambda name: METHODS[name].label,
            key="compare-methods",
            label_visibility="collapsed",
            persist_state="session",
        )
        waiting = [name for name in chosen if name not in runs.answers]
        if st.button("Run them", type="primary", icon=":material/play_arrow:", disabled=not waiting):
            forget_job(_ALL)
            runs.asked = sorted(waiting, key=lambda name: METHODS[name].quadratic)
    if absent := [method.label for method in METHODS.values() if not method.available]:
        st.info(
            f"{listed(absent)} need causal-learn. "
            f"In the project's folder run `{INSTALL_PEERS}`, then restart."
        )
    # One job a method, the slow ones last, so that the table fills in as they finish.
    with st.container():
        if all(runs.work_on(name, key=_ALL) for name in runs.asked if name in chosen):
            cancel_job(_ALL)
    answers = {METHODS[name].label: runs.answers[name] for name in available if name in runs.answers}
    estimates = {label: Estimate("graph", graph) for label, graph in own.items()}
    estimates |= {label: answer for label, answer in answers.items() if isinstance(answer, Estimate)}
    if truth is not None:
        estimates["No edges"] = Estimate("graph", MixedGraph(truth.nodes))
        st.table(pd.DataFrame({label: _row(each, truth) for label, each in estimates.items()}).T)
        st.caption(
            "A method is scored only on what it sets out to find; a dash marks the rest. *Same class* asks "
            "whether the answer has the reference's partial ancestral graph, which is all that "
            "correlations can reveal. To see an answer, choose its method under *Graph to judge*."
        )
    for label, answer in answers.items():
        for notice in [answer] if isinstance(answer, str) else answer.notices:
            st.caption(f"{bold(label)}: {escape_markdown(notice)}")
    with st.expander("What the methods do"):
        st.markdown(
            "\n".join(f"- **{each.label}** ({each.citation}). {each.summary}" for each in METHODS.values())
        )


def _row(estimate: Estimate, truth: MixedGraph) -> dict[str, str]:
    scores = score_estimate(estimate, truth)
    n_pairs = len(truth.nodes) * (len(truth.nodes) - 1) // 2
    return {
        "Finds": _CLAIMS[estimate.claim],
        "Pairs right": "–" if scores.pairs_right is None else f"{scores.pairs_right} of {n_pairs}",
        "Ancestor accuracy": share(scores.ancestor_accuracy),
        "Adjacency F1": share(scores.adjacencies.f1 if scores.adjacencies else None),
        "Same class": {None: "–", True: "yes", False: "no"}[scores.pag_match],
        "Seconds": f"{estimate.seconds:.2f}" if estimate.seconds else "–",
    }
