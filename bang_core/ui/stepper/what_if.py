"""What if: the published algorithm beside itself with parts switched off, on one sample or on many."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from bang_core.base.monitor import Cancel, Progress
from bang_core.base.wording import listed
from bang_core.teaching.lessons.catalog import Part
from bang_core.teaching.lessons.what_if import N_SAMPLES, PARTS, Variant, new_sampling, rerun, resample
from bang_core.teaching.markup import tag
from bang_core.teaching.replay.pictures import true_picture
from bang_core.teaching.replay.run import Replay
from bang_core.ui.error_choice import ERROR_LABELS
from bang_core.ui.graph_view import wants_drawing
from bang_core.ui.jobs import run_job
from bang_core.ui.panel.view import show_panel
from bang_core.ui.stepper.picture import show_picture
from bang_core.ui.stepper.place import choose_run, present_place, replay_of

_HEIGHT = 380
_INSTEAD: dict[Part, str] = {
    "debiasing": "Without debiasing, effects come from ordinary regression.",
    "screening": "Without screening, every sibling is tried as a parent, and pairs are tested last.",
    "pruning": "Without pruning, every certified arrow stays.",
    "sets": "Without sets, causes are only tried one at a time.",
}


def show_what_if(bar: DeltaGenerator) -> None:
    place = present_place()
    with bar:
        choose_run(place)
    if (replay := replay_of(place)) is None:
        return
    without, many = _switches(replay, place.lesson)
    work = partial(_variants, replay, without, many)
    variants = run_job("what-if", (replay, without, many), work, label="Running BANG", start="auto")
    if variants is None:
        return
    drawn = wants_drawing(*(variant.graphs[0] for variant in variants), key="what-if")
    panes = st.columns(len(variants) + (replay.truth is not None), gap="xsmall")
    layout = replay.pane_layout(len(panes) - 1) if drawn else None
    if replay.truth is not None and layout:
        with panes[0].container(gap="xxsmall"):
            st.markdown("**The true graph**")
            show_picture(true_picture(replay), layout, key="truth", height=_HEIGHT)
    goal = replay.goal
    for number, (variant, pane) in enumerate(zip(variants, panes[-len(variants) :], strict=True)):
        with pane.container(gap="xxsmall"):
            st.markdown(
                f"**Without {listed(variant.without)}**" if variant.without else "**BANG, as published**"
            )
            if layout:
                show_picture(
                    variant.picture(goal), layout, key=f"variant{number}{'-many' * many}", height=_HEIGHT
                )
            score = variant.score(goal, None if number == 0 else variants[0])
            show_panel(tag("p", score, cls="why"), key=f"score{number}")
    notes = [_INSTEAD[part] for part in without]
    if many:
        sampling = new_sampling(replay)
        notes.append(
            f"Each sample has {sampling.rows:,} rows. Errors: {ERROR_LABELS[sampling.errors]}. Edges found "
            "in at least a tenth of them are drawn, and ✕ marks false ones."
        )
    st.caption(" ".join([*notes, "The refinement is not run here."]))


def _switches(replay: Replay, run: str) -> tuple[tuple[Part, ...], bool]:
    taught = [contrast.without for contrast in replay.lesson.contrasts] if replay.lesson else []
    off = [part for part in taught if part in PARTS] or ["debiasing"]
    with st.container(horizontal=True, gap="medium"):
        kept = {part: st.toggle(part.capitalize(), part not in off, key=f"{part}-in-{run}") for part in PARTS}
        many = st.toggle(
            f"On {N_SAMPLES} new samples",
            key="new-samples",
            disabled=replay.sketch is None,
            help="New samples need a model to draw them from: a lesson or a drawing.",
        )
    return tuple(part for part in PARTS if not kept[part]), many and replay.sketch is not None


def _variants(
    replay: Replay, without: tuple[Part, ...], many: bool, *, progress: Progress, cancel: Cancel
) -> list[Variant]:
    run = resample if many else rerun
    return [run(replay, parts, progress=progress, cancel=cancel) for parts in dict.fromkeys([(), without])]
