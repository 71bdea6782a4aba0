"""The delayed arrows of one pair: how large, how sure, and the two series."""

from collections.abc import Sequence

import streamlit as st

from bang_core.base.wording import percent
from bang_core.effects.phrases import limits_text, number
from bang_core.reporting.plots.series import delay_plot
from bang_core.results.delayed import DelayedFinding
from bang_core.ui.discover.reading import BADGES
from bang_core.ui.discover.workspace import Run
from bang_core.ui.plots import show_captioned
from bang_core.ui.text import bold


def show_delayed(run: Run, findings: Sequence[DelayedFinding], *, key: str, introduced: bool) -> None:
    """The surest is plotted. `introduced` says that its sentence already stands above."""
    for index, finding in enumerate(findings):
        if index or not introduced:
            st.markdown(f"{finding.sentence(bold)}.")
        st.markdown(f"{BADGES[finding.kind]} Confidence {percent(finding.confidence or 0)}. {_size(finding)}")
    if findings and findings[0].caveat:
        st.caption(findings[0].caveat)
    if findings and run.dataset.frame is not None:
        plot = delay_plot(run.result, run.dataset.frame, *findings[0].pair, findings[0].lag)
        show_captioned(plot, key=f"{key}-series", height=215)


def _size(finding: DelayedFinding) -> str:
    effect = finding.size.effect or 0
    low, high = sorted(end if effect > 0 else -end for end in finding.size.limits or ())
    step, outcome = finding.size_words(bold)
    return (
        f"{step} is followed, {finding.delay} later, by a {'rise' if effect > 0 else 'fall'} in {outcome} "
        f"of {number(abs(effect))} (95% interval {limits_text(low, high)})."
    )
