"""An estimate in words."""

import math

import numpy as np

from bang_core.base.wording import listed
from bang_core.effects.estimators.estimate import EffectEstimate, Estimation
from bang_core.effects.estimators.exposure import Exposure
from bang_core.effects.estimators.generalised import Ratios
from bang_core.effects.estimators.response import Response
from bang_core.tables.notes import logged_in

_MOST_LEVELS_TOLD = 6


def number(value: float, digits: int = 3) -> str:
    """With no exponent for everyday sizes."""
    if value and not 10 ** (digits - 1) <= abs(value) + 0.5 < 1e15:
        return (
            np.format_float_positional(value, digits, False, False)
            if 1e-9 < abs(value) < 1e-4
            else f"{value:#.{digits}g}"
        )
    return f"{value + 0.0:,.0f}"


def signed(value: float, digits: int = 3) -> str:
    return ("+" if value > 0 else "") + number(value, digits)


def digits_for(lower: float, upper: float) -> int:
    """Enough to tell the two apart."""
    width, size = abs(upper - lower), max(abs(lower), abs(upper))
    return min(max(3, math.ceil(math.log10(size / width)) + 1), 12) if 0 < width < math.inf else 3


def limits_text(lower: float, upper: float) -> str:
    if math.isinf(upper - lower):
        return "without limits"
    digits = digits_for(lower, upper)
    return f"{number(lower, digits)} to {number(upper, digits)}"


def share_text(share: float) -> str:
    """Of the plausible graphs. Slight chances are not drawn, so none and all are not certainties."""
    return "almost none" if share < 0.005 else "almost all" if share > 0.995 else f"{share:.0%}"


def change_text(response: Response, confidence: float) -> str:
    limits = response.limits(confidence)
    return f"{signed(response.change, digits_for(*limits))} ({limits_text(*limits)})"


def point_text(exposure: Exposure, place: int) -> str:
    if exposure.labels:
        return exposure.labels[place]
    value = float(exposure.points[place])
    digits = 6 if exposure.has_levels else digits_for(*exposure.points[[exposure.start, exposure.end]])
    return f"{float(f'{value:.{digits}g}') + 0.0:.12g}"


def contrast_text(exposure: Exposure) -> str:
    return f"from {point_text(exposure, exposure.start)} to {point_text(exposure, exposure.end)}"


def has_sign(estimate: EffectEstimate) -> bool:
    """A response that turns has none, nor has one to several labels, which may be in any order."""
    return not estimate.response.turns and len(estimate.response.exposure.labels) < 3


def is_straight(estimate: EffectEstimate) -> bool:
    return estimate.shape == "straight" and estimate.link is None


def claim(
    estimate: EffectEstimate, exposure: str, outcome: str, confidence: float, *, assigned: bool = False
) -> str:
    """One or two sentences. The first begins with a word of ours, in lower case."""
    response, compared = estimate.response, estimate.response.exposure
    limits, interval = response.limits(confidence), f"{confidence * 100:g}% interval"
    ends = contrast_text(compared)
    if math.isinf(limits[1] - limits[0]):
        return f"the data cannot tell how {exposure} affects {outcome}: the {interval} has no limits."
    if not has_sign(estimate) and compared.has_levels:
        places = [place for place in range(len(compared.points)) if place != compared.start]
        band, word = response.band(confidence), "for" if compared.labels else "at"
        steps = (
            f"{signed(response.changes[place])} ({limits_text(*band[:, place])}) {word} "
            f"{point_text(compared, place)}"
            for place in places
        )
        return (
            f"against {point_text(compared, compared.start)}, {exposure} changes {outcome} by "
            f"{listed(steps, _MOST_LEVELS_TOLD)}, with {interval}s."
        )
    if not has_sign(estimate):
        return (
            f"the effect of {exposure} on {outcome} is a curve that rises and falls, so it has no one sign. "
            f"Going {ends}, the change is {signed(response.change)} ({interval} {limits_text(*limits)})."
        )

    def moves(scale: float) -> str:
        lower, upper = sorted(end / scale for end in limits)
        verb, sign = ("raises", 1) if lower > 0 else ("lowers", -1) if upper < 0 else ("changes", 1)
        amount = number(sign * response.change / scale, digits_for(lower, upper))
        told = limits_text(*sorted((sign * lower, sign * upper)))
        zero = ", so perhaps not at all" * (verb == "changes")
        if zero and assigned:
            zero = f": the data allow anything from a fall of {number(-lower)} to a rise of {number(upper)}"
        return f"{verb} {outcome} by {amount} ({interval} {told}){zero}."

    if is_straight(estimate):
        whole = f"Going {ends}, the change is {change_text(response, confidence)}."
        return f"one unit more of {exposure} {moves(compared.span)} {whole}"
    doubling = ""
    if estimate.shape == "log" and estimate.link is None:
        doublings = math.log2(compared.points[compared.end] / compared.points[compared.start])
        doubling = f" Each doubling changes it by {signed(response.change / doublings)}."
    return f"changing {exposure} {ends} {moves(1)}{doubling}"


def ratio_text(ratios: Ratios | None, confidence: float) -> str:
    """A sentence for the contrast, or for each level."""
    if ratios is None:
        return ""
    compared = ratios.logs[0].exposure
    places = (
        set(range(len(compared.points))) - {compared.start} if len(compared.labels) > 2 else {compared.end}
    )
    figures = {place: ratios.between(place, confidence) for place in sorted(places)}
    told = [
        f"{number(ratio)} ({limits_text(*limits)})"
        + f" for {point_text(compared, place)}" * (len(places) > 1)
        for place, (ratio, *limits) in figures.items()
        if math.isfinite(ratio)
    ]
    return f"The {ratios.name} is {listed(told, _MOST_LEVELS_TOLD)}." * bool(told)


def outcome_name(estimation: Estimation) -> str:
    """What responds, as the sentences call it."""
    name, variable = estimation.ends[1], estimation.records.variables[estimation.ends[1]]
    if estimation.horizon is not None:
        return f"the mean {name} up to {number(estimation.horizon)}"
    if variable.family == "logistic" and np.nanmax(variable.values) - np.nanmin(variable.values) == 1:
        return (
            f"the chance that {name} is "
            f"{variable.labels[-1] if variable.labels else f'{np.nanmax(variable.values):g}'}"
        )
    return logged_name(name, estimation)


def logged_name(name: str, estimation: Estimation) -> str:
    return f"the logarithm of {name}" if name in logged_in(estimation.records.notes) else name


def capitalized(sentence: str) -> str:
    return sentence[:1].upper() + sentence[1:]


def sentences(*parts: str) -> str:
    return " ".join(filter(None, parts))


def p_text(p_value: float) -> str:
    """Rounded down, so that none below 0.05 reads as 0.050."""
    return "< 0.001" if p_value < 0.001 else f"{int(1000 * p_value + 1e-9) / 1000:.3f}"


def p_phrase(p_value: float) -> str:
    return f"p {'= ' * (p_value >= 0.001)}{p_text(p_value)}"
