"""Small pieces of the sentences that notices and errors are made of."""

from collections.abc import Collection, Iterable


def quoted(text: object, longest: int = 60) -> str:
    """A name or a cell in quotes, shortened, and with control characters made visible."""
    plain = str(text)
    return repr(plain if len(plain) <= longest else plain[: longest - 1] + "…")


def listed(items: Iterable[str], most: int = 12) -> str:
    """`a, b and c`; a long list ends with a count of the rest."""
    shown = list(items)
    if len(shown) > most:
        shown = [*shown[:most], f"{len(shown) - most:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def named(names: Iterable[object]) -> str:
    return listed(map(quoted, names), most=30)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percent(chance: float) -> str:
    """Rounded down, so that nothing tentative reads as 80%, and nothing as certain."""
    return f"{min(int(100 * chance + 1e-9), 99)}%"


def rows_named(numbers: Collection[int]) -> str:
    return f"row{'' if len(numbers) == 1 else 's'} {listed(map(str, numbers), most=5)}"
