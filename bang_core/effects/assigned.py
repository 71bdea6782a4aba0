"""What a trial was run to find out: the total effect of each assigned column, in the table's units."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from bang_core.base.errors import InputError
from bang_core.base.wording import counted, listed
from bang_core.discovery.record.found import Discovery
from bang_core.effects.effect import FoundGraph
from bang_core.effects.sizes import Size, causal_pairs
from bang_core.tables.dataset import Dataset

_MOST_TOLD = 6


@dataclass(frozen=True)
class AssignedEffects:
    effects: tuple[str, ...] = ()
    """A sentence for each: the strongest direct ones first, and then those that pass through other
    columns."""
    n_effects: int = 0
    silent: str = ""

    def sentences(self, most: int = _MOST_TOLD) -> list[str]:
        return [*self.effects[:most], *filter(None, [self.silent])]

    def remark(self, where: str, most: int = _MOST_TOLD) -> str:
        """`where` says how to get the effects that were not told."""
        rest = f" For {counted(self.n_effects - most, 'other effect')}, {where}." * (self.n_effects > most)
        return f"This rests on the assignment, whichever links carry the effect.{rest}"


def assigned_effects(
    found: Discovery, dataset: Dataset, arrows: Sequence[Size], confidence: float
) -> AssignedEffects:
    assigned, sizes = found.settings.assigned, {size.pair: abs(size.standardized or 0) for size in arrows}
    pairs = [pair for pair in causal_pairs(found) if pair[0] in assigned] if assigned else []
    # Taken as given, the graph would have us adjust for columns that may have followed the treatment.
    graph, sentences = cache(lambda: FoundGraph.of(found, dataset)), []
    for source, target in sorted(pairs, key=lambda pair: -sizes.get(pair, 0))[:_MOST_TOLD]:
        try:
            sentences.append(graph().answer(source, target, confidence).headline)
        except InputError as error:
            sentences.append(f"The effect of {source} on {target} could not be estimated. {error}")
    silent = listed(name for name in assigned if not found.graph.descendants(name))
    return AssignedEffects(
        tuple(sentences),
        len(pairs),
        f"No effect was found for {silent}. A small one is not ruled out." * bool(silent),
    )
