"""Turning column labels into names that are text, not blank, and all different."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase

from bang_core.base.wording import listed, quoted

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u2060\u00ad"))


def tidy_name(text: str) -> str:
    """One spelling for names that look alike: composed accents, single spaces, no control characters."""
    if not text.isprintable():
        text = "".join(
            " " if unicodedata.category(letter) in ("Cc", "Cs") else letter
            for letter in text.translate(_INVISIBLE)
        )
    return " ".join(unicodedata.normalize("NFC", text).split())


def label_key(label: object) -> str:
    """Equal for labels that differ only in case, spaces, a closing full stop or the letters' encoding."""
    key = tidy_name(unicodedata.normalize("NFKC", str(label))).casefold()
    return key.removesuffix(".") if key[-2:-1].isalpha() else key


def default_name(position: int) -> str:
    return f"X{position + 1}"


def unique_names(labels: Iterable[object]) -> tuple[list[str], list[str]]:
    """Return a name for each label, and a notice if any had to be made up."""
    given = [" ".join(map(str, label)) if isinstance(label, tuple) else str(label) for label in labels]
    reserved = set(given)
    copies: dict[str, int] = {}
    names, changes = [], []
    for position, label in enumerate(given):
        blank = not label.strip()
        name = stem = default_name(position) if blank else label
        if blank or label in copies:
            while name in reserved:
                copies[stem] = copies.get(stem, 1) + 1
                name = f"{stem}_{copies[stem]}"
            was = "no name" if blank else f"another {quoted(label)}"
            changes.append(f"column {position + 1} ({was}) is now {quoted(name)}")
        copies.setdefault(name, 1)
        reserved.add(name)
        names.append(name)
    return names, [f"Every column needs a name of its own: {listed(changes)}."] if changes else []


def matches(pattern: str, names: Sequence[str]) -> list[str]:
    """A star stands for any text, unless one of `names` is the pattern itself."""
    only_stars = re.sub(r"[?[]", r"[\g<0>]", pattern)
    return [pattern] if pattern in names else [name for name in names if fnmatchcase(name, only_stars)]
