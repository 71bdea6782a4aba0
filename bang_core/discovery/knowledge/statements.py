"""What is known about the graph before any data are seen."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from itertools import product
from typing import Any

from bang_core.base.errors import InputError
from bang_core.base.names import matches
from bang_core.graph.formats.tetrad import tetrad_names
from bang_core.graph.mixed_graph import Edge, MixedGraph


@dataclass(frozen=True, init=False)
class Knowledge:
    """Constraints that discovery obeys, whatever the data say.

    Args:
        tiers: groups of variables, earliest first. No variable has a direct effect on one in an earlier
            tier, and a variable in no tier is free.
        forbidden: (source, target) pairs with no direct effect.
        required: (source, target) pairs with a direct effect.
        unconfounded: pairs with no hidden common cause. Tiers and forbidden edges do not rule one out.
        assigned: variables that were set at random or by design, such as a trial's treatment. Nothing causes
            or confounds them, so whatever depends on one is its effect.
        hidden: for a thing that no column holds, its name and the columns that measure it, such as a scale's
            items. It stands for them in the graph, in units of its own standard deviation.

    As in Tetrad, a star in a name stands for any text, unless a column has that very name.

    Examples:
        Pass it as `discover(frame, knowledge=known)`.

        >>> from bang_core import Knowledge
        >>> known = Knowledge(tiers=[["rain*"], ["grass"]], required=[("grass", "voles")])
        >>> known.matched(["rain May", "rain June", "grass", "voles"]).forbids("grass", "rain May")
        True
    """

    tiers: tuple[tuple[str, ...], ...]
    forbidden: tuple[Edge, ...]
    required: tuple[Edge, ...]
    unconfounded: tuple[Edge, ...]
    assigned: tuple[str, ...] = ()
    hidden: tuple[tuple[str, tuple[str, ...]], ...] = ()

    def __init__(
        self,
        tiers: Iterable[Iterable[str]] = (),
        forbidden: Iterable[Iterable[str]] = (),
        required: Iterable[Iterable[str]] = (),
        unconfounded: Iterable[Iterable[str]] = (),
        assigned: str | Iterable[str] = (),
        hidden: Mapping[str, Iterable[str]] | Iterable[tuple[str, Iterable[str]]] = (),
    ) -> None:
        groups = [tuple(dict.fromkeys(tier)) for tier in _name_lists(tiers, "tiers")]
        unordered = ((min(pair), max(pair)) for pair in _pairs(unconfounded, "unconfounded"))
        object.__setattr__(self, "tiers", tuple(tier for tier in groups if tier))
        object.__setattr__(self, "forbidden", _pairs(forbidden, "forbidden"))
        object.__setattr__(self, "required", _pairs(required, "required"))
        object.__setattr__(self, "unconfounded", tuple(dict.fromkeys(unordered)))
        object.__setattr__(self, "assigned", _names(assigned, "assigned"))
        object.__setattr__(self, "hidden", _measures(hidden))

    def __bool__(self) -> bool:
        return bool(self.names or self.hidden)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Every variable that is constrained, once."""
        groups = (*self.tiers, *self.forbidden, *self.required, *self.unconfounded, self.assigned)
        return tuple(dict.fromkeys(name for group in groups for name in group))

    @cached_property
    def _tier_of(self) -> dict[str, int]:
        return {name: index for index, tier in enumerate(self.tiers) for name in tier}

    @cached_property
    def _forbidden(self) -> frozenset[Edge]:
        return frozenset(self.forbidden)

    def forbids(self, source: str, target: str) -> bool:
        """Whether a forbidden edge, an assignment or the tiers rule out `source -> target`."""
        if (source, target) in self._forbidden or (target in self.assigned and source != target):
            return True
        tier = self._tier_of
        return source in tier and target in tier and tier[source] > tier[target]

    def matched(self, nodes: Iterable[str]) -> "Knowledge":
        """The same in terms of `nodes`: wildcards are filled in, and Tetrad's spellings undone.

        A name that matches nothing stays, for `check` to report.
        """
        known = tuple(nodes)
        original = {new: old for old, new in tetrad_names(known).items()} | {node: node for node in known}
        meaning = {
            name: [original[name]] if name in original else matches(name, known) or [name]
            for name in self.names
        }

        def filled(pairs: tuple[Edge, ...]) -> list[Edge]:
            found = (pair for first, second in pairs for pair in product(meaning[first], meaning[second]))
            return [(u, v) for u, v in found if u != v or u not in known]

        tiers = [[node for name in tier for node in meaning[name]] for tier in self.tiers]
        assigned = [node for name in self.assigned for node in meaning[name]]
        forbidden, required, unconfounded = map(filled, (self.forbidden, self.required, self.unconfounded))
        return Knowledge(tiers, forbidden, required, unconfounded, assigned, self.hidden)

    def check(self, nodes: Iterable[str]) -> None:
        """Raise an InputError that lists every name not among `nodes` and every contradiction."""
        problems = [*self._unknown_names(tuple(nodes)), *self._contradictions()]
        if problems:
            raise InputError(f"The prior knowledge cannot be used. {' '.join(problems)}")

    def renamed(self, new: Callable[[str], str]) -> "Knowledge":
        """Several names may become one, which takes the earliest of their tiers."""

        def pairs(edges: tuple[Edge, ...]) -> list[Edge]:
            return [(new(u), new(v)) for u, v in edges if new(u) != new(v) or u == v]

        first = {new(name): place for place, tier in reversed(list(enumerate(self.tiers))) for name in tier}
        tiers = [
            list(dict.fromkeys(new(name) for name in tier if new(name) == name or first[new(name)] == place))
            for place, tier in enumerate(self.tiers)
        ]
        forbidden, required, unconfounded = map(pairs, (self.forbidden, self.required, self.unconfounded))
        return Knowledge(
            tiers,
            forbidden,
            required,
            unconfounded,
            map(new, self.assigned),
            [(new(x), names) for x, names in self.hidden],
        )

    def without(self, names: Iterable[str]) -> "Knowledge":
        """The constraints that mention none of `names`."""
        gone = set(names)
        return Knowledge(
            [[name for name in tier if name not in gone] for tier in self.tiers],
            filter(gone.isdisjoint, self.forbidden),
            filter(gone.isdisjoint, self.required),
            filter(gone.isdisjoint, self.unconfounded),
            [name for name in self.assigned if name not in gone],
            self.hidden,
        )

    def _unknown_names(self, nodes: tuple[str, ...]) -> list[str]:
        described = []
        for name in self.names:
            if name not in nodes:
                near = get_close_matches(name, nodes, n=1)
                described.append(f"{name!r} (did you mean {near[0]!r}?)" if near else repr(name))
        return [f"No analysed variable is named {' or '.join(described)}."] if described else []

    def _contradictions(self) -> list[str]:
        counts = Counter(name for tier in self.tiers for name in tier)
        problems = [f"{name!r} is in more than one tier." for name, count in counts.items() if count > 1]
        for source, target in self.required:
            if (source, target) in self._forbidden:
                problems.append(f"{source!r} -> {target!r} is both required and forbidden.")
            elif target in self.assigned:
                problems.append(f"{source!r} -> {target!r} is required, but {target!r} was assigned.")
            elif self.forbids(source, target):
                problems.append(f"{source!r} -> {target!r} is required, but {source!r} is in a later tier.")
        try:
            MixedGraph(self.names, [(u, v) for u, v in self.required if u != v])
        except InputError as cycle:
            problems.append(f"The required edges cannot all hold. {cycle}")
        return problems


