"""Why a table is treated before its graph is sought, and a look at what a treatment concerns."""

from markupsafe import Markup

from bang_core.tables.preparing.treatments import Kind, Treatment
from bang_core.teaching.markup import join, tag
from bang_core.teaching.narration.evidence import NO_DATA, Material, variables_plot

_MOST_PLOTS = 2
_REASONS: dict[Kind, str] = {
    "wild": "The tests use cubes and fourth powers, so one slip of the pen can outweigh all the other rows.",
    "logs": "Effects that multiply are sums on the log scale, and sums are what BANG looks for. The numbers "
    "in the steps that follow are on that scale.",
    "floors": "A pile of values at a limit bends a straight effect, and a bend passes for a hidden cause.",
    "gaps": "Dropping every incomplete row wastes the rest of it. Filling in means would invent dependence.",
    "curves": "A straight line would leave the bend in the residual, where it passes for a hidden cause.",
    "spreads": "Noise that grows with a cause depends on that cause, so even a true arrow would fail.",
    "groups": "A group shifts all its variables at once, just as a hidden cause of all of them would.",
    "group_level": "Such a column does not vary within a group, so BANG’s tests have nothing to work on.",
    "time": "Rows of a series repeat each other. What is new at each step is closer to independent.",
    "trends": "Two series that both rise look linked, even when neither moves the other.",
    "seasons": "Two series that follow one calendar look linked, even when neither moves the other.",
    "adjust": "A common cause that is subtracted from every variable can no longer pass for a hidden one.",
}


def why_treated(step: Treatment) -> Markup:
    return tag("p", tag("b", "Why. ", cls="reason"), _REASONS[step.kind], cls="why")


def evidence_of_treatment(material: Material, step: Treatment) -> Markup:
    reason = why_treated(step)
    if not step.edges:
        return reason
    if material.columns is None:
        return join([reason, NO_DATA])
    plots = [variables_plot(material, u, v, title=f"{u} → {v}") for u, v in step.edges[:_MOST_PLOTS]]
    hint = tag("p", "In standard deviations, with no other cause subtracted.", cls="hint")
    return join([reason, tag("div", *plots, cls="plots"), hint])
