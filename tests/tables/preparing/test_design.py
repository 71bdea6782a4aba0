"""What a researcher tells us about the columns is taken as given."""

import numpy as np
import pandas as pd
import pytest

from bang_core import InputError, Knowledge, discover, html_report, load_result, save_result
from bang_core.cli import main
from bang_core.discovery.knowledge.constraints import Rules
from bang_core.discovery.knowledge.tetrad_file import format_knowledge, parse_knowledge
from bang_core.tables.dataset import dataset_of


def nested(seed=0):
    """a and b share nothing but their plot, and every site has a plot 0."""
    random = np.random.default_rng(seed)
    site, plot = np.repeat(np.arange(10), 60), np.tile(np.repeat(np.arange(10), 6), 10)
    shared = 2 * random.exponential(size=100)[site * 10 + plot]
    a, b = shared + random.exponential(size=(2, 600))
    return pd.DataFrame({"site": site, "plot": plot, "a": a, "b": b})


def trial(seed=0, n=400):
    random = np.random.default_rng(seed)
    treated, age = random.integers(2, size=n), random.exponential(size=n)
    y = treated + age + (1 + treated) * (random.exponential(size=n) - 1)
    return pd.DataFrame({"treated": treated, "age": age, "y": y, "w": random.uniform(1, 3, n)})


def test_nothing_causes_or_confounds_an_assigned_column():
    rules = Rules.of(Knowledge(assigned="t"), ("a", "t", "b"))
    assert not rules.allowed[1].any() and rules.allowed[[0, 2], 1].all()
    assert rules.unconfounded.tolist() == [[False, True, False], [True, False, True], [False, True, False]]
    with pytest.raises(InputError, match="'t' was assigned"):
        Knowledge(assigned=["t"], required=[("a", "t")]).check("at")


def test_an_assignment_survives_tetrads_format_which_forbids_its_causes():
    known = Knowledge(assigned=["the dose"], forbidden=[("a", "b")])
    nodes = ["a", "b", "the dose"]
    export = format_knowledge(known, nodes)
    assert parse_knowledge(export.text).matched(nodes) == known
    as_tetrad_reads = parse_knowledge(export.text.partition("//")[0]).matched(nodes)
    assert as_tetrad_reads.forbids("a", "the dose") and as_tetrad_reads.forbids("b", "the dose")


def test_a_trials_design_is_obeyed_saved_and_repeated(tmp_path):
    frame = trial()
    result = discover(frame, weights="w", knowledge=Knowledge(assigned=["treated"]))
    assert result.nodes == ("treated", "age", "y")
    assert ("treated", "y") in result.graph.directed
    assert not any("treated" in arc for arc in result.graph.bidirected)
    save_result(result, tmp_path / "result.json")
    assert load_result(tmp_path / "result.json") == result
    report = html_report(result, frame, edge_confidence=False)
    assert "--assigned treated" in report and "--weights w" in report


def test_negative_weights_are_refused_by_name():
    with pytest.raises(InputError, match="'w' has"):
        discover(trial().eval("w = w - 2"), weights="w")


def test_nested_groups_are_told_apart_by_the_outer_label(tmp_path):
    nested().to_csv(tmp_path / "plots.csv", index=False)
    flags = [
        "--group",
        "site",
        "--group",
        "plot",
        "--no-edge-confidence",
        "--output",
        str(tmp_path / "out.json"),
    ]
    assert main(["discover", str(tmp_path / "plots.csv"), *flags]) == 0
    result = load_result(tmp_path / "out.json")
    assert result.settings.groups == ("site", "plot")
    assert "100 groups of 'plot' within 'site'" in " ".join(result.notices)
    assert not result.graph.directed and not result.graph.bidirected


def test_one_group_stays_a_name_and_its_spellings_are_one_label():
    frame = nested().drop(columns="plot")
    frame["site"] = [f"{'North' if row % 2 else ' north'} {site}" for row, site in enumerate(frame.site)]
    result = discover(frame, groups=["site"], refine=False)
    assert result.settings.groups == "site"
    assert "the 10 groups" in " ".join(result.notices) and "only in case" in " ".join(result.notices)


def test_the_time_can_be_adjusted_for_too():
    frame = trial().drop(columns="w").assign(year=np.arange(400))
    result = discover(frame, time="year", adjust="year", refine=False)
    assert result.settings.design_columns == ("year",)
    assert {"time", "adjust"} <= {step.kind for step in result.treatments}


@pytest.mark.parametrize("labels", [("alive", "dead"), ("Alive", "Dead"), ("CENSORED", "EVENT"), (1, 0)])
def test_a_column_named_censored_gives_the_same_events_however_it_is_written(labels):
    frame = trial().assign(months=np.random.default_rng(1).exponential(size=400))
    ended = np.arange(400) % 3 == 0
    frame["censored"] = np.where(ended, labels[1], labels[0])
    _, events = dataset_of(frame, outcomes="months", event="censored").survival["months"]
    assert events.tolist() == ended.tolist()
