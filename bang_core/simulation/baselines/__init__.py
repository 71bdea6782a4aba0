"""Other discovery methods behind one interface."""

import time
from dataclasses import replace

import numpy as np

from bang_core.base.arguments import check_alpha, check_choice, check_whole
from bang_core.base.arrays import standardize
from bang_core.base.errors import InputError
from bang_core.base.monitor import Cancel, Monitor, Progress
from bang_core.base.threads import one_blas_thread
from bang_core.base.wording import named
from bang_core.simulation.baselines import peers
from bang_core.simulation.baselines.fci_plus import fci_plus
from bang_core.simulation.baselines.greedy_bap import greedy_bap_search
from bang_core.simulation.baselines.interface import INSTALL_PEERS, Estimate, Method, Task
from bang_core.simulation.baselines.pairwise import pairwise_lvlingam
from bang_core.simulation.baselines.scoring import ClaimScores, score_estimate
from bang_core.tables.dataset import Data, dataset_of
from bang_core.tables.preparing.checks import check_table
from bang_core.tables.selection import Selection

__all__ = ["METHODS", "ClaimScores", "Estimate", "run_method", "score_estimate"]

QUADRATIC_ROWS = 2000

METHODS = {
    "direct-lingam": Method(
        "DirectLiNGAM",
        "graph",
        "Orders the variables by non-Gaussianity. It assumes that there are no hidden causes.",
        "Shimizu et al. (2011)",
        peers.direct_lingam,
        needs_peers=True,
    ),
    "parce-lingam": Method(
        "ParceLiNGAM",
        "ancestors",
        "Orders the variables from the last effect upwards, and stops where hidden causes get in the way.",
        "Tashiro et al. (2014)",
        peers.parce_lingam,
        alpha=0.1,
        needs_peers=True,
        quadratic=True,
    ),
    "rcd": Method(
        "RCD",
        "graph",
        "Finds direct effects by repeated regression, and marks the correlated pairs left as confounded.",
        "Maeda and Shimizu (2020)",
        peers.rcd,
        alpha=0.01,
        needs_peers=True,
        quadratic=True,
    ),
    "fci": Method(
        "FCI",
        "pag",
        "Uses partial correlations alone, so it finds a class of graphs and leaves many edge ends open.",
        "Spirtes et al. (2000)",
        peers.fci,
        alpha=0.05,
        needs_peers=True,
    ),
    "fci-plus": Method(
        "FCI+",
        "pag",
        "Finds the same class of graphs as FCI, with fewer tests. The paper compares with it.",
        "Claassen et al. (2013)",
        fci_plus,
        alpha=0.05,
    ),
    "greedy-bap": Method(
        "Greedy BAP Search",
        "graph",
        "Searches for the bow-free graph with the best Gaussian score. Many tie; it gives one of them.",
        "Nowzohour et al. (2017)",
        greedy_bap_search,
    ),
    "pairwise-lvlingam": Method(
        "Pairwise lvLiNGAM",
        "ancestors",
        "Finds cause and effect in the pairs that nothing hidden confounds, and leaves the rest undecided.",
        "Entner and Hoyer (2010)",
        pairwise_lvlingam,
        alpha=0.01,
    ),
}


def run_method(
    name: str,
    data: Data,
    *,
    alpha: float | None = None,
    restarts: int | None = None,
    max_rows: int | None = QUADRATIC_ROWS,
    seed: int = 0,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Estimate:
    """Run another discovery method on `data`, checked and standardised as for `discover`.

    Args:
        name: "fci-plus", "greedy-bap" or "pairwise-lvlingam"; or, with causal-learn installed, "fci",
            "direct-lingam", "parce-lingam" or "rcd".
        data: a DataFrame or an array, with a column for each variable.
        alpha: the level of the method's tests, if it has any; by default, the method's own.
        restarts: the number of climbs of Greedy BAP Search; by default 100, and fewer above eight variables.
        max_rows: a method that builds n x n matrices gets a random sample of this many rows; None for all.
        seed: for that sample and for the restarts.
        progress, cancel: as for `discover`.

    Returns:
        An estimate whose `claim` says what the method sets out to find: "graph" or "ancestors", held in
        `graph`, or "pag", a partial ancestral graph held in `pag`. It also has `undecided` pairs, `notices`
        and `seconds`.

    Examples:
        Correlations show that a and b both point into c, but not whether they cause it.

        >>> import numpy as np, pandas as pd
        >>> from bang_core import run_method
        >>> a, b, noise = np.random.default_rng(0).exponential(size=(3, 1000))
        >>> run_method("fci-plus", pd.DataFrame({"a": a, "b": b, "c": a + b + noise})).pag.edges
        (('a', 'o->', 'c'), ('b', 'o->', 'c'))
    """
    method = _available_method(name)
    _check_options(alpha, restarts, max_rows, seed)
    table = check_table(data)
    if table.labelled:
        raise InputError(
            f"{method.label} takes only numbers, and cannot take the labels of {named(table.labelled)}."
        )
    notices, n_rows = table.notices, len(table.values)
    if method.quadratic and max_rows is not None and n_rows > max_rows:
        chosen = np.sort(np.random.default_rng(seed).choice(n_rows, max_rows, replace=False))
        table = check_table(dataset_of(table.frame.iloc[chosen], Selection(table.names), codes={}))
        notices += (
            f"{method.label} needs memory for several n x n matrices, "
            f"so it was given a random {max_rows:,} of the {n_rows:,} rows.",
            *(notice for notice in table.notices if notice not in notices),
        )
    monitor = Monitor(progress, cancel)
    if method.needs_peers:
        monitor.report(0.0, "loading causal-learn")
        peers.load()
    monitor.report(0.0, "running")
    level = alpha or method.alpha or 0.0
    started = time.perf_counter()
    with one_blas_thread():
        estimate = method.fit(Task(table.names, standardize(table.values)[0], level, restarts, seed, monitor))
    return replace(estimate, notices=notices + estimate.notices, seconds=time.perf_counter() - started)


def _available_method(name: str) -> Method:
    check_choice("method", name, METHODS)
    if not METHODS[name].available:
        raise InputError(
            f"{METHODS[name].label} needs causal-learn. In the project's folder, run: {INSTALL_PEERS}"
        )
    return METHODS[name]


def _check_options(alpha: float | None, restarts: int | None, max_rows: int | None, seed: int) -> None:
    if alpha is not None:
        check_alpha(alpha)
    for name, value in (("restarts", restarts), ("max_rows", max_rows)):
        if value is not None:
            check_whole(name, value, 1)
    check_whole("seed", seed, 0)
