import runpy

import pandas as pd
import pytest

from bang_core import Knowledge, discover, suggest_hidden
from bang_core.base.resources import DATA_DIR
from bang_core.ui.dataset import examples

FOLDER = DATA_DIR / "examples"


def test_the_script_makes_the_examples_that_are_shipped(tmp_path):
    runpy.run_path(str(FOLDER / "generate.py"))["write"](tmp_path)
    assert (tmp_path / "index.json").read_text() == (FOLDER / "index.json").read_text()
    for name in ("ponds.csv", "river.csv"):
        assert (tmp_path / name).read_text() == (FOLDER / name).read_text()
    for name, dataset in examples().items():
        pd.testing.assert_frame_equal(pd.read_csv(tmp_path / f"{name}.csv"), dataset.frame, atol=0.011)


@pytest.mark.parametrize("dataset", [x for x in examples().values() if x.truth], ids=lambda x: x.name)
def test_an_example_is_labelled_plausible_and_gives_the_graph_that_its_story_tells(dataset):
    assert "simulated" in dataset.name
    assert (dataset.frame > 0).all(axis=None)
    assert dataset.discover().graph == dataset.truth


def test_the_questionnaire_gives_the_scales_and_the_chain_that_its_story_tells():
    frame = examples()["questionnaire"].frame
    scales = {columns[0][:-1]: columns for columns in suggest_hidden(frame)}
    assert scales == {x: tuple(f"{x}{n}" for n in range(1, 5)) for x in ("workload", "strain", "sleep")}
    result = discover(frame, knowledge=Knowledge(hidden=scales))
    assert {frozenset(each.pair) for each in result.links()} == {
        frozenset(("workload", "strain")),
        frozenset(("strain", "sleep")),
    }
    assert list(result.loadings.query("loading < 0").column) == [f"{name}4" for name in scales]