def is_pair(first: str, second: str) -> bool:
    """Whether two names can stand for different variables."""
    return first != second or "*" in first


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _name_lists(groups: Iterable[Iterable[str]], field: str) -> list[tuple[str, ...]]:
    if not _is_list(groups):
        raise InputError(f"`{field}` must be a list of lists of names, not {groups!r}.")
    lists = []
    for group in groups:
        names = tuple(group) if _is_list(group) else None
        if names is None or not all(isinstance(name, str) and name for name in names):
            raise InputError(f"Each entry of `{field}` must be a list of variable names, not {group!r}.")
        lists.append(tuple(map(str, names)))
    return lists


def _names(given: str | Iterable[str], field: str) -> tuple[str, ...]:
    names = list(given) if _is_list(given) else [given]
    if not all(isinstance(name, str) and name for name in names):
        raise InputError(f"`{field}` must be a list of variable names, not {given!r}.")
    return tuple(dict.fromkeys(map(str, names)))


def _measures(hidden: Any) -> tuple[tuple[str, tuple[str, ...]], ...]:
    sets = list(hidden.items() if isinstance(hidden, Mapping) else hidden) if _is_list(hidden) else [hidden]
    if not all(isinstance(each, tuple | list) and len(each) == 2 for each in sets):
        raise InputError(f"`hidden` must be a dict from names to lists of columns, not {hidden!r}.")
    if len(names := _names([name for name, _ in sets], "hidden")) < len(sets):
        raise InputError("Two hidden causes cannot have the same name.")
    return tuple(zip(names, _name_lists([columns for _, columns in sets], "hidden"), strict=True))


def _pairs(pairs: Iterable[Iterable[str]], field: str) -> tuple[Edge, ...]:
    lists = _name_lists(pairs, field)
    for names in lists:
        if len(names) != 2 or not is_pair(*names):
            raise InputError(f"Each entry of `{field}` must name two different variables, not {names!r}.")
    return tuple(dict.fromkeys((first, second) for first, second in lists))
