"""The chance that each pair's relation is right, as the judge gave it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from bang_core.base.monitor import Cancel, Monitor, Progress
from bang_core.base.threads import one_blas_thread
from bang_core.discovery.default import default_run
from bang_core.discovery.record.confidence import confidence_table
from bang_core.discovery.record.found import Discovery, check_found
from bang_core.tables.dataset import Data
from bang_core.tables.preparing.table import Table


def edge_confidence(
    result: Discovery, frame: Data, *, progress: Progress | None = None, cancel: Cancel | None = None
) -> pd.DataFrame:
    """For every pair, the chance that the relation in `result.graph` is right.

    A default run brings its chances with it, so this takes no time. For a result that has none, such as one
    of BANG alone, the judge first hears the table, which takes about as long as a run.

    Args:
        result: what `discover` returned.
        frame: the table that it was given.
        progress: called with the share done and a description.
        cancel: polled often; the run raises `Cancelled` once it returns true.

    Returns:
        A row for each pair. `relation` ("->", "<-", "<->" or "none") reads from `first` to `second`, and has
        the chance `confidence`. `runner_up` is the likeliest other relation, and `linked` the chance of any
        edge. `kind` is "firm" from 0.8, "linked" if a link is likelier than not but its relation is
        probably wrong, "tentative" for other edges, and "none" for no edge. `none`, `forward`, `backward` and
        `arc` are the chances of all four relations.

    Examples:
        >>> import numpy as np, pandas as pd
        >>> from bang_core import discover, edge_confidence
        >>> rain, noise = np.random.default_rng(0).uniform(-1, 1, size=(2, 1000))
        >>> frame = pd.DataFrame({"grass": rain + noise, "rain": rain})
        >>> edge_confidence(discover(frame), frame)[["first", "second", "relation", "kind"]]
          first second relation  kind
        0  rain  grass       ->  firm
    """
    monitor = Monitor(progress, cancel)
    monitor.report(0, "Confidence: finding the table")
    check_found(result)
    dataset = result.dataset(frame)
    if result.judgement is not None:
        return confidence_table(result.graph, result.judgement.chances)
    settings = replace(result.settings, refine=True)
    with one_blas_thread():
        table = Table(dataset, settings.automatic)
        judged = default_run(table, settings, monitor).judgement.chances
    # With the incomplete rows a column may turn out to follow from others, and then nothing is known of it.
    chances = np.full((len(result.nodes), len(result.nodes), 4), 0.25)
    places = [result.nodes.index(name) for name in table.names]
    chances[np.ix_(places, places)] = judged
    return confidence_table(result.graph, chances)
