"""Fitting the calibration, on real tables and on simulated ones that the networks never saw."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from bang_core.base.arrays import Array
from bang_core.discovery.judge.calibration import SHAPE, calibrate_pairs, table_doubt
from bang_core.discovery.judge.network import Judge
from bang_core.discovery.judge.verdict import blended
from bang_core.graph.relations import NONE
from benchmarks.known_data import Case
from benchmarks.training.corpus import Heard

SIMULATED = "simulated"
# Beside all the real families together. Without the simulations, clean tables would be doubted too.
_SIMULATED_WEIGHT = 0.5
_RIDGE = 1e-4


@dataclass(frozen=True, eq=False)
class Judged:
    """The pairs of one kin of tables, with weights that give each link about the same say."""

    chances: Array
    doubts: Array
    right: Array
    weights: Array


def judged(judge: Judge, tables: Sequence[tuple[Heard, float]]) -> Judged:
    parts = []
    for table, weight in tables:
        bold = blended([judge.bold_chances(features) for features in table.of(judge.names)])
        pairs = np.triu_indices(len(bold), 1)
        chances, right = bold[pairs], table.right[pairs]
        # Tiers speak only of an arrow's direction, so such a pair counts as far as it has an arrow.
        known = (chances * ~np.isnan(right)).sum(axis=1)
        parts.append((chances, np.full(len(known), table_doubt(bold)), right, known * weight))
    chances, doubts, right, weights = map(np.concatenate, zip(*parts, strict=True))
    return Judged(chances, doubts, right, weights / (weights @ (right[:, NONE] != 1)))


def by_kin(judge: Judge, real: Sequence[tuple[Case, Heard]], simulated: Sequence[Heard]) -> dict[str, Judged]:
    """The tables with tiers are few pairs each, so they have the say of two families among them."""
    kins = {
        kin: judged(judge, [(table, case.weight) for case, table in real if case.kin == kin])
        for kin in dict.fromkeys(case.kin for case, _ in real)
    }
    tiered = {case.kin for case, _ in real if case.kind == "tiers"}
    shares = {kin: 2 / len(tiered) if kin in tiered else 1.0 for kin in kins}
    kins[SIMULATED] = judged(judge, [(table, 1.0) for table in simulated])
    shares[SIMULATED] = _SIMULATED_WEIGHT * sum(shares.values())
    return {kin: replace(each, weights=each.weights * shares[kin]) for kin, each in kins.items()}


def fit_calibration(kins: dict[str, Judged], without: str = "") -> Array:
    parts = [vars(each).values() for kin, each in kins.items() if kin != without]
    chances, doubts, right, weights = map(np.concatenate, zip(*parts, strict=True))
    known, right, weights = ~np.isnan(right), right == 1, weights / len(parts)

    def loss(flat: Array) -> float:
        new = calibrate_pairs(chances, doubts, flat.reshape(SHAPE))
        likelihood = ((new * right).sum(axis=1) + 1e-9) / ((new * known).sum(axis=1) + 1e-9)
        return float(_RIDGE * flat @ flat - weights @ np.log(likelihood))

    return np.asarray(minimize(loss, np.zeros(np.prod(SHAPE)), method="L-BFGS-B").x).reshape(SHAPE).round(3)
