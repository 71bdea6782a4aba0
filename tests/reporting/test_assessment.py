import json

import pandas as pd
import pytest

from bang_core import across_levels, bootstrap, check_assumptions, discover, edge_confidence, effect_intervals
from bang_core.base.errors import InputError
from bang_core.reporting.assessment import Assessment, assessed_from_json, assessed_to_json
from bang_core.results.saved import result_to_json
from tests.validation.cases import chain


@pytest.fixture(scope="module")
def assessed():
    frame = chain(400)
    result = discover(frame)
    return result, Assessment(
        check_assumptions(result, frame).findings,
        edge_confidence(result, frame),
        0.9,
        effect_intervals(result, frame, confidence=0.9),
        bootstrap(result, frame, 2, workers=1),
        across_levels(result, frame, [0.01, 0.1], workers=1),
    )


def test_a_saved_result_reopens_with_all_that_was_worked_out(assessed):
    result, kept = assessed
    reopened, found = assessed_from_json(assessed_to_json(result, kept).encode())
    assert (reopened, found.checks, found.confidence) == (result, kept.checks, 0.9)
    for name in ("edge_confidence", "intervals", "levels"):
        pd.testing.assert_frame_equal(getattr(found, name), getattr(kept, name), check_dtype=False)
    pd.testing.assert_frame_equal(found.bootstrap.table, kept.bootstrap.table)
    assert found.bootstrap.description == kept.bootstrap.description
    assert assessed_from_json(result_to_json(result))[1].edge_confidence is None


@pytest.mark.parametrize(("key", "value"), [("relation", "<->"), ("first", "other"), ("confidence", "high")])
def test_a_confidence_table_that_is_not_the_graphs_own_is_refused(assessed, key, value):
    document = json.loads(assessed_to_json(*assessed))
    document["edge_confidence"][0][key] = value
    with pytest.raises(InputError, match="damaged"):
        assessed_from_json(json.dumps(document))
