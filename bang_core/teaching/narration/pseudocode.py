"""The algorithm in plain words, a block for each phase, and the line that a step carries out."""

from markupsafe import Markup

from bang_core.discovery.record import steps
from bang_core.discovery.record.trace import Trace
from bang_core.teaching.markup import join, tag

# Each line is its name, its indentation and its words.
_PREPARATION = "Before BANG: prepare the table (not in the published method)"
_BLOCKS = {
    _PREPARATION: (
        ("logs", 0, "Take logarithms where they fit better."),
        ("wild", 0, "Set wild cells aside."),
        ("fill", 0, "Draw values for gaps, and for cells at a limit."),
        ("allow", 0, "Subtract groups, the past and covariates, if any are named."),
    ),
    "BANG, part 1: search for causes": (
        ("start", 0, "Join every pair as siblings, add known arrows, set size = 1."),
        ("target", 0, "For each variable in turn, the target:"),
        ("screen", 1, "test its residual against that of each sibling;"),
        ("separate", 2, "if they are independent, remove the edge;"),
        ("certify", 1, "for each set of size siblings: subtract, test the residual;"),
        ("adopt", 2, "make parents of the sets that leave it independent."),
        ("repeat", 0, "New parent? size = 1, else size + 1. Repeat while sets exist."),
    ),
    "BANG, part 2: prune indirect causes": (
        ("child", 0, "For each target, causes before effects:"),
        ("omit", 1, "leave out each parent in turn, and test the residual;"),
        ("prune", 2, "if it is still independent, remove that arrow."),
        ("finish", 0, "Pairs that are still siblings share a hidden cause."),
    ),
    "The refinement: an extension, not part of the published method": (
        ("rescore", 0, "Refit BANG’s arrows, and score the whole graph."),
        ("parents", 0, "Change parents while that lowers the score."),
        ("restart", 0, "Search again from another start, and keep the better."),
        ("reverse", 0, "Turn each arrow round, and try changing parents again."),
        ("settle", 0, "Fit all effects together; join the pairs still dependent."),
        ("judgement", 0, "Fit a model with curves too, and judge between them all."),
        ("groups", 0, "Add the edges of columns that are constant in groups."),
    ),
}

_TREATMENT_LINES = {
    "logs": "logs",
    "wild": "wild",
    "floors": "fill",
    "gaps": "fill",
    "curves": "judgement",
    "spreads": "judgement",
}
_LINES = {
    steps.PairsScreened: "start",
    steps.PairTested: "screen",
    steps.SiblingRemoved: "separate",
    steps.CertificateTried: "certify",
    steps.ParentsCertified: "adopt",
    steps.SetSizeRaised: "repeat",
    steps.AncestorTested: "omit",
    steps.AncestorPruned: "prune",
}


def line_at(trace: Trace, index: int) -> str:
    """The name of the line that step `index` runs. An index past either end is the start or the finish."""
    if index < 0:
        return "start"
    if index >= len(trace):
        return line_at(trace, trace.changes[-1]) if trace.refinement_start < len(trace) else "finish"
    step = trace[index]
    if isinstance(step, steps.RefinementMove):
        return step.move
    if isinstance(step, steps.Treatment):
        return _TREATMENT_LINES.get(step.kind, "allow")
    if isinstance(step, steps.KnowledgeApplied):
        return "finish" if step.separated else "start"
    if isinstance(step, steps.CapReached):
        return "parents" if step.cap == "max_evaluations" else "repeat"
    return _LINES[type(step)]


def listing(current: str, *, brief: bool = False) -> Markup:
    """The block that holds the line named `current`, with that line marked; if `brief`, that line alone."""
    first = 1
    for title, lines in _BLOCKS.items():
        if any(line == current for line, _, _ in lines):
            items = [
                tag("li", _italic_size(words), cls=f"depth{depth}", aria_current="step" * (line == current))
                for line, depth, words in lines
            ]
            numbered = tag("ol", *items, start=first, type="a" * (title == _PREPARATION))
            return tag("div", tag("h3", title), numbered, cls="code" + " brief" * brief)
        first += len(lines) * (title != _PREPARATION)
    raise KeyError(current)


def _italic_size(words: str) -> Markup:
    return join(words.split("size"), tag("i", "size"))
