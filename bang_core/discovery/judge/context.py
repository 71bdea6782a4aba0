"""What the first pass made of a pair's surroundings: paths round it, colliders, and clusters of arcs."""

import numpy as np

from bang_core.base.arrays import Array
from bang_core.discovery.judge.evidence.features import Features
from bang_core.graph.relations import ARC, FORWARD


def context_of(chances: Array) -> Features:
    """From [u, v, relation]. A feature about a pair leaves out that pair's own chances."""
    others = ~np.eye(len(chances), dtype=bool)
    arrows, arcs = chances[:, :, FORWARD] * others, chances[:, :, ARC] * others
    links = arrows + arrows.T + arcs
    apart = (1 - links) * others
    features = Features()
    features.directed = {
        "other causes": arrows.sum(axis=0) - arrows,
        "other effects": arrows.sum(axis=1, keepdims=True) - arrows,
        "other arcs": arcs.sum(axis=0) - arcs,
        "path of two": arrows @ arrows,
        "path of three": arrows @ (arrows @ arrows * others),
        "arc and arrow": arcs @ arrows,
        "causes apart from the other end": apart @ arrows,
        "effects apart from the other end": apart @ arrows.T,
        "arcs apart from the other end": apart @ arcs,
    }
    features.mutual = {
        "common causes": arrows.T @ arrows,
        "common effects": arrows @ arrows.T,
        "common arcs": arcs @ arcs,
        "common links": links @ links,
    }
    doubt = (1 - chances.max(axis=2)) * others
    features.single = {"doubt": doubt.sum(axis=1) / (links.sum(axis=1) + 0.5)}
    total = links.sum() + 0.5
    features.table = {
        "arc share": arcs.sum() / total,
        "doubt": doubt.sum() / total,
        "links": total / len(links),
    }
    return features
