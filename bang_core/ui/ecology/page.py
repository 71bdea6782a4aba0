"""The Ecology page from top to bottom."""

from functools import partial

import streamlit as st

from bang_core.case_studies.ecology import STUDY
from bang_core.case_studies.recording import COMMAND, recorded_sites
from bang_core.case_studies.sites import effects_under, study_sites
from bang_core.ui.case_story import chapter, recorded_or_live, show_links, show_summary
from bang_core.ui.ecology import conclusions, story
from bang_core.ui.ecology.explorer import show_explorer, watch_button
from bang_core.ui.ecology.graphs import show_side_by_side
from bang_core.ui.jobs import run_job
from bang_core.ui.navigation import Page
from bang_core.ui.page import heading

_ASKED = (
    "Does a grassland's productivity drive its richness in plant species, or richness its productivity? "
    "There are {plots:,} plots in {sites} sites to go on."
)
_SOURCES = f"""
Data and model: Grace et al. (2016), *Integrative modelling reveals mechanisms linking productivity and plant
species richness*, Nature 529:390. Simplified model and published graph: Wang and Drton, *Causal discovery
with unobserved confounding and non-Gaussian data*, section 6.3. `{COMMAND}` regenerates this page's
recordings.
"""


def show_ecology() -> None:
    links = heading(Page.ECOLOGY, "What drives what in a grassland?")
    study, dataset = recorded_or_live(
        "grace", recorded_sites(), study_sites, key="ecology", takes="a few seconds"
    )
    is_live = study is not recorded_sites()
    frame = dataset.frame if dataset and (is_live or dataset.is_published) else None
    ours, summary = show_side_by_side(study, frame).result, st.container()
    if ours != study.ours and frame is not None:
        work = partial(effects_under, ours, frame)
        effects = run_job("ecology-effects", ours, work, label="Estimating the effects", start="auto")
        study = study.told(ours, effects or ())
    with links:
        watch_button(dataset)
        show_links(STUDY, dataset, ours, live=is_live)
    with summary:
        asked = _ASKED.format(plots=ours.n_rows, sites=study.answers.n_sites)
        show_summary(asked, conclusions.found(study), conclusions.how_sure(study))
    chapter("The question")
    story.show_question()
    chapter("The data")
    story.show_data(study, None if dataset is None else dataset.frame)
    chapter("The ecologists' model")
    story.show_model(study)
    chapter("What the paper found")
    story.show_paper()
    chapter("What we find")
    story.show_ours(study)
    chapter("What can be believed")
    story.show_beliefs(study)
    chapter("The paper's analysis in detail")
    show_explorer(dataset)
    st.caption(_SOURCES)
