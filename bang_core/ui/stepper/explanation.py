"""One step outside the Step through page, as "the test that decided this pair"."""

import pandas as pd

from bang_core.graph.mixed_graph import Edge
from bang_core.results.result import Result
from bang_core.teaching.markup import join
from bang_core.teaching.narration.explanation import evidence_for
from bang_core.teaching.narration.sentences import narrate
from bang_core.teaching.narration.units import in_standard_deviations
from bang_core.teaching.replay.run import Replay
from bang_core.ui.panel.view import show_panel


def show_step(
    result: Result, index: int, frame: pd.DataFrame | None, *, key: str, pair: Edge | None = None
) -> None:
    """Show step `index`. A refinement move may change several pairs; `pair` is the one to plot."""
    result = in_standard_deviations(result)
    evidence = evidence_for(Replay(result, frame).material, index, focus=pair)
    show_panel(join([narrate(result, index), evidence]), key=key)
