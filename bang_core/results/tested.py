"""The pairs that rest on a rule or a plain test. No chance was learnt for them, so none is shown."""

from bang_core.discovery.record.found import Discovery
from bang_core.discovery.record.judgement import ASSIGNED_LEVEL
from bang_core.graph.mixed_graph import Edge


def decided_otherwise(result: Discovery, pair: Edge) -> str:
    """How a pair was settled without the witnesses, or nothing if they were heard."""
    known, level = result.settings.knowledge, set(pair) & set(result.trace.treated("group_level"))
    if result.judgement is None:
        return ""
    if known is not None and {pair, pair[::-1]} & set(known.required):
        return "You said that this arrow is there, so it was not tested."
    if any(set(pair) <= set(parts) for parts in result.design.parts):
        return (
            "Both are parts of a fixed total. That alone links them, so the data cannot say how else they do."
        )
    if len(level) == 1:
        return (
            "One of the two is constant within groups, so the link was tested on the groups' means. That "
            "cannot tell an effect from something else that differs between the groups, unless the column "
            "was assigned."
        )
    if level:
        return "Both are constant within groups, so they were judged on one row for each group."
    if set(pair) & set(result.design.hidden):
        return (
            "A hidden cause is measured with error, so the link rests on a test that allows for that. The "
            "error also hides which way a link runs."
        )
    if result.delays is not None and set(pair) & set(result.delays.switched):
        return (
            "One of the two is switched only a few times, so the link rests on a test of their correlation."
        )
    if known is not None and len(assigned := set(pair) & set(known.assigned)) > 0:
        if len(assigned) == 2:
            return "You said that both were assigned, so neither can cause the other."
        return (
            "You said that one of the two was assigned, so whatever depends on it is its effect. That was "
            f"tested at the {ASSIGNED_LEVEL:.1%} level over all the columns, allowing for unequal spreads. "
            "Whether an effect is direct also hangs on the other links, so the judge has a say in that."
        )
    return ""
