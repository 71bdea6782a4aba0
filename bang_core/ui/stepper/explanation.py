"""One step's sentence and evidence, for the Step through page and for "the test that decided this pair"."""

import pandas as pd
from markupsafe import Markup

from bang_core.discovery import steps
from bang_core.discovery.result import Result
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.teaching.changes import before_and_after, evidence_of_move, family_table
from bang_core.teaching.evidence import Material, Test, evidence_of_test
from bang_core.teaching.markup import join
from bang_core.teaching.narration import narrate
from bang_core.ui.panel.view import show_panel


def show_step(
    result: Result, index: int, frame: pd.DataFrame | None, *, key: str, pair: Edge | None = None
) -> None:
    """Show step `index`. A refinement move may change several pairs; `pair` is the one to plot."""
    material = Material(result, None if frame is None else result.standardized(frame))
    show_panel(join([narrate(result, index), evidence_for(material, index, focus=pair)]), key=key)


def evidence_for(
    material: Material, index: int, *, goal: MixedGraph | None = None, focus: Edge | None = None
) -> Markup:
    result = material.result
    step = result.trace[index]
    if isinstance(step, steps.SiblingRemoved | steps.AncestorPruned):
        return join([before_and_after(result, index, step), evidence_of_test(material, index, step)])
    if isinstance(step, Test):
        return evidence_of_test(material, index, step)
    if isinstance(step, steps.RefinementMove):
        return evidence_of_move(material, index, goal, focus)
    return family_table(result.trace.state_at(index).graph)
