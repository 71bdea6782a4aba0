"""By how much the exact model prefers each relation, and the same again only where the whole model fits.

A small network is slow to learn such a product for itself, and would overrule a model that is plainly right.
"""

from collections.abc import Mapping

import numpy as np
from scipy.special import chdtrc

from bang_core.base.arrays import Array
from bang_core.discovery.exact.features import DEGREE

_CLEAR_LEAD = 20


def exact_leads(seen: Mapping[str, Array]) -> dict[str, Array]:
    """From the exact model's features, each [u, v] or broadcasting to it."""
    names = ("absence's cost", "arrow's cost", "arrow's cost, back", "arc's cost")
    costs = np.array([seen[f"exact {name}"] for name in names], np.float32)
    lowest, second = np.sort(costs, axis=0)[:2]
    leads = np.tanh((np.where(costs == lowest, second, lowest) - costs) / _CLEAR_LEAD)
    others = ~np.eye(len(lowest), dtype=bool)
    # The chance of a misfit as bad as the worst, among so many pairs.
    p_value = chdtrc(DEGREE**2, np.float32(seen["exact worst misfit, first"].max())) * others.sum() / 2
    fit = np.clip(1 + np.log10(p_value + 1e-12) / 4, 0, 1)
    relations = ("absence", "arrow", "arrow back", "arc")
    return {
        **{f"exact lead of {name}": lead for name, lead in zip(relations, leads, strict=True)},
        **{f"fitting lead of {name}": fit * lead for name, lead in zip(relations, leads, strict=True)},
        "exact fit": np.array(fit),
        "exact usual lead": np.array(leads.max(axis=0)[others].mean()),
    }
