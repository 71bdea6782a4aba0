"""Prior knowledge in the searches' own terms: variables by position."""

from dataclasses import dataclass

from bang_core.discovery.knowledge import Knowledge


@dataclass(frozen=True)
class Constraints:
    """One set of variables for each variable."""

    allowed_parents: tuple[frozenset[int], ...]
    required_parents: tuple[frozenset[int], ...]
    unconfounded: tuple[frozenset[int], ...]

    @classmethod
    def of(cls, knowledge: Knowledge | None, names: tuple[str, ...]) -> "Constraints":
        known = knowledge or Knowledge()
        required = set(known.required)
        clean = {frozenset(pair) for pair in known.unconfounded}
        numbered = list(enumerate(names))
        return cls(
            tuple(frozenset(i for i, u in numbered if u != v and not known.forbids(u, v)) for v in names),
            tuple(frozenset(i for i, u in numbered if (u, v) in required) for v in names),
            tuple(frozenset(i for i, u in numbered if frozenset((u, v)) in clean) for v in names),
        )
