"""The recorded benchmarks, labelled as recorded."""

from functools import cache

import streamlit as st

from bang_core.base.writing import to_csv
from bang_core.simulation.studies.recordings import Recording, load_recording, recording_names
from bang_core.ui.study.results import choose_scenario, download_rows, scenarios_in, show_charts, show_tables
from bang_core.ui.text import escape_markdown
from bang_core.ui.widgets import choose_from

_FIRST = "recovery"


def show_recorded() -> None:
    recordings = _recordings()
    titles = {name: recording.title for name, recording in recordings.items()}
    with st.container(horizontal=True, vertical_alignment="center"):
        name = choose_from(
            "Benchmark", titles, key="study-recording", label_visibility="collapsed", width=310
        )
        recording = recordings[name]
        scenario = choose_scenario(scenarios_in(recording.rows), key=f"study-recorded-{name}")
        download_rows(lambda: to_csv(recording.rows), f"recorded-{name}")
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.badge("Recorded", icon=":material/history:", color="orange")
        st.caption(
            f"Not computed now: made by `{recording.command}` on {escape_markdown(recording.hardware)}."
        )
    show_charts(recording.rows, scenario, key="study-recorded")
    show_tables(recording.rows)


@cache
def _recordings() -> dict[str, Recording]:
    found = map(load_recording, sorted(recording_names(), key=lambda name: name != _FIRST))
    return {recording.name: recording for recording in found if recording.is_study}
