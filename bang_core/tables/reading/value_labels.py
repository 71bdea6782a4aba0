"""Columns whose codes have labels, as SPSS, Stata and R's haven package keep them.

If only some codes have labels, the codes are read. If all do, the column is either a scale, such as 1 for
"never" up to 5 for "always", which keeps its codes, or a set of categories, which becomes its labels.
"""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import pandas as pd

from bang_core.base.wording import listed, quoted
from bang_core.tables.notes import Action, Note

_Labels = Mapping[Any, str]
_MOST_NAMED = 5
_NO_ANSWER = re.compile(
    r"(refus|declin|missing|unknown|do(n.?| no)t know|can(.?| ?no)t (say|choose)|prefer not|inapplicable"
    r"|no (answer|response|opinion|data)|not (applicable|answered|asked|stated|ascertained)|(n/?a|dk|iap)$)"
)
_DEGREE = re.compile(
    r"\b((dis)?(agree|satisfied|approve)|(un)?(likely|important|happy)|strongly|somewhat|slightly|very"
    r"|extremely|fairly|quite|neutral|neither|not at all|a little|a lot|never|rarely|seldom|sometimes|often"
    r"|usually|always|daily|weekly|monthly|none|low|medium|high|small|large|mild|moderate(ly)?|severe"
    r"|bad|poor|fair|good|excellent|worse|better)\b(?! school)"
)
_AMOUNT = re.compile(r"[^\w-]*(-?\d+(?:[.,]\d+)?)[\W\d]*(\w*)")


def with_labels(name: str, cells: pd.Series, labels: _Labels, is_scale: bool) -> tuple[pd.Series, list[Note]]:
    present = sorted(cells.dropna().unique().tolist()) if labels else []
    used = {code: labels[code] for code in present if code in labels}
    if not used:
        return cells, []
    if len(used) < len(present):
        return cells, [_partly_labelled(name, used)]
    answers = {code: label for code, label in used.items() if not _NO_ANSWER.match(label.strip().casefold())}
    if cells.dtype.kind in "iuf" and _are_steps(answers, is_scale):
        return _as_scale(name, cells, answers, {code: used[code] for code in used if code not in answers})
    repeats = Counter(used.values())
    words = {code: label if repeats[label] == 1 else f"{label} ({code})" for code, label in used.items()}
    return cells.astype(object).map(words).astype(pd.CategoricalDtype(list(words.values()), ordered=True)), []


def _are_steps(answers: _Labels, is_scale: bool) -> bool:
    """Stata and R cannot declare a scale, and SPSS files often do not, so the labels' words count too."""
    labels = list(answers.values())
    amounts = _amounts(labels)
    if len(labels) < 3:
        return len(labels) == 2 and amounts == list(answers)  # Other pairs are analysed as labels.
    is_degree = [bool(_DEGREE.search(label.casefold())) for label in labels]
    graded = is_degree[0] and is_degree[-1] and sum(is_degree) >= 2 * len(labels) / 3
    # The codes of "high", "low" and "medium" may only follow the alphabet, as Stata's encode makes them.
    return is_scale or (bool(amounts) and amounts == sorted(amounts)) or (graded and labels != sorted(labels))


def _amounts(labels: list[str]) -> list[float]:
    """The numbers in labels such as "10 mg" and "18-24", but not in "1 north" and "2 south"."""
    found = [amount for label in labels if (amount := _AMOUNT.match(label))]
    # The last may read "5 or more".
    units = {amount[2].removesuffix("s") for amount in (found[:-1] if len(labels) > 2 else found)}
    if len(found) < len(labels) or len(units) > 1:
        return []
    return [float(amount[1].replace(",", ".")) for amount in found]


def _as_scale(name: str, cells: pd.Series, answers: _Labels, others: _Labels) -> tuple[pd.Series, list[Note]]:
    first, *_, last = _meanings(answers, "for")
    sentence = f"Column {quoted(name)} is a scale, and keeps its codes, from {first} to {last}."
    if others:
        sentence += f" Read as missing: {listed(_meanings(others, 'for'), most=_MOST_NAMED)}."
        cells = cells.convert_dtypes().mask(cells.isin(list(others)))
    return cells, [Note("reading", sentence, (name,), (Action("leave it out", "exclude", (name,)),))]


def _partly_labelled(name: str, used: _Labels) -> Note:
    found = listed(_meanings(used, "is"), most=_MOST_NAMED)
    action = Action("read them as missing", "missing", tuple(f"{name}={code}" for code in used))
    sentence = (
        f"In column {quoted(name)}, some values have labels: {found}. The values were read, not the labels."
    )
    return Note("reading", sentence, (name,), (action,) if len(used) <= _MOST_NAMED else ())


def _meanings(labels: _Labels, link: str) -> list[str]:
    return [f"{code} {link} {quoted(label, 30)}" for code, label in labels.items()]
