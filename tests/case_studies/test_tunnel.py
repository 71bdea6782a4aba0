"""The light tunnel's truth and scores, and its recording against live runs."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from bang_core import InputError, compare, read_table
from bang_core.case_studies import recording, tunnel
from bang_core.case_studies.catalog import TUNNEL_COLOURS, TUNNEL_LEDS, TUNNEL_POLARISERS
from bang_core.case_studies.tunnel import STUDY
from tests.support import real_data

STALE = f"the recording is out of date: run {recording.COMMAND}"


@cache
def frame():
    return STUDY.prepare(read_table(real_data(STUDY.download.name)))


def test_every_true_arrow_leads_from_a_randomised_input_to_a_reading():
    inputs = {*TUNNEL_COLOURS, *TUNNEL_POLARISERS, *TUNNEL_LEDS}
    assert (len(STUDY.truth.nodes), len(STUDY.truth.directed), STUDY.truth.bidirected) == (20, 39, ())
    assert {node for node in STUDY.truth.nodes if not STUDY.truth.parents(node)} == inputs
    assert {cause for cause, _ in STUDY.truth.directed} == inputs


def test_a_hidden_colour_confounds_all_seven_readings():
    hidings = recording.recorded_tunnel().trials.hidings
    assert [each.hidden for each in hidings] == list(tunnel.HIDINGS)
    for each in hidings:
        assert len(each.truth.directed) == 7 * (3 - len(each.hidden))
        assert len(each.truth.bidirected) == (21 if each.hidden else 0)


def test_each_kind_of_edge_is_counted_once():
    links = (
        ("red", "tail", "arrow", "ir_1"),
        ("red", "circle", "arrow", "ir_2"),
        ("red", "circle", "circle", "ir_3"),
        ("red", "arrow", "arrow", "vis_1"),
        ("vis_2", "tail", "arrow", "red"),
        ("red", "tail", "arrow", "green"),
    )
    study = recording.recorded_tunnel()
    scores = tunnel.method_scores(replace(study, trials=replace(study.trials, rivals={"made up": links})))
    assert scores.loc["made up"].tolist() == [2, 3, 34, 1, 38]
    assert scores.loc[tunnel.OURS, "Wrong pairs"] == compare(study.ours.graph, STUDY.truth).shd


def test_red_lowers_the_visible_light_only_with_the_infrared_held_fixed():
    for k in "123":
        plain, held = (
            np.linalg.lstsq(frame()[[*TUNNEL_COLOURS, *more]].assign(one=1), frame()[f"vis_{k}"])[0][0]
            for more in ([], [f"ir_{k}"])
        )
        assert held < 0 < plain


def test_another_file_is_refused_by_name():
    with pytest.raises(InputError, match=r"not uniform_reference.csv: it lacks 'l_32'"):
        STUDY.prepare(frame().drop(columns="l_32"))


def test_the_quicker_recorded_trials_equal_live_runs():
    trials = recording.recorded_tunnel().trials
    assert trials.correlations == tunnel.true_correlations(frame()), STALE
    assert trials.hidings[-2] == tunnel.hide(frame(), tunnel.HIDINGS[-2]), STALE
    assert trials.rivals["FCI+"] == tunnel.run_peer("fci-plus", frame()), STALE
