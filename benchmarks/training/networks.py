"""Training the judge's networks on simulated tables."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import torch
from joblib import Parallel, delayed
from scipy.special import ndtri
from torch.nn.functional import cross_entropy

from bang_core.base.arrays import Array
from bang_core.discovery.judge.calibration import SHAPE
from bang_core.discovery.judge.network import ROUNDS, TOLD, Judge, layer, reading, scores
from bang_core.graph.matrices import ancestry
from bang_core.graph.relations import FORWARD, RELATIONS
from benchmarks.training.corpus import Heard

_KNOTS = 24
_UNITS = 48
_GATES = 24
_RATE = 3e-3
_DECAY = 0.15
# Dropout (Srivastava et al., 2014). A real table is always odd in some feature, so no one feature may decide.
_WITHHELD = 0.1
_VARIABLES_A_BATCH = 110
# Weights that are rounded to this take 40% less room, and move a chance by under 0.001 on average.
_GRAIN = 1 / 256
# Of the tables whose searches were told nothing: in each pass, this share is told something true afterwards.
_TOLD_LATER = 0.25


@dataclass(frozen=True, eq=False)
class Stack:
    """The tables with one number of variables, as [table, u, v, ...]."""

    told: Array
    evidence: Array
    truth: Array


def train_judge(tables: Sequence[Heard], networks: int, passes: int, seed: int, workers: int) -> Judge:
    """With no calibration."""
    names = (*TOLD, *(name for name in tables[0].names.tolist() if name not in TOLD))
    random = np.random.default_rng(seed)
    some = [tables[at].of(names)[0] for at in random.permutation(len(tables))[:3000]]
    rows = np.concatenate([random.permutation(each[~np.eye(len(each), dtype=bool)])[:40] for each in some])
    judge = Judge(names, *_scaling(rows), [], np.zeros(SHAPE))
    judge.knots[: len(TOLD)] = judge.levels[: len(TOLD)] = np.linspace(0, 1, _KNOTS)
    by_size = defaultdict(list)
    for table in tables:
        by_size[len(table.right)].append(table)
    stacks = []
    for same in by_size.values():
        features = np.concatenate([table.of(names) for table in same])
        truth = np.array([table.right.argmax(axis=2) for table in same for _ in table.features])
        told, evidence = np.split(judge.scaled(features).astype(np.float16), [len(TOLD)], -1)
        stacks.append(Stack(told, evidence, truth))
    tasks = (delayed(_network)(stacks, passes, seed + number) for number in range(networks))
    return replace(judge, networks=Parallel(workers)(tasks))


def _scaling(rows: Array) -> tuple[Array, Array]:
    """Normal scores among each feature's distinct values, so that a mostly zero one keeps its detail."""
    shares, knots, levels = np.linspace(0.004, 0.996, _KNOTS), [], []
    for feature in rows.T:
        distinct = np.unique(feature)
        places = np.quantile(distinct, shares) if len(distinct) > 1 else distinct + shares
        scaled = np.interp(feature, places, ndtri(shares))
        knots.append(places)
        levels.append((ndtri(shares) - scaled.mean()) / max(scaled.std(), 0.7))
    return np.array(knots, np.float32), np.array(levels, np.float32)


def _network(stacks: Sequence[Stack], passes: int, seed: int) -> dict[str, Array]:
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(seed)
    random, weights = np.random.default_rng(seed), _untrained(stacks[0].evidence.shape[-1])
    batches = [batch for _ in range(passes) for batch in _batches(stacks, random)]
    optimiser = torch.optim.AdamW(weights.values(), _RATE, weight_decay=_DECAY, fused=True)
    rates = torch.optim.lr_scheduler.OneCycleLR(optimiser, _RATE, len(batches) + 1, pct_start=0.1)
    for stack, chosen in batches:
        told = np.array([_told(stack.told[at], stack.truth[at], random) for at in chosen], np.float32)
        evidence = torch.from_numpy(stack.evidence[chosen]).float()
        kept = torch.from_numpy(random.integers(256, size=evidence.shape, dtype=np.uint8) >= 256 * _WITHHELD)
        read, truth = reading(weights, evidence * kept / (1 - _WITHHELD)), stack.truth[chosen]
        loss = _loss(scores(torch, weights, read, torch.from_numpy(told)), truth)
        # A pair's own evidence must say what it can, or the rounds would learn the simulator's habits.
        loss += 0.3 * _loss(layer(weights["alone"], read.relu()), truth)
        optimiser.zero_grad()
        torch.autograd.backward(loss)
        torch.nn.utils.clip_grad_norm_(weights.values(), 1.0)
        optimiser.step()
        rates.step()
    torch.set_flush_denormal(False)
    del weights["alone"]
    return {name: ((each.detach() / _GRAIN).round() * _GRAIN).numpy() for name, each in weights.items()}


def _untrained(n_features: int) -> dict[str, torch.Tensor]:
    shapes = {
        "read 1": (n_features, 2 * _UNITS),
        "read 2": (2 * _UNITS, _UNITS),
        "told": (len(TOLD), _UNITS),
        "alone": (_UNITS, len(RELATIONS)),
        "out 1": (_UNITS, _UNITS),
        "out 2": (_UNITS, len(RELATIONS)),
    }
    for number in range(ROUNDS):
        shapes[f"gates {number}"] = 2 * _UNITS, 3 * _GATES
        shapes[f"mix {number} 1"] = 2 * _UNITS + 5 * _GATES, _UNITS
        shapes[f"mix {number} 2"] = _UNITS, _UNITS
    weights = {name: (2 * torch.rand(n + 1, m) - 1) / n**0.5 for name, (n, m) in shapes.items()}
    # Knowledge starts out loud, and the gates mostly shut, since most pairs are unlinked.
    weights["told"] *= 2
    for number in range(ROUNDS):
        weights[f"gates {number}"][-1] -= 1.5
    return {name: each.requires_grad_() for name, each in weights.items()}


def _batches(stacks: Sequence[Stack], random: np.random.Generator) -> list[tuple[Stack, Array]]:
    batches = [
        (stack, chosen)
        for stack in stacks
        for count, size in [stack.truth.shape[:2]]
        for chosen in np.array_split(random.permutation(count), -(-count * size // _VARIABLES_A_BATCH))
    ]
    return [batches[at] for at in random.permutation(len(batches))]


def _loss(found: torch.Tensor, truth: Array) -> torch.Tensor:
    """A wide table has many pairs, but they share its faults, so each counts for less."""
    size = truth.shape[1]
    wanted = torch.from_numpy(np.where(np.eye(size, dtype=bool), -1, truth).ravel())
    return cross_entropy(found.flatten(0, 2), wanted, ignore_index=-1, reduction="sum") / size**0.5 / 200


def _told(told: Array, truth: Array, random: np.random.Generator) -> Array:
    """True tiers, which cost no new search. They come from a random causal order, so they hide no link."""
    size, arrows = len(truth), truth == FORWARD
    if random.random() > _TOLD_LATER or told[:, :, 0].sum() < size * (size - 1):
        return told
    reach = ancestry(arrows.T) | np.eye(size, dtype=bool)
    depths = (reach * random.random(size)).max(axis=1) + 1e-6 * reach.sum(axis=1)
    tiers = np.searchsorted(np.sort(random.choice(depths, random.integers(1, size + 1))), depths)
    allowed = told[:, :, 0] * ((tiers[:, None] <= tiers) | arrows)
    return np.stack([allowed, allowed.T, told[:, :, 2]], axis=-1)
