"""What a trial was run to find out: the effect of each assigned column, in the table's units."""

from contextlib import suppress
from functools import partial

import streamlit as st

from bang_core.base.errors import InputError
from bang_core.base.wording import counted
from bang_core.questions.effect import estimate_effect
from bang_core.ui.attempts import attempted
from bang_core.ui.discover.workspace import Run
from bang_core.ui.text import bold, escape_markdown

_MOST_SHOWN = 2


def show_assigned(run: Run) -> None:
    if run.dataset.frame is None or not run.result.settings.roles["assigned"]:
        return
    lines = attempted("discover-assigned", run, partial(_lines, run))
    if lines and not isinstance(lines, InputError):
        with st.container(key="assigned", border=True, gap="xsmall"):
            for line in lines:
                st.markdown(line)


def _lines(run: Run) -> list[str]:
    result, frame = run.result, run.dataset.frame
    assert frame is not None
    assigned, effects = result.settings.roles["assigned"], result.effects
    arrows = effects[effects["source"].isin(assigned)].sort_values("standardized", key=abs, ascending=False)
    lines = []
    for source, target in arrows[["source", "target"]].to_numpy()[:_MOST_SHOWN]:
        with suppress(InputError):
            lines.append(
                escape_markdown(estimate_effect(result, frame, source, target, resamples=0).headline)
            )
    if silent := [name for name in assigned if name not in set(arrows["source"])]:
        lines.append(
            f"No effect of {' or '.join(map(bold, silent))} was found. A small one is not ruled out."
        )
    if (rest := len(arrows) - _MOST_SHOWN) > 0:
        lines.append(f":small[For {counted(rest, 'other effect')}, open **What if I change X?** below.]")
    return lines
