"""What was done to a series, in words."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from bang_core.base.wording import counted, listed, named, quoted
from bang_core.tables.preparing.structure import Structure
from bang_core.tables.preparing.treatments import Treatment
from bang_core.tables.series.past import Past

_WANDERING = 20
"""A random walk's rows × (1 - autocorrelation) stays below about this, as in Dickey and Fuller's test."""


def series_treatments(past: Past, time: str, names: Sequence[str]) -> list[Treatment]:
    """`names` are those of `past.values`."""
    clock, n_lost = past.design.clock, int((~past.usable() & ~past.spoiled).sum())
    steps = "" if clock.step.unit == "step" else f", in steps of {clock.step.times(1)}"
    further = f" and {counted(len(past.further), 'earlier value')}" if past.further else ""
    sentences = [
        f"Took the rows as a series in the order of {quoted(time)}{steps}, and allowed for the previous "
        f"{counted(past.lags, 'step')}{further}, which cost {counted(n_lost, 'row')}.",
        *_about_times(past.design),
    ]
    if held := list(compress(names, past.switched)):
        sentences.append(
            f"Switched only a few times: {named(held)}. No curved trend may stand in for a switch."
        )
    if wandering := [name for name in _wandering(past, names) if name not in held]:
        sentences.append(
            f"Wandering without returning: {named(wandering)}. Links rest on the changes from step to step."
        )
    done = [Treatment("time", (time,), " ".join(sentences))]
    for kind in ("trends", "seasons"):
        if components := [component for component in past.components if component.kind == kind]:
            shown = [names[v] for v in sorted({v for component in components for v in component.variables})]
            text = (
                f"Allowed for {listed(component.name for component in components)}, seen in "
                f"{listed(map(quoted, shown), 6)}. Series that only share this would look linked."
            )
            done.append(Treatment(components[0].kind, tuple(shown), text))
    return done


def past_in_words(past: Past, names: Sequence[str]) -> list[str]:
    """A phrase for each thing that a regression on this series has to adjust for."""
    steps = "the previous step" if past.lags == 1 else f"the previous {past.lags} steps"
    further = (f"{names[node]} {counted(lag, 'step')} before" for node, lag in past.further)
    return [f"{steps} of {listed(names)}", *further, *(component.name for component in past.components)]


def _about_times(design: Structure) -> list[str]:
    clock, sentences = design.clock, []
    if clock.layout and not clock.layout.startswith("year"):
        sentences.append(f"Read the times as {clock.layout}.")
    if clock.reordered:
        sentences.append("The file has the rows in another order, so they were sorted by time.")
    if clock.uneven:
        sentences.append(f"The steps are uneven, from {clock.uneven}, so delays are counted in rows.")
    n_series = 1 if design.groups is None else int(design.groups.max()) + 1
    if n_gaps := int((design.earlier(1) < 0).sum()) - n_series:
        sentences.append(f"The series is broken at {counted(n_gaps, 'gap')} in time.")
    return sentences


def _wandering(past: Past, names: Sequence[str]) -> list[str]:
    rows = np.flatnonzero(past.usable(1))
    if past.design.groups is not None or past.components or len(rows) < 5 * _WANDERING:
        return []
    changes = np.mean((past.values[:, rows] - past.values[:, rows - 1]) ** 2, axis=1)
    return [name for name, change in zip(names, changes, strict=True) if len(rows) * change / 2 < _WANDERING]
