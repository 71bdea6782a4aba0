"""What a test saw: its p-value against the level, the residuals, the effects and the moments."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from bang_core.base.arrays import Array
from bang_core.discovery.record import steps
from bang_core.discovery.record.steps import Certificate, Pruning, Test
from bang_core.discovery.record.tested import (
    TestedResiduals,
    regression_effects,
    residual_weights,
    tested_residuals,
)
from bang_core.graph.mixed_graph import Edge
from bang_core.results.result import Result
from bang_core.stats.independence.interface import Outcome
from bang_core.teaching.markup import fill, join, name, number, scrolling_table, tag
from bang_core.teaching.narration.cross_moments import CrossMoment, Powers, cross_moments
from bang_core.teaching.narration.error_terms import oracle_sums
from bang_core.teaching.narration.scatter import rank_plot, value_plot
from bang_core.teaching.narration.sentences import SMALLEST_P, p_value_text
from bang_core.teaching.narration.units import in_own_units, is_flexible_at, unit_name
from bang_core.teaching.replay.attempts import certificates_behind, is_untested_union

NO_DATA = tag("p", "The plots need the data, which a saved result does not hold.", cls="hint")
PLOT_KEY = tag(
    "p",
    "If residuals are independent, their ranks fill the square evenly and the quartile lines are flat.",
    cls="hint",
)

_UNTESTED = tag("p", "The plots show the joint fit, which BANG adopts with no further test.", cls="hint")
_INCOMPLETE = "Not every true parent is subtracted here, so the estimates include indirect effects."

_MOST_PLOTS = 3
_MOST_PLOTTED_ROWS = 20_000
_CLEARLY_NOT_ZERO = 3
"""Standard errors."""
_VISIBLE_BIAS = 0.1
_KERNEL_TEST_MOMENT = 4


@dataclass(frozen=True, eq=False)
class Material:
    """A result, and whatever else is known that can show why it came out as it did."""

    result: Result
    columns: Array | None = None
    """Standardised variables by rows."""
    true_effects: Mapping[Edge, float] | None = None
    curved_residuals: Array | None = None
    """The final residuals, if curves keep them from being sums of `columns`."""
    curves: Collection[Edge] = ()
    """The arrows that are known, or were found, to bend."""
    shows_figures: bool = True
    """False for a beginner, who gets one plot and no table."""

    def variable(self, node: str) -> Array:
        return self.plotted(np.eye(len(self.result.nodes))[self.result.nodes.index(node)])

    def residual(self, node: str, index: int) -> Array:
        """After step `index`, in the rows of `plotted`."""
        trace, row = self.result.trace, self.result.nodes.index(node)
        if self.curved_residuals is not None and is_flexible_at(trace, index):
            return _thinned(self.curved_residuals)[row]
        return self.plotted(trace.state_at(index).residual_weights[row])

    def plotted(self, weights: Array) -> Array:
        """A residual's values in evenly spaced rows, few enough to rank at once."""
        assert self.columns is not None
        return weights @ _thinned(self.columns)


def _thinned(columns: Array) -> Array:
    return columns[:, :: math.ceil(columns.shape[1] / _MOST_PLOTTED_ROWS)]


