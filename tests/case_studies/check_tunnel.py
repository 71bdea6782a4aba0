"""All of the tunnel's recording against a live run. It takes minutes, so it runs only when it is named."""

import pandas as pd
import pytest

from bang_core.case_studies import recording, tunnel
from tests.case_studies.test_tunnel import STALE, frame
from tests.support import require_module


def test_the_whole_recording_equals_a_live_run():
    require_module("causallearn")
    recorded, live = recording.recorded_tunnel(), tunnel.study_tunnel(frame())
    kept, found = recorded.ours, live.ours
    assert (kept.graph, kept.curved, kept.n_rows) == (found.graph, found.curved, 10_000), STALE
    assert kept.state.effects == pytest.approx(found.state.effects, abs=1e-5), STALE
    assert recorded.trials == live.trials, STALE
    pd.testing.assert_frame_equal(kept.chances, found.chances, check_dtype=False, atol=1e-4, obj=STALE)
