"""What a lesson sets beside its result: BANG with a part left out, or another method. Each is really run."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from markupsafe import Markup

from bang_core.base.monitor import Cancel, Monitor, Progress
from bang_core.base.wording import counted, listed, percent
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.graph.comparison import compare
from bang_core.graph.drawing.layout import edge_keys
from bang_core.graph.drawing.styles import EdgeStyle
from bang_core.graph.relations import RELATIONS, expected_errors
from bang_core.results.run import discover
from bang_core.simulation.baselines import METHODS, run_method
from bang_core.simulation.baselines.interface import INSTALL_PEERS
from bang_core.simulation.faults import faulty_problem
from bang_core.teaching.lessons.catalog import Contrast
from bang_core.teaching.lessons.what_if import Variant, rerun
from bang_core.teaching.markup import emphasised, join, table, tag
from bang_core.teaching.replay.pictures import Picture, judged_picture
from bang_core.teaching.replay.run import Replay

_PROBLEMS, _ROWS, _SIZE = 8, 3000, (4, 3, 1)
_FAULT_NAMES = {
    "clean": "none",
    "curved": "curves",
    "outliers": "wild cells",
    "censored": "limits of detection",
    "serial": "a series in time",
    "noisy": "measurement error",
    "Gaussian": "Gaussian errors",
}


@dataclass(frozen=True)
class Rival:
    title: str
    picture: Picture | None
    """None for a method that is not installed."""
    caption: Markup


def run_contrasts(
    replay: Replay, *, progress: Progress | None = None, cancel: Cancel | None = None
) -> list[Rival]:
    contrasts, rivals = replay.lesson.contrasts if replay.lesson else [], []
    for done, contrast in enumerate(contrasts):
        Monitor(progress, cancel).report(done / len(contrasts), _title(contrast))
        rivals.append(_rival(replay, contrast, cancel))
    return rivals


def wrong_pairs(fault: str, cancel: Cancel | None = None) -> tuple[float, float]:
    """The means for the published algorithm and for the default, on the same random problems."""
    counts = []
    for seed in range(_PROBLEMS):
        problem = faulty_problem(fault, _ROWS, seed=seed, size=_SIZE)
        design: dict[str, Any] = problem.design
        published = discover(problem.frame[list(problem.graph.nodes)], refine=False, cancel=cancel)
        default = discover(problem.frame, **design, cancel=cancel)
        counts.append([compare(each.graph, problem.graph).shd for each in (published, default)])
    alone, whole = np.mean(counts, axis=0)
    return float(alone), float(whole)


def _faults_table(contrast: Contrast, cancel: Cancel | None) -> Markup:
    rows = (
        [_FAULT_NAMES.get(fault, fault), *(f"{mean:.1f}" for mean in wrong_pairs(fault, cancel))]
        for fault in contrast.faults or ()
    )
    method = f" Means of {_PROBLEMS} tables of {_SIZE[0]} variables and {_ROWS:,} rows."
    hint = tag("p", emphasised(contrast.text), method, cls="hint")
    return join([table(["fault", "BANG alone", "default"], rows, "figures"), hint])


def _told(replay: Replay, contrast: Contrast, cancel: Cancel | None) -> Rival:
    assert replay.frame is not None
    result = replay.result
    if contrast.told:
        knowledge = Knowledge(required=contrast.told)
        result = discover(replay.frame, order="given", knowledge=knowledge, cancel=cancel)
    assert result.judgement is not None
    chances, index = result.judgement.chances, result.nodes.index
    labels = {
        (u, kind, v): EdgeStyle(percent(chances[index(u), index(v), RELATIONS.index(kind)]))
        for u, kind, v in edge_keys(result.graph)
    }
    score = tag("b", f"The judge expects {expected_errors(chances):.1f} wrong pairs.")
    caption = tag("p", score, " ", emphasised(contrast.text), cls="caption")
    return Rival(
        _title(contrast),
        Picture(result.graph, edges=labels, arrows="effect, and its chance", arcs="hidden cause"),
        caption,
    )


def _title(contrast: Contrast) -> str:
    if contrast.told is not None:
        return f"Told {listed(f'{u} → {v}' for u, v in contrast.told) or 'nothing'}"
    if contrast.faults:
        return f"Wrong pairs, out of {math.comb(_SIZE[0], 2)}"
    return METHODS[contrast.method].label if contrast.method else f"Without {contrast.without}"


def _rival(replay: Replay, contrast: Contrast, cancel: Cancel | None) -> Rival:
    assert replay.goal is not None
    title, undecided = _title(contrast), 0
    if contrast.faults:
        return Rival(title, None, _faults_table(contrast, cancel))
    if contrast.told is not None:
        return _told(replay, contrast, cancel)
    if contrast.without == "refinement":
        graph = replay.result.bang_graph
    elif contrast.method is None:
        assert contrast.without is not None
        graph = rerun(replay, [contrast.without], cancel=cancel).graphs[0]
    elif METHODS[contrast.method].available:
        assert replay.frame is not None
        estimate = run_method(contrast.method, replay.frame, cancel=cancel)
        assert estimate.graph is not None
        graph, undecided = estimate.graph, len(estimate.undecided)
    else:
        return Rival(title, None, tag("p", f"Not run: it needs causal-learn ({INSTALL_PEERS}).", cls="hint"))
    score = (
        f"{counted(undecided, 'pair')} undecided."
        if undecided
        else Variant((), (graph,), 0).score(replay.goal)
    )
    picture = replace(judged_picture(graph, None if undecided else replay.goal), arcs="hidden cause")
    return Rival(title, picture, tag("p", tag("b", score), " ", emphasised(contrast.text), cls="caption"))