def evidence_of_test(material: Material, index: int, step: Test) -> Markup:
    result = material.result
    tested = tested_residuals(result, index)
    if tested is None:
        return Markup()
    columns = _effect_columns(material, index, step)
    if result.oracle is not None:
        return join([oracle_sums(result, step.target, tested), _figures(tested, columns)])
    if not material.shows_figures:
        return _one_plot(material, step, tested)
    if is_untested_union(result.trace, index):
        gauge, columns = _UNTESTED, {"its certificate": _own_p_values(result, index), **columns}
    else:
        gauge = _gauge(step.outcome, result.settings.alpha)
    if material.columns is None:
        return join([gauge, _figures(tested, columns), NO_DATA])
    residual, order = tested.target @ material.columns, result.moment or _KERNEL_TEST_MOMENT
    moments = {
        node: cross_moments(weights @ material.columns, residual, order)
        for node, weights in tested.others.items()
    }
    suspects = sorted(
        moments, key=lambda node: -max(each.errors_from_zero for each in moments[node].values())
    )
    for powers in moments[suspects[0]]:
        columns[_moment_label(powers)] = {node: _estimate(row[powers]) for node, row in moments.items()}
    plots = tag("div", *_plots(material, step, tested, suspects), cls="plots")
    looks = (
        "The test looks only at these means." if result.moment else "The kernel test does not use the means."
    )
    key = fill(
        "{looks} <i>r</i> is the residual of {target}, <i>x</i> that of the row’s variable. If they are "
        "independent, each mean is about 0 (± standard error) and the quartile lines are flat.",
        looks=looks,
        target=name(step.target),
    )
    if material.true_effects is None and isinstance(step, Certificate | Pruning):
        key += f" Effects are in {unit_name(result)}."
    return join([gauge, plots, _figures(tested, columns), tag("p", key, cls="hint")])


def _one_plot(material: Material, step: Test, tested: TestedResiduals) -> Markup:
    """As the opening lesson draws it. Skewed values would look lopsided, so those are shown by rank."""
    other, weights = next(iter(tested.others.items()))
    by_rank = material.result.moment == 3
    plot = (rank_plot if by_rank else value_plot)(
        material.plotted(weights),
        material.plotted(tested.target),
        title="Ranks" if by_rank else "",
        x_label=_residual_label(other, weights),
        y_label=_residual_label(step.target, tested.target),
    )
    return join([tag("div", plot, cls="plots alone"), PLOT_KEY if by_rank else ""])


def _residual_label(node: str, weights: Array) -> str:
    return f"residual of {node}" if np.count_nonzero(weights) > 1 else node


def variables_plot(material: Material, x: str, y: str, *, title: str) -> Markup:
    return value_plot(material.variable(x), material.variable(y), title=title, x_label=x, y_label=y)


def sample_plot(material: Material, index: int, other: str) -> Markup:
    """The target's residual against that of `other`; empty without the data."""
    result = material.result
    step, tested = result.trace[index], tested_residuals(result, index)
    if material.columns is None or tested is None or not isinstance(step, Test):
        return Markup()
    return rank_plot(
        material.plotted(tested.others[other]),
        material.plotted(tested.target),
        title=f"In these {material.columns.shape[1]:,} rows",
        x_label=f"residual of {other}",
        y_label=f"residual of {step.target}",
    )


def _own_p_values(result: Result, index: int) -> dict[str, str]:
    return dict.fromkeys(result.nodes, "earlier") | {
        node: p_value_text(held.outcome, result.settings.alpha)
        for held in certificates_behind(result.trace, index)
        for node in held.candidates
    }


def _gauge(outcome: Outcome, level: float) -> Markup:
    """The p-value on a logarithmic scale that is split at the level."""
    smallest = min(SMALLEST_P, level / 100)

    def place(p_value: float) -> str:
        return f"{100 * (1 - math.log(max(p_value, smallest)) / math.log(smallest)):.1f}%"

    pointer = tag(
        "span", p_value_text(outcome, level), cls="pointer", style=f"--at: {place(outcome.p_value)}"
    )
    rejected = tag("span", "dependent", cls="rejected", style=f"width: {place(level)}")
    scale = tag("div", rejected, tag("span", "no dependence found", cls="accepted"), cls="scale")
    mark = tag("span", f"level {level:g}", cls="level", style=f"--at: {place(level)}")
    return tag("div", pointer, scale, mark, cls="gauge", title=_statistic_text(outcome))


