"""What a lesson sets beside its result: BANG with a part left out, or another method. Each is really run."""

from dataclasses import dataclass, replace

from markupsafe import Markup

from bang_core.baselines import METHODS, run_method
from bang_core.baselines.interface import INSTALL_PEERS
from bang_core.monitor import Cancel, Progress
from bang_core.teaching.lessons import Contrast
from bang_core.teaching.markup import emphasised, tag
from bang_core.teaching.pictures import Picture, judged_picture
from bang_core.teaching.replay import Replay
from bang_core.teaching.what_if import Variant, rerun
from bang_core.wording import counted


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
        if progress:
            progress(done / len(contrasts), _title(contrast))
        rivals.append(_rival(replay, contrast, cancel))
    return rivals


def _title(contrast: Contrast) -> str:
    return METHODS[contrast.method].label if contrast.method else f"Without {contrast.without}"


def _rival(replay: Replay, contrast: Contrast, cancel: Cancel | None) -> Rival:
    assert replay.goal is not None
    title, undecided = _title(contrast), 0
    if contrast.method is None:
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
