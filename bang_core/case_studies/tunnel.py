"""The light tunnel of Gamella, Peters and Bühlmann (2025): a real device whose causal graph is known."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import combinations

import pandas as pd

from bang_core.base.monitor import Cancel, Monitor, Progress
from bang_core.case_studies.catalog import (
    CASE_STUDIES,
    TUNNEL_COLOURS,
    TUNNEL_LEDS,
    TUNNEL_POLARISERS,
    TUNNEL_READINGS,
)
from bang_core.graph.comparison import Retrieval, compare, unordered
from bang_core.graph.marginal import marginalize
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.graph.pag import Mark
from bang_core.results.result import Result
from bang_core.results.run import discover
from bang_core.simulation.baselines import METHODS, run_method

STUDY = CASE_STUDIES["tunnel"]
LAMP = (*TUNNEL_COLOURS, *TUNNEL_READINGS)
"""The lamp's colours and all that they act on: the part of the tunnel in which causes are hidden."""
HIDINGS = tuple(hidden for size in range(4) for hidden in combinations(TUNNEL_COLOURS, size))
OURS, PAPERS = "Our default method", "BANG as in the paper"
PEERS = ("direct-lingam", "fci-plus")
"""The other methods that finish in seconds on 20 variables."""

Link = tuple[str, Mark, Mark, str]
"""Two variables and the mark at each one's end, which can hold any method's edge."""


@dataclass(frozen=True)
class Hiding:
    hidden: tuple[str, ...]
    directed: tuple[Edge, ...]
    bidirected: tuple[Edge, ...]
    bang_arcs: tuple[Edge, ...]
    """What BANG's own tests gave in the same run, before the judge."""

    @property
    def graph(self) -> MixedGraph:
        return MixedGraph([name for name in LAMP if name not in self.hidden], self.directed, self.bidirected)

    @property
    def truth(self) -> MixedGraph:
        lamp = MixedGraph(LAMP, [edge for edge in STUDY.truth.directed if edge[0] in TUNNEL_COLOURS])
        return marginalize(lamp, self.hidden)

    @property
    def bang_scores(self) -> Retrieval:
        return Retrieval.of(unordered(self.bang_arcs), unordered(self.truth.bidirected))


@dataclass(frozen=True)
class Trials:
    """Everything that is set beside our main run."""

    rivals: dict[str, tuple[Link, ...]]
    hidings: tuple[Hiding, ...]
    correlations: dict[str, dict[str, float]]
    """For each true arrow, by cause and then effect. The causes are independent, so this is its strength."""


@dataclass(frozen=True, eq=False)
class TunnelStudy:
    ours: Result
    trials: Trials

    @property
    def methods(self) -> dict[str, tuple[Link, ...]]:
        return {OURS: links_of(self.ours.graph), **self.trials.rivals}


def study_tunnel(
    frame: pd.DataFrame, *, progress: Progress | None = None, cancel: Cancel | None = None
) -> TunnelStudy:
    monitor = Monitor(progress, cancel)
    ours = discover(frame, progress=monitor.portion(0, 0.2).report, cancel=cancel)
    monitor.report(0.2, "Running the other methods")
    rivals, hidings = run_rivals(frame, cancel), []
    for index, hidden in enumerate(HIDINGS):
        monitor.report(0.6 + 0.4 * index / len(HIDINGS), "Hiding the colours")
        hidings.append(hide(frame, hidden, cancel))
    return TunnelStudy(ours, Trials(rivals, tuple(hidings), true_correlations(frame)))


def run_rivals(frame: pd.DataFrame, cancel: Cancel | None = None) -> dict[str, tuple[Link, ...]]:
    """Each at its defaults. One that is not installed is left out."""
    rivals = {PAPERS: links_of(discover(frame, refine=False, cancel=cancel).graph)}
    installed = (name for name in PEERS if METHODS[name].available)
    return rivals | {METHODS[name].label: run_peer(name, frame, cancel) for name in installed}


def run_peer(name: str, frame: pd.DataFrame, cancel: Cancel | None = None) -> tuple[Link, ...]:
    found = run_method(name, frame, cancel=cancel)
    if found.graph is not None:
        return links_of(found.graph)
    pag = found.pag
    assert pag is not None
    return tuple((u, pag.marks[v, u], pag.marks[u, v], v) for u, _, v in pag.edges)


def hide(frame: pd.DataFrame, hidden: Collection[str], cancel: Cancel | None = None) -> Hiding:
    """The default method on the lamp's part, without the `hidden` columns. Other inputs are allowed for."""
    others = [*TUNNEL_POLARISERS, *TUNNEL_LEDS]
    result = discover(frame[[*LAMP, *others]].drop(columns=list(hidden)), adjust=others, cancel=cancel)
    return Hiding(tuple(hidden), result.graph.directed, result.graph.bidirected, result.bang_graph.bidirected)


def true_correlations(frame: pd.DataFrame) -> dict[str, dict[str, float]]:
    found: dict[str, dict[str, float]] = {}
    for cause, effect in STUDY.truth.directed:
        found.setdefault(cause, {})[effect] = round(float(frame[cause].corr(frame[effect])), 4)
    return found


def links_of(graph: MixedGraph) -> tuple[Link, ...]:
    arrows: list[Link] = [(u, "tail", "arrow", v) for u, v in graph.directed]
    arcs: list[Link] = [(u, "arrow", "arrow", v) for u, v in graph.bidirected]
    return (*arrows, *arcs)


def is_right(link: Link) -> bool:
    """A true arrow with its head in place. An open tail, as FCI+ leaves, gets the benefit of the doubt."""
    first, at_first, at_second, second = link
    return at_first != "arrow" and at_second == "arrow" and (first, second) in STUDY.truth.directed


def method_scores(study: TunnelStudy) -> pd.DataFrame:
    """A row a method, in counts that mean the same for a graph and for a partial ancestral graph."""
    rows = {}
    for name, links in study.methods.items():
        pairs = Retrieval.of(unordered((u, v) for u, _, _, v in links), unordered(STUDY.truth.directed))
        right = sum(map(is_right, links))
        rows[name] = {
            "True arrows found": right,
            "Linked, but not that way": pairs.shared - right,
            "Missed": pairs.true - pairs.shared,
            "False links": pairs.found - pairs.shared,
            "Wrong pairs": pairs.true - right + pairs.found - pairs.shared,
        }
    return pd.DataFrame(rows).T


def hiding_scores(study: TunnelStudy) -> pd.DataFrame:
    rows = {}
    for hiding in study.trials.hidings:
        scores = compare(hiding.graph, hiding.truth)
        rows[", ".join(hiding.hidden) or "nothing"] = {
            "True arcs found": f"{scores.bidirected.shared} of {scores.bidirected.true}",
            "True arrows found": f"{scores.directed.shared} of {scores.directed.true}",
            "Wrong pairs": f"{scores.n_pairs - scores.pairs_right} of {scores.n_pairs}",
            "Arcs before the judge: true": str(hiding.bang_scores.shared),
            "Arcs before the judge: false": str(hiding.bang_scores.found - hiding.bang_scores.shared),
        }
    return pd.DataFrame(rows).T