def _statistic_text(outcome: Outcome) -> str:
    freedom = f" on {outcome.df} degrees of freedom" if outcome.df else ""
    return outcome.note or f"Statistic {'at least ' * outcome.at_least}{outcome.statistic:.4g}{freedom}"


def _moment_label(powers: Powers) -> Markup:
    x, r = (tag("sup", power) if power > 1 else "" for power in powers)
    return fill("mean <i>x</i>{x}<i>r</i>{r}", x=x, r=r)


def _estimate(estimate: CrossMoment) -> Markup:
    shown = f"{number(round(estimate.mean, 2))} ± {estimate.standard_error:.2f}"
    return tag("mark" if estimate.errors_from_zero > _CLEARLY_NOT_ZERO else "span", shown)


def _effect_columns(material: Material, index: int, step: Test) -> dict[str, Mapping[str, object]]:
    result = material.result

    def shown(parents: steps.Names, effects: steps.Effects) -> dict[str, str]:
        return {
            node: number(value) for node, value in in_own_units(result, step.target, parents, effects).items()
        }

    if isinstance(step, Certificate):
        columns: dict[str, Mapping[str, object]] = {
            "debiased effect": shown(step.parents, step.effects),
            "regression": shown(step.parents, regression_effects(result, step.target, step.parents)),
        }
    elif isinstance(step, Pruning):
        row = result.trace.state_at(index - 1).effects[result.nodes.index(step.target)]
        columns = {
            "effect before": shown(result.nodes, tuple(row)),
            "effect after": {**shown(step.parents, step.effects), step.ancestor: "left out"},
        }
    else:
        return {}
    if (truth := material.true_effects) is not None:
        complete = all(u in step.parents for u, v in truth if v == step.target)
        label = tag("span", "true direct", title="" if complete else _INCOMPLETE)
        columns[label] = {node: number(truth.get((node, step.target), 0)) for node in result.nodes}
    return columns


def _figures(tested: TestedResiduals, columns: Mapping[str, Mapping[str, object]]) -> Markup:
    if not columns:
        return Markup()
    rows = ([name(node), *(column[node] for column in columns.values())] for node in tested.others)
    return scrolling_table(["", *columns], rows, "figures")


def _plots(material: Material, step: Test, tested: TestedResiduals, suspects: list[str]) -> list[Markup]:
    y, y_label = material.plotted(tested.target), f"residual of {step.target}"
    if len(suspects) > 1:
        title = (
            "Ranks" if len(suspects) <= _MOST_PLOTS else f"Ranks ({_MOST_PLOTS} strongest of {len(suspects)})"
        )
        return [
            rank_plot(x, y, title=title, x_label=f"residual of {node}", y_label=y_label)
            for node in suspects[:_MOST_PLOTS]
            for x in [material.plotted(tested.others[node])]
        ]
    ((other, weights),) = tested.others.items()
    x, labels = material.plotted(weights), {"x_label": f"residual of {other}", "y_label": y_label}
    plots = [
        value_plot(x, y, title="Values, in standard deviations", **labels),
        rank_plot(x, y, title="Ranks", **labels),
    ]
    result = material.result
    if isinstance(step, Certificate) and (other, step.target) in material.curves:
        plots.insert(0, variables_plot(material, other, step.target, title="Before subtracting"))
    elif isinstance(step, Certificate):
        slopes = regression_effects(result, step.target, step.parents)
        if abs(slopes[0] - step.effects[0]) > _VISIBLE_BIAS:
            biased = material.plotted(residual_weights(result, step.target, step.parents, slopes))
            plots.append(rank_plot(x, biased, title="Ranks, had we used regression", **labels))
    elif not isinstance(step, Pruning) and np.count_nonzero([weights, tested.target]) > 2:
        raw = (material.plotted(residual_weights(result, node, (), ())) for node in (other, step.target))
        plots.insert(
            0, rank_plot(*raw, title="Ranks, before subtracting", x_label=other, y_label=step.target)
        )
    return plots
