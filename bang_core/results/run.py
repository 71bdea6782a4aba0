"""The entry points: from a table, or from a known graph, to a result."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real

from bang_core.base.arguments import check_type, check_whole
from bang_core.base.errors import InputError
from bang_core.base.monitor import Cancel, Monitor, Progress
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.discovery.record.settings import (
    DEFAULT_MAX_EVALUATIONS,
    DEFAULT_MAX_SET_SIZE,
    DEFAULT_MAX_TESTS,
    Moment,
    Order,
    Settings,
    TestName,
    as_groups,
    as_words,
)
from bang_core.discovery.run import search, search_oracle
from bang_core.graph.mixed_graph import Edge, MixedGraph, check_graph
from bang_core.results.result import Result
from bang_core.tables.dataset import Data, Dataset, with_hidden
from bang_core.tables.design.study_design import StudyDesign
from bang_core.tables.selection import Selection


def discover(
    frame: Data,
    test: TestName = "el",
    moment: Moment = "auto",
    alpha: float = 0.01,
    refine: bool = True,
    order: Order = "canonical",
    *,
    design: StudyDesign | None = None,
    groups: str | Sequence[str] | None = None,
    time: str | None = None,
    adjust: str | Sequence[str] | None = (),
    weights: str | None = None,
    outcomes: str | Sequence[str] | None = (),
    event: str | None = None,
    reference: Mapping[str, str] | None = None,
    limits: str | Sequence[str] | None = (),
    keep: str | Sequence[str] | None = (),
    without: str | Sequence[str] | None = (),
    max_set_size: int | None = DEFAULT_MAX_SET_SIZE,
    max_tests: int | None = DEFAULT_MAX_TESTS,
    max_evaluations: int | None = DEFAULT_MAX_EVALUATIONS,
    knowledge: Knowledge | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Result:
    """Find the direct effects and hidden confounding among the columns of `frame`, which is not changed.

    An arrow `a -> b` says that changing a changes b. An arc `a <-> b` says that they share a cause that is
    not in the table. Directions come from the shapes of the errors, so these must not be Gaussian. By default
    the run also copes with wild cells, gaps, floors, multiplicative scales, curves and uneven noise, and
    `result.treatments` lists what it did. `result.chances` says which edges to believe.

    Args:
        frame: a row for each observation, and a column for each variable, of numbers or of labels.
        test: "el" (empirical likelihood on moments) or "hsic" (a kernel test).
        moment: the highest moment that "el" tests. "auto" takes 3 for clearly skewed data, else 4.
        alpha: the level of each of BANG's tests.
        refine: false gives the paper's algorithm alone, with nothing done to the table unasked.
        order: "canonical" makes the answer independent of column order; "given" keeps that order.
        design: the role of every column, as from `guess_design`. It takes the place of the next four.
        groups: a column of labels, such as a site or a batch. Rows that share one are not independent. Nested
            groups are a list, outermost first, such as ["site", "plot"].
        time: a column that orders the rows as a series, within groups. The graph is then of effects within
            one time step, and `result.delayed` has those that take longer.
        adjust: columns of numbers or labels that are allowed for, but not drawn.
        weights: a column of sampling weights. It is no variable, and the search counts every row alike, but
            the sizes of effects use it.
        outcomes: what an experiment set out to measure. `result.assigned_effects` is then about these.
        event: the column that says whether a time to an event ended in it. The time is the one outcome, or
            else the column that is named like one. Both are guessed if they have such names.
        reference: for a column of labels, the one that the others are compared with, as {"arm": "placebo"}.
        limits: columns whose pile at one end is a limit of measurement, so that the true values lie beyond
            it. Any other pile is real, unless the file says "<x" or the data clearly show a limit.
        keep: columns to analyse as they are written, even if they seem to be an identifier, to be nearly
            empty, to name classes, or to hold a code for "not measured".
        without: treatments to switch off, among "wild", "logs", "floors", "gaps", "curves", "spreads",
            "trends" and "seasons".
        max_set_size: the largest set of candidate parents that BANG tries; None for no cap.
        max_tests: BANG stops looking for parents after this many failed certificates; None for no cap.
        max_evaluations: the refinement stops after scoring about this many residuals; None for no cap.
        knowledge: edges and orders known beforehand, the columns that were assigned, and those that measure
            one thing.
        progress: called with the share done and a description.
        cancel: polled often; the run raises `Cancelled` once it returns true.

    Returns:
        A `Result`, whose `graph` is the answer.

    Examples:
        >>> import numpy as np, pandas as pd
        >>> from bang_core import discover
        >>> rain, noise = np.random.default_rng(0).exponential(size=(2, 1000))
        >>> discover(pd.DataFrame({"grass": 2 * rain + noise, "rain": rain})).graph.directed
        (('rain', 'grass'),)

    References:
        Y. S. Wang and M. Drton, "Causal Discovery with Unobserved Confounding and Non-Gaussian Data",
        Journal of Machine Learning Research 24 (2023).
    """
    if test == "oracle":
        raise InputError("The oracle needs a known graph, not data: use discover_oracle.")
    settings = Settings(
        test,
        moment,
        alpha,
        refine,
        order,
        max_set_size,
        max_tests,
        knowledge,
        max_evaluations,
        as_groups(groups),
        time,
        as_words("adjust", adjust),
        as_words("without", without),
        weights,
        as_words("limits", limits),
    )
    check_type("event", event, str | None, "the name of a column")
    check_type("reference", reference, Mapping | None, "a dict from columns to labels")
    check_type("design", design, StudyDesign | None, "what guess_design returns")
    if design is not None and settings.design_columns:
        raise InputError(
            "A design already says what the groups, time, adjust and weights are. Give one or the other."
        )
    hidden = knowledge.hidden if knowledge else ()
    if isinstance(frame, Dataset):
        frame = with_hidden(frame, hidden)
    else:
        frame = settings.dataset(
            frame,
            Selection(keep=as_words("keep", keep)),
            design,
            outcomes=as_words("outcomes", outcomes),
            event=event,
            reference=reference,
            hidden=hidden,
        )
    return Result.of(search(frame, settings, Monitor(progress, cancel)), frame)


def discover_oracle(
    graph: MixedGraph,
    seed: int = 0,
    *,
    weights: Mapping[Edge, float] | None = None,
    max_set_size: int | None = None,
    max_tests: int | None = None,
    knowledge: Knowledge | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Result:
    """Run BANG with exact answers about a model on `graph`. The result's graph is `project(graph)`.

    This shows what the method can find with endless data: the graph itself, unless it has bows.

    Args:
        graph: the true graph.
        seed: draws the model's parameters.
        weights: direct effects to fix, by edge. Effects that cancel each other exactly can hide an edge.
        max_set_size, max_tests, knowledge, progress, cancel: as in `discover`.

    Returns:
        A `Result` with no rows behind it.

    Examples:
        >>> from bang_core import MixedGraph, discover_oracle
        >>> truth = MixedGraph("abc", directed=[("a", "b"), ("b", "c")], bidirected=[("a", "c")])
        >>> discover_oracle(truth).graph == truth
        True

    References:
        Y. S. Wang and M. Drton, Journal of Machine Learning Research 24 (2023), sections 4 and 5.
    """
    check_graph(graph)
    if not graph.nodes:
        raise InputError("The oracle needs a graph with at least one node.")
    check_whole("seed", seed, 0)
    check_type("weights", weights, Mapping | None, "a dict from edges to effects")
    for edge, weight in (weights or {}).items():
        check_type(f"The weight of {edge}", weight, Real, "a number")
    settings = Settings("oracle", "auto", 0.01, False, "given", max_set_size, max_tests, knowledge)
    if knowledge is not None:
        knowledge = knowledge.matched(graph.nodes)
        knowledge.check(graph.nodes)
        settings = replace(settings, knowledge=knowledge)
    return Result.of(search_oracle(graph, seed, weights, settings, Monitor(progress, cancel)), None)
