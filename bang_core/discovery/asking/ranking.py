"""Which questions to ask: those whose answers are expected to mend the most pairs.

This is the value of information (Howard, 1966) for a loss that counts wrong pairs. Each possible answer has a
chance, and rules some arrows out. A pair then takes the relation that is left favoured, and gains the
amount by which that is likelier to be right than the one it has now.
"""

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.monitor import Cancel, Progress
from bang_core.discovery.asking.implications import Implications
from bang_core.discovery.confidence import edge_confidence
from bang_core.discovery.knowledge.constraints import Rules
from bang_core.discovery.record.found import Discovery
from bang_core.discovery.record.judgement import CHANCE_COLUMNS
from bang_core.graph.matrices import as_matrices
from bang_core.graph.relations import ARC, BACKWARD, FORWARD, NONE, favoured, from_other_end
from bang_core.tables.dataset import Data

LITTLE = 0.1
"""A question is hardly worth asking if it is expected to mend fewer pairs than this."""
_N_ANSWERS = 3
"""One way, the other way, and neither."""


def next_questions(
    result: Discovery, frame: Data, *, progress: Progress | None = None, cancel: Cancel | None = None
) -> pd.DataFrame:
    """The pairs to ask about, most useful first: could `first` change `second`, or the reverse, or neither?

    Give each answer to `discover` as knowledge, and ask again. That a could change b is
    `Knowledge(forbidden=[("b", "a")])`, and "neither" forbids both arrows.

    Args:
        result: what `discover` returned.
        frame: the table that it was given.
        progress, cancel: as in `edge_confidence`, which takes time only if the result has no `chances`.

    Returns:
        A row for each pair of which the result's knowledge gives no direction. `gain` is the number of wrong
        pairs that the answer is expected to remove, and `implied` the part of it that falls on other pairs.

    Examples:
        Bell-shaped data cannot tell which way an arrow runs.

        >>> import numpy as np, pandas as pd
        >>> from bang_core import Knowledge, discover, next_questions
        >>> rain, noise, wind = np.random.default_rng(0).normal(size=(3, 1000))
        >>> frame = pd.DataFrame({"grass": rain + noise, "rain": rain, "wind": wind})
        >>> next_questions(discover(frame), frame)[["first", "second"]].head(1)
           first second
        0  grass   rain
        >>> discover(frame, knowledge=Knowledge(forbidden=[("grass", "rain")])).graph.directed
        (('rain', 'grass'),)
    """
    return ranked_questions(result, edge_confidence(result, frame, progress=progress, cancel=cancel))


def ranked_questions(result: Discovery, ratings: pd.DataFrame) -> pd.DataFrame:
    """`ratings` is what `edge_confidence` gives."""
    names, chances = np.array(result.nodes, object), chances_in(ratings, result.nodes)
    rules = Rules.of(result.settings.knowledge, result.nodes)
    is_open = rules.allowed & ~rules.required
    first, second = np.nonzero(np.triu(is_open & is_open.T))
    parents = as_matrices(result.graph, result.nodes)[0]
    own = _own_gains(chances, _indirect(chances[:, :, FORWARD] * parents.T))[first, second]
    implications = Implications(chances, parents, np.array(result.correlation), result.n_rows or 0)
    implied = np.array(
        [implications.gain(u, v) + implications.gain(v, u) for u, v in np.c_[first, second].tolist()]
    )
    gains = (own + implied).round(6)
    table = pd.DataFrame({"first": names[first], "second": names[second], "gain": gains, "implied": implied})
    order = np.lexsort((chances[first, second].max(axis=1), -gains))
    return table.iloc[order].round(6).reset_index(drop=True)


def chances_in(ratings: pd.DataFrame, nodes: tuple[str, ...]) -> Array:
    """From a row for each pair, to [u, v, relation]."""
    place = {name: index for index, name in enumerate(nodes)}
    chances = np.zeros((len(nodes), len(nodes), 4))
    ends = ([place[name] for name in ratings[end]] for end in ("first", "second"))
    chances[tuple(ends)] = ratings[list(CHANCE_COLUMNS)].to_numpy()
    return chances + from_other_end(chances)


def _own_gains(chances: Array, indirect: Array) -> Array:
    """Of each pair, from its own answer. One who is asked says "could" of an indirect effect too."""
    given_no_arrow = np.stack([indirect, indirect.T, 1 - indirect - indirect.T], axis=-1)
    joint = np.zeros((*indirect.shape, _N_ANSWERS, chances.shape[-1]))
    joint[:, :, 0, FORWARD], joint[:, :, 1, BACKWARD] = chances[:, :, FORWARD], chances[:, :, BACKWARD]
    for relation in (NONE, ARC):
        joint[:, :, :, relation] = given_no_arrow * chances[:, :, [relation]]
    # Told a direction, the judge is as sure of an arrow as it was, and gives it all to that direction.
    after = np.repeat(chances[:, :, None], _N_ANSWERS, axis=2)
    after[..., [FORWARD, BACKWARD]] = 0
    after[:, :, 0, FORWARD] = after[:, :, 1, BACKWARD] = chances[:, :, FORWARD] + chances[:, :, BACKWARD]
    taken = favoured(after)[..., None]
    right_after = np.take_along_axis(joint, taken, axis=-1).sum(axis=(2, 3))
    right_now = np.take_along_axis(chances, favoured(chances)[..., None], axis=-1)[..., 0]
    return np.asarray(np.maximum(right_after - right_now, 0))


def _indirect(arrows: Array) -> Array:
    """[u, v]: the chance of the surest path of two arrows or more. `arrows` holds no cycle."""
    paths = np.zeros_like(arrows)
    for middle in range(len(arrows)):
        reach = np.maximum(paths, arrows)
        paths = np.maximum(paths, np.outer(reach[:, middle], reach[middle]))
    return paths
