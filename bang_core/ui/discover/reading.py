"""The findings in plain words, beside the graph."""

from collections.abc import Sequence

import streamlit as st

from bang_core.base.wording import counted, listed
from bang_core.effects.phrases import sentences
from bang_core.graph.comparison import compare
from bang_core.graph.drawing.styles import FindingKind
from bang_core.graph.projection import project
from bang_core.results.delayed import delays_sought
from bang_core.results.export import firm_only
from bang_core.results.finding import HEADINGS, EdgeFinding
from bang_core.results.findings import explained_away, overview
from bang_core.results.track_record import how_to_read, records_for
from bang_core.ui.discover.advice_view import done_of
from bang_core.ui.discover.shown import Shown
from bang_core.ui.discover.workspace import Run, Source
from bang_core.ui.navigation import Page
from bang_core.ui.text import bold, escape_markdown

BADGES: dict[FindingKind, str] = {
    kind: f":{color}-badge[{HEADINGS[kind]}]"
    for kind, color in zip(HEADINGS, ("green", "orange", "gray", "gray"), strict=True)
}
_MOST_LISTED = 6
_FEW = 4


def show_findings(source: Source, run: Run, shown: Shown) -> None:
    result = run.result
    size = "exact answers, with no sample" if result.n_rows is None else f"{result.n_rows:,} rows"
    parts = [size, *["with prior knowledge"] * bool(result.settings.knowledge)]
    st.markdown(f"{bold(run.dataset.name)} &nbsp; :small[{' · '.join(parts)}]")
    with st.container(key="reading", gap="xsmall"):
        st.markdown(overview(shown.everything) + _hidden(shown))
        firm = firm_only(shown.findings)
        rest = [each for each in shown.findings if each.kind != "firm"]
        most = None if shown.focus else _MOST_LISTED
        if firm:
            st.markdown(BADGES["firm"], help=records_for(firm) or None)
            st.markdown(_bullets(firm, most))
        if rest:
            st.markdown(
                ":gray-badge[Not firm] :small[Linked, but perhaps either way round, or by a hidden "
                f"cause.]\n{_bullets(rest, most and max(most - len(firm), 3))}"
            )
        if len(shown.everything) <= _FEW and not rest and result.settings.time is None:
            for sentence in explained_away(result, bold)[:1]:
                st.markdown(sentence)
        if shown.everything and (alone := [bold(name) for name in result.unconnected]):
            st.markdown(f"No link was found for {listed(alone, 5)}.")
    st.caption(sentences(*_remarks(source, run, shown)))
    with st.container(horizontal=True, gap="xsmall"):
        st.page_link(Page.STEP_THROUGH.path, label="Watch this run", icon=Page.STEP_THROUGH.icon)
        st.page_link(Page.COMPARE.path, label="Compare", icon=Page.COMPARE.icon)
        if result.oracle is None:
            planner = {"view": "planner"}
            st.page_link(Page.STUDY.path, label="Enough data?", icon=Page.STUDY.icon, query_params=planner)


def _hidden(shown: Shown) -> str:
    n_shown = len(shown.findings)
    return f" Showing {n_shown or 'none'} of them." if n_shown < len(shown.everything) else ""


def _bullets(findings: Sequence[EdgeFinding], most: int | None) -> str:
    lines, told = [], set[str]()
    for finding in findings:
        # The heading says once what would end each of these lines.
        words = (
            finding.pattern(bold)
            if finding.kind == "linked" and not finding.earlier
            else finding.sentence(bold)
        )
        for aside in filter(None, [finding.figures(), finding.sureness]):
            words += f" :small[:gray[·&nbsp;{aside.replace(' ', '&nbsp;')}]]"
        caveat = "The same caution holds." if finding.caveat in told else finding.caveat
        lines.append(words + f"  \n  :small[{escape_markdown(caveat)}]" * bool(finding.caveat))
        told.add(finding.caveat)
    if most is not None and len(lines) > most + 1:
        lines = [*lines[:most], f":gray[{len(lines) - most} more, under Links and effects]"]
    return "\n".join(f"- {line}" for line in lines)


def _remarks(source: Source, run: Run, shown: Shown) -> list[str]:
    remarks = [how_to_read(run.result, shown.everything)]
    remarks.append("The intervals are at 95%." * any(each.figures() for each in shown.findings))
    remarks.append("Click a link, or two variables in turn, for its size, its plot and how sure it is.")
    if run.result.settings.time is not None:
        remarks.append(f"A link with no delay is within one time step. {delays_sought(run.result)}")
    if done := done_of(source):
        remarks.append(f"Under the graph: {counted(len(done), 'thing')} done to the table.")
    if run.dataset.frame is None and run.result.oracle is None:
        remarks.append(
            "A saved result holds no rows. For plots, or to act on a caution, open its table under Your file."
        )
    return [*remarks, escape_markdown(run.dataset.note), _against_truth(run)]


def _against_truth(run: Run) -> str:
    truth, graph = run.dataset.truth, run.result.graph
    if truth is None or set(truth.nodes) != set(graph.nodes):
        return ""
    scores = compare(graph, project(truth))
    reference = "the reference graph's bow-free projection" if truth.bows else "the reference graph"
    return (
        f"{scores.pairs_right} of {counted(scores.n_pairs, 'pair')} agree with {reference} "
        f"(no edges at all would get {scores.empty.pairs_right})."
    )
