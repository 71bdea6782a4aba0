"""Each candidate for a delayed arrow, set beside the others and the table as a whole."""

import math
from typing import Any

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.discovery.series.moments import Moments

STRONG = 5.0
"""A t that chance does not reach."""


def in_context(found: pd.DataFrame, moments: Moments, news: Array) -> pd.DataFrame:
    """The numbers that the confidence comes from. `news` is the covariance of what the past misses."""
    size, covariance = moments.size, moments.covariance
    source, target, least = found.source.to_numpy(), found.target.to_numpy(), found.least_t.clip(lower=1)
    together = news / np.sqrt(np.outer(np.diag(news), np.diag(news)))
    shared = 1 - 1 / np.diag(np.linalg.inv(together + 1e-6 * np.eye(size)))
    memory = np.diag(covariance, size)[:size] / np.diag(covariance)[:size]
    returns = np.log1p(moments.n_free * (1 - memory).clip(0))
    best = least.groupby([source, target]).max()
    leader = found.loc[least.groupby([source, target]).transform("idxmax")]
    kept_net, strong = found.t_net / found.t_alone.abs().clip(lower=1), found.t_graph > STRONG
    evidence: dict[str, Any] = {
        "least_t": np.log(least.clip(upper=40)),
        "least_share": np.log(least**2 / (least**2 + moments.n_free)),
        **{
            str(name): np.arcsinh(found[name].clip(-40, 40) / 3)
            for name in found
            if str(name).startswith("t_")
        },
        "kept_among_peers": (found.t_peers / found.t_graph).clip(-1, 2),
        "kept_net": kept_net.clip(-1, 2),
        "together": together[source, target] * found.sign,
        "together_size": np.abs(together[source, target]),
        "source_shared": shared[source],
        "target_shared": shared[target],
        "source_memory": memory[source],
        "target_memory": memory[target],
        "source_returns": returns[source],
        "target_returns": returns[target],
        "beside_targets_best": least / least.groupby(target).transform("max"),
        "beside_pairs_best": least / least.groupby([source, target]).transform("max"),
        "sign_beside_pairs_best": found.sign * leader.sign.to_numpy(),
        "steps_from_pairs_best": np.arcsinh(found.lag - leader.lag.to_numpy()),
        "reverse": np.log1p([best.get(pair, 0) for pair in zip(target, source, strict=True)] / least),
        **_other_routes(found.assign(strength=least)),
        "target_left_bent": np.arcsinh(found.t_left_bent.groupby(target).transform("max") / 3),
        "into_target": np.log(least.groupby(target).transform("size")),
        "out_of_source": np.log(least.groupby(source).transform("size")),
        "source_switched": found.source_switched * 1.0,
        "sign": found.sign,
        "is_parent": found.is_parent * 1.0,
        "is_child": found.is_child * 1.0,
        "searched": math.log(size * size * moments.lags),
        "delay": np.log(found.lag),
        "variables": math.log(size),
        "rows": math.log(min(moments.n_free, 5000)),
        "shortness": moments.shortness,
        # A faint candidate is likelier true among strong ones, and a strong one less so among many artefacts.
        "candidates": math.log(len(found) / size),
        "strong": math.log(((least > STRONG).sum() + 0.5) / size),
        "fragile": (strong & (least < found.t_graph / 2)).sum() / (strong.sum() + 2),
        "cancelling": (strong & (kept_net.abs() < 0.3)).sum() / (strong.sum() + 2),
        "table_shared": shared[target].mean(),
        "typical_delay": np.log(found.lag[strong]).sum() / (strong.sum() + 1),
    }
    return pd.DataFrame(evidence).set_axis(pd.MultiIndex.from_frame(found[["source", "target", "lag"]]))


def _other_routes(found: pd.DataFrame) -> dict[str, list[float]]:
    """How strongly each candidate is mimicked by two others: through a go-between, or from a common cause.

    Either makes a source predict its target, if the variable in the middle is measured with noise.
    """
    arrows = list(found[["source", "target", "lag", "strength"]].itertuples(index=False))
    strengths = {(source, target, lag): strength for source, target, lag, strength in arrows}
    routes: dict[str, list[float]] = {"through": [], "from_common": [], "beside_cause": []}
    for source, target, lag, strength in arrows:
        into = [(other, back, its) for other, to, back, its in arrows if to == target and other != source]
        through = (min(its, strengths.get((source, other, lag - back), 0)) for other, back, its in into)
        common = (min(its, strengths.get((other, source, back - lag), 0)) for other, back, its in into)
        beside = (its for _, back, its in into if back == lag)
        for name, rivals in zip(routes, (through, common, beside), strict=True):
            routes[name].append(math.log1p(max(rivals, default=0) / strength))
    return routes
