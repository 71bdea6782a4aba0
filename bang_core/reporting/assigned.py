"""What a trial was run to find out: the total effect of each assigned column, in the table's units."""

from dataclasses import dataclass
from functools import cache

from bang_core.base.errors import InputError
from bang_core.base.wording import counted, listed
from bang_core.discovery.sample import Data
from bang_core.effects.effect import FoundGraph
from bang_core.effects.intervals import DEFAULT_CONFIDENCE
from bang_core.results.result import Result

_MOST_TOLD = 6


@dataclass(frozen=True)
class AssignedEffects:
    sentences: list[str]
    n_untold: int

    def remark(self, where: str) -> str:
        """`where` says how to get the effects that were not told."""
        rest = f" For {counted(self.n_untold, 'other effect')}, {where}." * bool(self.n_untold)
        return f"This rests on the assignment, whichever links carry the effect.{rest}"


def assigned_effects(
    result: Result, data: Data, *, most: int = _MOST_TOLD, confidence: float = DEFAULT_CONFIDENCE
) -> AssignedEffects:
    """The strongest direct effects first, and then those that pass through other columns."""
    assigned, graph = (
        [name for name in result.settings.roles["assigned"] if name in result.nodes],
        result.graph,
    )
    sizes = {(source, target): abs(size) for source, target, _, size in result.effects.to_numpy()}
    pairs = [(name, node) for name in assigned for node in result.nodes if node in graph.descendants(name)]
    # Taken as given, the graph would have us adjust for columns that may have followed the treatment.
    found, sentences = cache(lambda: FoundGraph.of(result, data)), []
    for source, target in sorted(pairs, key=lambda pair: -sizes.get(pair, 0))[:most]:
        try:
            sentences.append(found().answer(source, target, confidence).headline)
        except InputError as error:
            sentences.append(f"The effect of {source} on {target} could not be estimated. {error}")
    if silent := [name for name in assigned if not graph.descendants(name)]:
        sentences.append(f"No effect was found for {listed(silent)}. A small one is not ruled out.")
    return AssignedEffects(sentences, max(len(pairs) - most, 0))
