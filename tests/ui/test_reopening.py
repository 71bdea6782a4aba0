"""A saved result shows, without its table, all that it showed with it."""

import re

import numpy as np
import pytest

from bang_core import Knowledge, discover, html_report, select_columns
from bang_core.results.saved import result_from_json, result_to_json
from bang_core.tables.dataset import dataset_of
from bang_core.tables.selection import RowRule, Selection
from bang_core.ui.dataset import Subject
from bang_core.ui.discover.workspace import WORKSPACE, Run, Source, Workspace
from bang_core.ui.navigation import Page
from tests.tables.reading.sample import chain
from tests.ui.pages import open_page, words


def as_trial(frame):
    frame = frame.assign(arm=["control", "drug"] * 200, hares=frame.hares + [0, 1] * 200)
    return frame, discover(frame, knowledge=Knowledge(assigned=["arm"]))


def as_filtered(frame):
    rule = RowRule("side", labels=("north",))
    frame = frame.assign(side=["north", "south"] * 200)
    return frame, discover(dataset_of(frame, Selection(rows=(rule,))))


@pytest.mark.parametrize(
    ("run", "said"),
    [
        (as_trial, "arm from control to drug raises hares"),
        (
            lambda frame: (timed := frame.assign(day=range(400)), discover(timed, time="day")),
            "Delays of up to",
        ),
        (
            lambda frame: (sites := frame.assign(s=np.arange(400) % 20), discover(sites, groups="s")),
            "20 groups",
        ),
        (lambda frame: (logged := select_columns(frame, log="rain"), discover(logged)), "natural logarithm"),
        (as_filtered, "200 of 400"),
    ],
    ids=["trial", "series", "groups", "logged", "filtered"],
)
def test_reopening_without_the_table_changes_no_sentence_or_number(run, said):
    frame, result = run(chain(400))
    reopened = result_from_json(result_to_json(result))
    report = html_report(reopened)
    assert said in report and reopened.summary() == result.summary()
    assert without_plots(report) == without_plots(html_report(result, frame))
    pages = [
        words(open_page(Page.DISCOVER, **{WORKSPACE: shown(each, rows)}))
        for each, rows in ((reopened, None), (result, frame))
    ]
    assert set(pages[1].split("\n")) - set(pages[0].split("\n")) <= {
        line for line in pages[1].split("\n") if "Click a link" in line
    }


def without_plots(report):
    return re.sub(r"(?s)<script.*?</script>|<figure><div.*?</figure>", "", report).split()


def shown(result, frame):
    subject = Subject("table", frame)
    return Workspace({"saved": Source(Subject("table"), run=Run(subject, result))}, "saved")
