import json
from dataclasses import replace

import pandas as pd
import pytest

from bang_core import across_levels, bootstrap, discover, edge_confidence
from bang_core.base.deferred import Deferred
from bang_core.base.errors import InputError
from bang_core.effects.intervals import intervals_of
from bang_core.results.extras import Extras, extras_from_json, extras_to_json
from bang_core.results.saved import result_to_json
from tests.validation.cases import chain


@pytest.fixture(scope="module")
def assessed():
    frame = chain(400)
    result = discover(frame)
    intervals = intervals_of(result, result.dataset(frame), 0.9)
    return replace(result, intervals=Deferred.of(intervals)), Extras(
        edge_confidence(result, frame),
        bootstrap(result, frame, 2, workers=1),
        across_levels(result, frame, [0.01, 0.1], workers=1),
    )


def test_a_saved_result_reopens_with_all_that_was_worked_out(assessed):
    result, kept = assessed
    reopened, found = extras_from_json(extras_to_json(result, kept).encode())
    assert reopened == result and reopened.intervals.value.confidence == 0.9
    for name in ("edge_confidence", "levels"):
        pd.testing.assert_frame_equal(getattr(found, name), getattr(kept, name), check_dtype=False)
    pd.testing.assert_frame_equal(found.bootstrap.table, kept.bootstrap.table)
    assert found.bootstrap.description == kept.bootstrap.description
    assert extras_from_json(result_to_json(result))[1].edge_confidence is None


@pytest.mark.parametrize(("key", "value"), [("relation", "<->"), ("first", "other"), ("confidence", "high")])
def test_a_confidence_table_that_is_not_the_graphs_own_is_refused(assessed, key, value):
    document = json.loads(extras_to_json(*assessed))
    document["edge_confidence"][0][key] = value
    with pytest.raises(InputError, match="damaged"):
        extras_from_json(json.dumps(document))
