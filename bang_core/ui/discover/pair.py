"""One pair of variables: what was found, how large, how sure, and what else it could be."""

from collections.abc import Callable

import streamlit as st

from bang_core.base.wording import listed, percent
from bang_core.discovery.knowledge.answers import answers_in, possible_answers
from bang_core.effects.adjusting import is_only_path
from bang_core.effects.phrases import digits_for, limits_text, number, sentences, signed
from bang_core.graph.mixed_graph import Edge
from bang_core.reporting.plots.relation import relation_plot
from bang_core.reporting.said import answer_phrase
from bang_core.reporting.witnesses import JUDGE_EXPLAINED, statements_on
from bang_core.results.delayed import delayed_findings
from bang_core.results.finding import EdgeFinding
from bang_core.results.findings import ratings_of, relation_phrase
from bang_core.results.result import Result
from bang_core.results.tested import decided_otherwise
from bang_core.ui.discover.asking import say
from bang_core.ui.discover.delay import show_delayed
from bang_core.ui.discover.workspace import Run, Source
from bang_core.ui.navigation import Page
from bang_core.ui.plots import show_captioned
from bang_core.ui.stepper.explanation import show_step
from bang_core.ui.text import bold, escape_markdown
from bang_core.ui.trust.shared import workings_of

_STANCE_BADGES = {
    "for": ":blue-badge[For]",
    "against": ":orange-badge[Against]",
    "neutral": ":gray-badge[Undecided]",
}


def show_pair(source: Source, run: Run, pair: Edge, *, key: str, on_close: Callable[[], None]) -> None:
    result, frame = run.result, run.dataset.frame
    confidence = workings_of(result).edge_confidence
    finding = next((each for each in result.links(confidence) if set(each.pair) == set(pair)), None)
    delayed = [each for each in delayed_findings(result) if set(each.pair) == set(pair)]
    pair, first = finding.pair if finding else pair, finding or next(iter(delayed), None)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        unlinked = f"No direct link was found between {bold(pair[0])} and {bold(pair[1])}"
        st.markdown(f"{first.sentence(bold) if first else unlinked}.", width="stretch")
        st.button("Close", key=f"{key}-close", type="tertiary", icon=":material/close:", on_click=on_close)
    if finding is None and delayed:
        show_delayed(run, delayed, key=key, introduced=True)
        return
    if finding is not None and finding.parts():
        lines = (f"{question} {answer} :gray[({sure})]" for question, answer, sure in finding.parts(bold))
        st.markdown("  \n".join(lines))
    elif otherwise := decided_otherwise(result, pair):
        st.caption(otherwise)
    elif confidence is not None:
        st.markdown(_how_sure(pair, ratings_of(confidence)[pair]))
    for answer in answers_in(result.settings.knowledge) if result.settings.knowledge else ():
        if set(answer.pair) == set(pair):
            st.markdown(f"You said that {answer_phrase(answer, bold)}, and that confidence takes it as true.")
    is_arrow = finding is not None and finding.is_arrow
    if finding is not None and (words := sentences(_size(result, finding), escape_markdown(finding.caveat))):
        st.markdown(words)
    if frame is not None:
        plot = relation_plot(result, frame, *pair, as_arrow=is_arrow)
        logged = [bold(name) for name in pair if name in result.logged]
        remark = f"It shows the logarithm of {listed(logged)}." * bool(logged)
        show_captioned(plot, key=f"{key}-relation", height=215, remark=remark)
    show_delayed(run, delayed, key=key, introduced=False)
    if finding is not None and frame is not None and source.choices is not None:
        _offer_order(source, pair, key)
    with st.expander("How it was decided", type="compact"):
        if result.judgement is not None:
            _show_witnesses(result, pair)
        else:
            show_deciding_step(run, pair, refined=True, key=f"{key}-evidence")


def show_deciding_step(run: Run, pair: Edge, *, refined: bool, key: str) -> None:
    result = run.result
    index = result.trace.deciding_step(*pair, refined=refined)
    if index is None:
        st.caption("No test settled this pair: the search did not come to it.")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        maker = "the refinement (an extension)" if index >= result.trace.refinement_start else "BANG"
        st.caption(f"Decided by {maker} at step {index + 1:,} of {len(result.trace):,}.", width="content")
        _link_to_step(index)
    show_step(result, index, run.dataset.frame, key=key, pair=pair)


def _show_witnesses(result: Result, pair: Edge) -> None:
    if otherwise := decided_otherwise(result, pair):
        st.markdown(otherwise)
        return
    said = statements_on(result, pair, bold)
    st.markdown("\n".join(f"- {_STANCE_BADGES[each.stance]} {each.text}" for each in said))
    st.caption(JUDGE_EXPLAINED)
    _link_to_step(result.trace.deciding_step(*pair) or result.trace.changes[-1])


def _link_to_step(index: int) -> None:
    page = Page.STEP_THROUGH
    st.page_link(page.path, label="Watch this step", icon=page.icon, query_params={"step": str(index + 1)})


def _how_sure(pair: Edge, rating: dict) -> str:
    rival = relation_phrase(pair[0], rating["runner_up"], pair[1], bold)
    return f"Confidence {percent(rating['confidence'])}. The runner-up is {rival}."


def _size(result: Result, finding: EdgeFinding) -> str:
    """In the table's units, and then the number on the graph."""
    size = finding.size
    if size.levels:
        lines = (
            f"- {bold(x.level)}: {signed(x.change)} (95% interval {limits_text(x.lower, x.upper)})"
            for x in size.levels
            if x.change is not None and x.lower is not None and x.upper is not None
        )
        return "\n".join([f"Against {bold(size.levels[0].reference)}:", *lines, "\n"])
    if size.turns:
        return "No one slope describes this curve. See the plot."
    if size.effect is None or not finding.strength:
        return ""
    (step, outcome), rises = finding.size_words(bold), size.effect > 0
    amount = number(abs(size.effect))
    if size.limits:
        low, high = sorted(end if rises else -end for end in size.limits)
        amount = f"{number(abs(size.effect), digits_for(low, high))} (95% interval {limits_text(low, high)})"
    if finding.kind == "firm" and finding.is_arrow:
        words = f"{step} {'raises' if rises else 'lowers'} {outcome} by {amount}{finding.held}"
    else:
        words = f"{step} goes with a {'rise' if rises else 'fall'} in {outcome} of {amount}"
    average = f", on average {escape_markdown(size.between)}: the slope is not constant" * bool(size.between)
    has_others = finding.is_arrow and not is_only_path(result.graph, *finding.pair)
    direct = " That is the direct effect, without the other paths." * has_others
    return (
        f"{words}{average}.{direct} In standard deviations it is {finding.strength}, the number on the graph."
    )


def _offer_order(source: Source, pair: Edge, key: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.caption("I know that", width="content")
        for place, answer in enumerate(possible_answers(*pair)):
            label = f"{escape_markdown(answer.first)} came first"
            label = "neither could change the other" if answer.is_neither else label
            st.button(label, key=f"{key}-first-{place}", on_click=say, args=(source, answer))
