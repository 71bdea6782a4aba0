import runpy

import pandas as pd
import pytest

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


@pytest.mark.parametrize("dataset", examples().values(), ids=examples())
def test_an_example_is_labelled_plausible_and_gives_the_graph_that_its_story_tells(dataset):
    assert "simulated" in dataset.name
    assert (dataset.frame > 0).all(axis=None)
    assert dataset.discover().graph == dataset.truth
