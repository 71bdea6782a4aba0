"""Data with a known answer, for the tests of checks, intervals, the bootstrap and the report."""

from itertools import combinations, permutations

import numpy as np
import pandas as pd

from bang_core import Knowledge, discover


def chain(n=1200, seed=0, names="abc"):
    """a -> b -> c with effects 20 and -0.5, skewed errors and unlike units."""
    a, b, c = np.random.default_rng(seed).exponential(size=(3, n))
    b = 20 * a + 20 * b
    return pd.DataFrame(dict(zip(names, [a, b, -0.5 * b + 15 * c], strict=True)))


def chain_in_sites(n=1200, seed=0):
    """`chain` in 30 sites, each of which shifts a and c together, as a hidden cause would."""
    sites = np.arange(n) % 30
    shift = 2 * np.random.default_rng(seed + 1).exponential(size=30)[sites]
    frame = chain(n, seed)
    return frame.assign(a=frame.a + shift, c=frame.c + 25 * shift, site=[f"s{site}" for site in sites])


def with_graph(frame, graph, **options):
    """A result whose arrows, and whose pairs with no bidirected edge, are those of `graph`."""
    knowledge = Knowledge(
        required=graph.directed,
        forbidden=sorted(set(permutations(graph.nodes, 2)) - set(graph.directed)),
        unconfounded=sorted(set(combinations(graph.nodes, 2)) - set(graph.bidirected)),
    )
    return discover(frame, knowledge=knowledge, **{"refine": False, **options})
