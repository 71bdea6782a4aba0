"""A study's rows as charts, a sentence and tables: the same for recorded and new ones."""

from collections.abc import Callable, Sequence

import pandas as pd
import streamlit as st

from bang_core.base.wording import counted
from bang_core.simulation.studies.account import CLASS_MEASURES, EXPLANATION, beside_account
from bang_core.simulation.studies.methods import STUDY_METHODS
from bang_core.simulation.studies.published import beside_published
from bang_core.simulation.studies.rows import SCENARIO_COLUMNS
from bang_core.simulation.studies.scenario import MIXED_FAULTS, STUDY_ERRORS
from bang_core.simulation.studies.summary import MEASURES, failure_notices, summarize
from bang_core.simulation.studies.tables import summary_table
from bang_core.ui.plots import show_plot
from bang_core.ui.study.charts import measures_figure
from bang_core.ui.study.form import METHODS_HELP
from bang_core.ui.text import escape_markdown
from bang_core.ui.widgets import download_button

ScenarioKey = tuple[str, int, int, int, str, str]

_ALWAYS = ("exact", "wrong_pairs", "ancestor_accuracy", "seconds")
# These find only a class of graphs, so a fair chart also scores everyone on the class.
_CLASS_METHODS = {"fci", "fci-plus", "greedy-bap"}
_PANEL_HEIGHT = 210


def choose_scenario(scenarios: Sequence[ScenarioKey], *, key: str) -> ScenarioKey:
    if len(scenarios) == 1:
        return scenarios[0]
    return st.selectbox(
        "Setting", scenarios, format_func=_scenario_label, key=key, label_visibility="collapsed"
    )


def scenarios_in(rows: pd.DataFrame) -> list[ScenarioKey]:
    """Those with the most sample sizes come first."""
    counts = rows.groupby(SCENARIO_COLUMNS, sort=False)["n"].nunique()
    return list(counts.sort_values(ascending=False, kind="stable").index)


def show_charts(rows: pd.DataFrame, scenario: ScenarioKey, *, key: str, sizes: Sequence[int] = ()) -> None:
    summary = summarize(rows[(rows[SCENARIO_COLUMNS] == list(scenario)).all(axis=1)])
    if summary["seconds"].isna().all():
        st.caption("No run of this setting has given an answer yet.")
        return
    sizes = sizes or sorted(set(summary["n"]))
    of_class = CLASS_MEASURES.get(scenario[0], "pag_match")
    rivals = _CLASS_METHODS & set(summary["method"])
    wanted = dict.fromkeys([of_class, *MEASURES] if rivals else _ALWAYS)
    measures = [name for name in wanted if summary[name].notna().any()]
    lines = 1 + (summary["method"].nunique() > 3)
    height = _PANEL_HEIGHT * -(-len(measures) // 2) + 24 * lines if len(sizes) > 1 else 90 + 36 * len(summary)
    show_plot(measures_figure(summary, measures, sizes), key=f"{key}-charts", height=height)
    st.markdown(escape_markdown(_sentence(summary, measures)))
    meanings = "\n".join(f"- **{MEASURES[name].label}.** {MEASURES[name].meaning}" for name in measures)
    st.caption(
        f"{_scenario_label(scenario)}. Each repetition draws a new random graph, simulates a table of each "
        "size from it, and asks every method for the graph. Bars are 95% confidence intervals. "
        f"A method is scored only on what it claims to find.\n{meanings}\n"
        f"- **Methods.** {METHODS_HELP}"
    )


def show_tables(rows: pd.DataFrame) -> None:
    show_failures(rows)
    summary = summarize(rows)
    if len(account := beside_account(rows)):
        st.subheader("Beside the paper's account", anchor=False)
        st.dataframe(account, hide_index=True, height="content")
        st.caption(EXPLANATION)
    published = beside_published(summary)
    if len(published):
        st.subheader("Ancestor accuracy beside the paper's Table 1", anchor=False)
        formats = {name: st.column_config.NumberColumn(format="%.3f") for name in published.columns[3:]}
        st.dataframe(published, hide_index=True, column_config=formats, placeholder="–", height="content")
    with st.expander("All figures"):
        st.dataframe(summary_table(summary), hide_index=True)


def show_failures(rows: pd.DataFrame) -> None:
    for notice in failure_notices(rows):
        st.warning(escape_markdown(notice), icon=":material/warning:")


def download_rows(csv: Callable[[], str], name: str) -> None:
    download_button(
        "Download rows", csv, f"{name}.csv", "text/csv", help="A CSV file with one line for each run."
    )


def _scenario_label(scenario: ScenarioKey) -> str:
    graphs, nodes, directed, bidirected, errors, signs = scenario
    edges = f"{directed} directed + {bidirected} bidirected edges" if directed + bidirected else "no edges"
    kind = [graphs] * bool(bidirected) + ["all positive"] * (signs == "positive")
    noise = STUDY_ERRORS[errors] + " errors" * (errors != MIXED_FAULTS)
    return " · ".join([noise, f"{nodes} variables", edges, *kind])


def _sentence(summary: pd.DataFrame, measures: Sequence[str]) -> str:
    """Reads out the best-measured sample size."""
    measure = next((name for name in measures if MEASURES[name].kind == "share"), "ancestor_accuracy")
    cells = summary.dropna(subset=measure)
    n = cells.sort_values(["runs", "n"])["n"].iloc[-1]
    cells = cells[cells["n"] == n].sort_values(measure, ascending=False)
    scores = "; ".join(
        f"{STUDY_METHODS[method].label} {MEASURES[measure].text(value)} ({counted(runs - failures, 'run')})"
        for method, value, runs, failures in cells[["method", measure, "runs", "failures"]].to_numpy()
    )
    return f"{MEASURES[measure].label} with {n:,} rows: {scores}."
