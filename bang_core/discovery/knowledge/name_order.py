"""An order in time, read from names such as `bp_baseline` and `bp_week20`. It is only ever a suggestion."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from bang_core.tables.screening.columns import name_words

_DAYS = {"hour": 1 / 24, "hr": 1 / 24, "day": 1, "week": 7, "wk": 7, "month": 30.4, "mo": 30.4}
_DAYS |= {"year": 365.25, "yr": 365.25, "h": 1 / 24, "d": 1, "w": 7, "m": 30.4, "y": 365.25}
_OCCASIONS = ("visit", "wave", "time", "round", "session", "t", "v")
_FIRST = ("baseline", "pretest", "base", "bl", "pre", "before", "initial", "start")
_LAST = ("followup", "posttest", "fu", "post", "after", "final", "end")
_PLAIN = {"baseline", "pretest", "followup", "posttest", "day", "week", "month", "year", "visit", "wave"}
"""These mean a time wherever they stand. The others count only if one measurement is named at two times."""
_YEARS = range(1900, 2101)
_FIXED = {
    "age",
    "sex",
    "gender",
    "race",
    "ethnicity",
    "species",
    "genotype",
    "origin",
    "latitude",
    "longitude",
}
_FIXED |= {"lat", "lon", "altitude", "elevation", "island", "region", "site", "country", "year", "baseline"}


@dataclass(frozen=True)
class _Stamp:
    stem: tuple[str, ...]
    time: float
    scale: str
    """Times on different scales cannot be compared. It is empty for the very first and the very last."""
    is_plain: bool


def order_from_names(names: Sequence[str]) -> list[list[str]]:
    """Tiers, earliest first, of the names that tell a time. Empty unless they tell at least two."""
    stamps = {name: stamp for name in names if (stamp := _stamp(name))}
    repeats = Counter(stem for stem, _ in {(each.stem, each.time) for each in stamps.values()})
    stamps = {
        name: each for name, each in stamps.items() if each.is_plain or (each.stem and repeats[each.stem] > 1)
    }
    scales = Counter(each.scale for each in stamps.values() if each.scale)
    scale = max(scales, key=scales.__getitem__, default="")
    times = {name: each.time for name, each in stamps.items() if each.scale in (scale, "")}
    tiers = [[name for name in times if times[name] == time] for time in sorted(set(times.values()))]
    return tiers if len(tiers) > 1 else []


def seems_fixed(names: Sequence[str]) -> list[str]:
    """Those that are named like something that was settled from the start."""
    first = next(iter(order_from_names(names)), [])
    return [name for name in names if name in first or _FIXED & set(name_words(name))]


def suggested_order(names: Sequence[str]) -> list[list[str]]:
    """What seems fixed, before the rest. Empty if the names tell nothing."""
    fixed, timed = seems_fixed(names), order_from_names(names)
    later = [[name for name in tier if name not in fixed] for tier in timed[1:] or [list(names)]]
    tiers = [tier for tier in (fixed, *later) if tier]
    return tiers if len(tiers) > 1 else []


def _stamp(name: str) -> _Stamp | None:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()
    words = re.findall(r"[^\W\d_]+|[0-9]+", re.sub(r"follow[\W_]*up", "followup", spaced))

    def stamp(start: int, length: int, time: float, scale: str, word: str) -> _Stamp:
        return _Stamp((*words[:start], *words[start + length :]), time, scale, word in _PLAIN)

    # From the end, so that the 4 of cd4_week20 stays with its stem.
    for place in reversed(range(len(words) - 1)):
        left, right = words[place : place + 2]
        unit, number = (right.removesuffix("s"), left) if left.isdecimal() else (left, right)
        if number.isdecimal() and (unit in _DAYS or unit in _OCCASIONS):
            scale = "days" if unit in _DAYS else "occasions"
            # "24h" and "7day" more often tell how long a measurement took than when.
            word = unit if unit == left else ""
            return stamp(place, 2, float(number) * _DAYS.get(unit, 1) or -math.inf, scale, word)
    for place, word in enumerate(words):
        if word in _FIRST or word in _LAST:
            return stamp(place, 1, -math.inf if word in _FIRST else math.inf, "", word)
        if word.isdecimal() and len(word) == 4 and int(word) in _YEARS:
            return stamp(place, 1, int(word), "years", word)
    return None
