"""Puts nodes on a grid of layers, with every cause in an earlier layer than its effects.

Classic layered layouts see only directed edges, but here most edges may be bidirected and many nodes are
then free to go anywhere. So a seeded search takes out a few nodes at a time and puts each back where its
edges are short, cross few others and pass no node.
"""

import math
from collections.abc import Mapping, Sequence

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import floyd_warshall

from bang_core.base.arrays import Array
from bang_core.graph.drawing.geometry import Box

# The shape of a typical graph view, which decides whether the layers run down or across.
_FRAME = np.array([780, 420])
_SPREAD_TO_ASPECT = 1.5
_MAX_SPREAD = 1.5
_CROSSING_COST = 1.0
_PASSING_COST = 4.0
_ROUNDS_PER_NODE = 24
# Past these sizes the tables behind crossings cost too much, and only lengths count.
_MAX_DETAILED_SLOTS = 170
_MAX_DETAILED_PAIRS = 200
_UNPLACED = -1


def place(boxes: Sequence[Box], order: nx.DiGraph, weights: Mapping[tuple[int, int], float]) -> Array:
    """The centre of each box. `order` is a DAG on their indices; `weights` says how much a pair matters."""
    n_nodes = len(boxes)
    depth = nx.dag_longest_path_length(order) + 1
    crowding = min(2 * sum(weights.values()) / n_nodes, 8)
    n_layers = max(depth, round(math.sqrt(n_nodes) + (crowding > 3)), min(n_nodes, 2))
    capacity = math.ceil(n_nodes / n_layers) + 1 + (n_nodes > 6)
    start = _first_layers(order, capacity)
    n_layers = max(n_layers, max(start.values()) + 1)

    size = np.array([max(box.width for box in boxes), max(box.height for box in boxes)])
    room = 1 + 0.06 * max(crowding - 2, 0)
    down, across = size + room * np.array([44, 60]), size + room * np.array([96, 54])
    n_lanes = max(n_nodes / n_layers, capacity - 1.5)
    runs_down = max(down * [n_lanes, n_layers] / _FRAME) < max(across * [n_layers, n_lanes] / _FRAME)

    # Lanes come in half steps, so that a node can sit between the two above it.
    layers, lanes = np.divmod(np.arange(n_layers * (2 * capacity - 1)), 2 * capacity - 1)
    points = np.c_[lanes / 2, layers] * down if runs_down else np.c_[layers, lanes / 2] * across
    slots, used = np.zeros(n_nodes, dtype=int), [0] * n_layers
    for node, layer in start.items():
        slots[node] = layer * (2 * capacity - 1) + 2 * used[layer]
        used[layer] += 1
    search = _Placer(points / (down if runs_down else across), layers, lanes, order, weights)
    centres = points[search.improve(slots)]
    centres -= centres.min(axis=0)
    # A drawing narrower than the frame would waste its sides, so it is spread out.
    width, height = centres.max(axis=0) + size
    return centres * [np.clip(_SPREAD_TO_ASPECT * height / width, 1, _MAX_SPREAD), 1]


def _first_layers(order: nx.DiGraph, capacity: int) -> dict[int, int]:
    layers: dict[int, int] = {}
    for node in nx.topological_sort(order):
        layer = max((layers[parent] + 1 for parent in order.pred[node]), default=0)
        while list(layers.values()).count(layer) == capacity:
            layer += 1
        layers[node] = layer
    return layers


class _Placer:
    def __init__(
        self,
        points: Array,
        layers: Array,
        lanes: Array,
        order: nx.DiGraph,
        weights: Mapping[tuple[int, int], float],
    ) -> None:
        self.layers = layers
        self.pairs = np.array(list(weights), dtype=int).reshape(-1, 2)
        self.weights = np.array(list(weights.values()))
        # Entry [u, v] is the most edges on a path from u to v, or minus infinity without one.
        self.gaps = -floyd_warshall(-nx.to_numpy_array(order, range(len(order))))
        self.blocks = (layers[:, None] == layers) & (np.abs(lanes[:, None] - lanes) < 2)
        self.pull = 0.08 * ((points - points.mean(axis=0)) ** 2).sum(axis=1)
        steps = points[None] - points[:, None]
        squared = (steps**2).sum(axis=2)
        self.lengths = 0.45 * squared**0.75
        self.detailed = len(points) <= _MAX_DETAILED_SLOTS and len(weights) <= _MAX_DETAILED_PAIRS
        if self.detailed:
            # Entry [a, b, c] describes slot c as seen from the segment between slots a and b.
            aside = steps[:, :, None, 0] * steps[:, None, :, 1] - steps[:, :, None, 1] * steps[:, None, :, 0]
            along = np.einsum("abk,ack->abc", steps, steps)
            between = (along > 1e-6) & (along < squared[..., None] - 1e-6)
            self.sides = np.sign(aside.round(6)).astype(np.int8)
            self.passes = between & (aside**2 < 0.4**2 * squared[..., None])

    def improve(self, slots: Array) -> Array:
        random = np.random.default_rng(0)
        n_nodes = len(slots)
        rounds = _ROUNDS_PER_NODE * min(n_nodes, 25)
        best, best_total, total = slots, 0.0, 0.0
        for temperature in np.linspace(0.9, 0.02, rounds):
            trial, change = slots.copy(), 0.0
            taken = random.permutation(n_nodes)[: random.integers(1, 5)]
            for node in taken:
                slot, trial[node] = trial[node], _UNPLACED
                change -= self._costs(node, trial, np.array([slot]))[0]
            for node in random.permutation(taken):
                free = self._free_slots(node, trial)
                if not len(free):
                    change = math.inf
                    break
                costs = self._costs(node, trial, free)
                choice = np.argmin(costs - 0.3 * temperature * random.gumbel(size=len(free)))
                trial[node] = free[choice]
                change += costs[choice]
            if change < temperature * random.exponential():
                slots, total = trial, total + change
                if total < best_total - 1e-9:
                    best, best_total = slots, total
        return best

    def _free_slots(self, node: int, slots: Array) -> Array:
        placed = slots != _UNPLACED
        layers = self.layers[slots[placed]]
        first = (layers + self.gaps[placed, node]).max(initial=self.gaps[:, node].max())
        last = (layers - self.gaps[node, placed]).min(initial=self.layers[-1] - self.gaps[node].max())
        blocked = self.blocks[slots[placed]].any(axis=0)
        return np.flatnonzero(~blocked & (self.layers >= first) & (self.layers <= last))

    def _costs(self, node: int, slots: Array, free: Array) -> Array:
        """What putting `node` in each free slot adds to the cost of the nodes that are placed."""
        ends = slots[self.pairs]
        own = (self.pairs == node).any(axis=1) & (ends.max(axis=1) != _UNPLACED)
        neighbours, own_weights = ends[own].max(axis=1), self.weights[own]
        here = free[:, None]
        costs = self.pull[free] + self.lengths[here, neighbours] @ own_weights
        if not self.detailed:
            return costs
        drawn = ends.min(axis=1) != _UNPLACED
        (starts, stops), other_weights = ends[drawn].T, self.weights[drawn]
        passed = self.passes[here, neighbours][..., slots[slots != _UNPLACED]].sum(axis=2)
        passing = passed @ own_weights + self.passes[starts, stops, here] @ other_weights
        seen, seeing = self.sides[here, neighbours], self.sides[starts, stops].T
        crosses = (seen[..., starts] * seen[..., stops] < 0) & (seeing[here] * seeing[neighbours] < 0)
        return costs + _PASSING_COST * passing + _CROSSING_COST * (crosses @ other_weights) @ own_weights
