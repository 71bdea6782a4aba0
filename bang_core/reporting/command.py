"""The command line that repeats an analysis."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import fields

import pandas as pd

from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.discovery.record.settings import Settings
from bang_core.effects.sizes import DEFAULT_CONFIDENCE
from bang_core.tables.design.study_design import StudyDesign
from bang_core.tables.flags import table_flags
from bang_core.tables.notes import flag_words, join_names
from bang_core.validation.resampling import Bootstrap

KNOWLEDGE_FLAGS = {
    "tiers": "tier",
    "forbidden": "forbid",
    "required": "require",
    "unconfounded": "unconfounded",
}


def reproducing_command(
    source: str,
    reading: Sequence[str],
    settings: Settings,
    design: StudyDesign,
    *,
    group: str | None,
    confidence: float,
    interval_method: str,
    rated: bool,
    bootstrap: Bootstrap | None,
    levels: pd.DataFrame | None,
) -> str:
    """Defaults are spelled out, in case a later version changes them."""
    words = ["bang", "discover", f"./{source}" if source.startswith("-") and source != "-" else source]
    words += [*reading, *_settings_flags(settings), *_knowledge_flags(settings.knowledge or Knowledge())]
    words += [word for name in settings.group_columns or [group] for word in table_flags({"group": name})]
    words += table_flags(
        {
            "time": settings.time,
            "adjust": join_names(settings.adjust) if settings.adjust else None,
            "limit": join_names(settings.limits) if settings.limits else None,
            "weights": settings.weights,
            "outcome": join_names(design.having("outcome")) if design.having("outcome") else None,
            "event": next(iter(design.having("event")), None),
            "without": ",".join(settings.without) or None,
            "confidence": None if confidence == DEFAULT_CONFIDENCE else confidence,
            "intervals": None if interval_method == "sandwich" else interval_method,
            "bootstrap": None if bootstrap is None else bootstrap.replicates,
            "seed": None if bootstrap is None else bootstrap.seed,
            "levels": None if levels is None else ",".join(map(str, levels.alpha.unique())),
        }
    )
    words += [word for each in design.references.items() for word in flag_words("reference", "=".join(each))]
    if rated != settings.refine:
        words.append("--edge-confidence" if rated else "--no-edge-confidence")
    return " ".join(map(_for_any_shell, [*words, "--report", "report.html"]))


def _for_any_shell(word: str) -> str:
    """Double quotes serve in Windows' shells too. A word that they do not protect is quoted for POSIX."""
    if re.search(r'["$`\\!%\n]', word):
        return shlex.quote(word)
    return word if re.fullmatch(r"[\w.:/+=-]+", word) else f'"{word}"'


def _settings_flags(settings: Settings) -> list[str]:
    values = {
        field.name.replace("_", "-"): str(getattr(settings, field.name)).lower()
        for field in fields(settings)
        if field.name
        not in ("refine", "knowledge", "groups", "time", "adjust", "without", "weights", "limits")
    }
    return table_flags(values) + ([] if settings.refine else ["--no-refine"])


def _knowledge_flags(knowledge: Knowledge) -> list[str]:
    assigned = table_flags({"assigned": join_names(knowledge.assigned) if knowledge.assigned else None})
    assigned += [
        word for x, names in knowledge.hidden for word in flag_words("hidden", f"{x}={join_names(names)}")
    ]
    return assigned + [
        word
        for field, flag in KNOWLEDGE_FLAGS.items()
        for names in getattr(knowledge, field)
        for word in table_flags({flag: join_names(names)})
    ]
