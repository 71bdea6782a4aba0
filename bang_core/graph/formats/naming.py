"""Renaming variables for a format that cannot hold every name."""

from collections.abc import Callable, Sequence


def legal_names(names: Sequence[str], legalize: Callable[[str], str]) -> dict[str, str]:
    """New names for those that `legalize` changes. Legal names are kept, and no two end up equal."""
    taken = {name for name in names if legalize(name) == name}
    renamed = {}
    for name in names:
        if name in taken:
            continue
        new = stem = legalize(name)
        copy = 1
        while new in taken:
            copy += 1
            new = f"{stem}_{copy}"
        taken.add(new)
        renamed[name] = new
    return renamed


def printable(name: str) -> str:
    """The name with an underscore for each line break or control character."""
    return "".join(char if char.isprintable() else "_" for char in name)
