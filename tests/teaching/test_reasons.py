"""Over random graphs, what the narration says is read back from its words and checked against the graph."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from markupsafe import Markup

from bang_core import MixedGraph, discover, discover_oracle
from bang_core.base.resources import DATA_DIR
from bang_core.discovery.record import steps
from bang_core.discovery.record import tested as evidence
from bang_core.simulation.model import Model, simulate
from bang_core.teaching.drawing.presets import presets, random_sketch
from bang_core.teaching.drawing.sampling import Sampling
from bang_core.teaching.narration.explanation import step_text
from bang_core.teaching.narration.sentences import narrate
from bang_core.teaching.narration.why import reason_name, why_sentence
from bang_core.teaching.replay.run import Replay, lesson_replay

DEPENDENT = {
    "reversed",
    "confounded",
    "effect left in",
    "confounded ancestor",
    "missing co-parent",
    "common cause",
}
INDEPENDENT = {"true cause", "indirect", "bystander", "explained", "unrelated"}
SCREENING = steps.PairTested | steps.SiblingRemoved


def named_path(html):
    """The nodes and the signs between them."""
    found = re.search('<span class="path">(.*?)</span>', html)
    words = Markup(found[1]).striptags().split() if found else []
    return words[::2], words[1::2]


def check_path_exists(graph, nodes, signs):
    for (u, v), sign in zip(pairwise(nodes), signs, strict=True):
        edges = {"→": graph.directed, "←": [edge[::-1] for edge in graph.directed]}
        assert (u, v) in edges[sign] if sign in edges else u in graph.siblings(v)


def source_of(graph, nodes, signs):
    """The error or the hidden cause from which both ends of the path are reached."""
    assert re.fullmatch("←*↔?→*", "".join(signs))
    top = signs.count("←")
    return tuple(sorted(nodes[top : top + 1 + ("↔" in signs)], key=graph.nodes.index))


def check_claim(graph, kind, step, other, nodes, signs):
    target, subtracted = step.target, getattr(step, "parents", ())
    above = {node: graph.ancestors(node) | {node} for node in (other, target)}
    assert not nodes or {nodes[0], nodes[-1]} == {other, target}
    match kind:
        case "reversed":
            assert target in graph.ancestors(other)
        case "confounded":
            assert other in graph.siblings(target)
        case "confounded ancestor":
            assert nodes[-2] in graph.ancestors(other) & graph.siblings(target)
        case "missing co-parent":
            assert other in graph.ancestors(target)
            assert nodes[-2] in graph.parents(target) - {other, *subtracted}
        case "common cause":
            assert signs[0] != "→"
            assert signs[-1] == "→"
        case "effect left in" | "true cause":
            assert set(signs) == {"→"}
            assert isinstance(step, SCREENING) or nodes[0] == other
        case "indirect":
            rest = nx.restricted_view(nx.DiGraph(graph.directed), subtracted, [])
            assert other in graph.ancestors(target)
            assert not nx.has_path(rest, other, target)
        case "bystander":
            assert other not in graph.ancestors(target)
        case "unrelated":
            assert not above[other] & above[target]
            assert not any(graph.siblings(node) & above[target] for node in above[other])
        case "explained":
            assert nodes


def checked_steps(replay):
    for index, step in enumerate(replay.result.trace):
        if reason := replay.reason(index):
            nodes, signs = named_path(why_sentence(replay, index))
            check_path_exists(replay.truth, nodes, signs)
            kind = reason.kind if reason.luck else reason_name(replay, index)
            if not (kind == "reversed" and isinstance(step, SCREENING)):
                check_claim(replay.truth, kind, step, reason.other, nodes, signs)
            yield index, step, reason, kind, (nodes, signs)


@pytest.mark.slow
def test_under_the_oracle_every_test_gets_a_true_reason_and_never_chance():
    seen = Counter()
    for seed in range(36):
        sketch = random_sketch(5, 5, seed % 4, "any" if seed % 3 == 0 else "bow-free", seed)
        result = discover_oracle(sketch.graph, seed)
        told = list(checked_steps(Replay(result, truth=sketch.graph)))
        assert len(told) == sum(hasattr(step, "outcome") for step in result.trace)
        for index, step, reason, kind, path in told:
            seen[kind] += 1
            assert reason.luck is None
            assert kind in (INDEPENDENT if getattr(step, "passed", True) else DEPENDENT), (seed, index)
            if kind in DEPENDENT:
                tested = evidence.tested_residuals(result, index)
                for weights in (tested.target, tested.others[reason.other]):
                    assert source_of(sketch.graph, *path) in evidence.error_terms(result, weights), (
                        seed,
                        index,
                    )
    assert set(seen) | {"bystander"} == DEPENDENT | INDEPENDENT


def slow_exact_answers(replay):
    """Follows the run with the paper's formula, on other hidden causes than the narration's."""
    nodes = replay.result.nodes
    model = discover_oracle(replay.truth, 1, weights=replay.sketch.weights).oracle
    variables = dict(zip(nodes, np.array(model.loadings), strict=True))
    residuals = dict(variables)
    for step in replay.result.trace:
        if not hasattr(step, "outcome"):
            yield None
            continue
        if isinstance(step, SCREENING):
            own, others = residuals[step.target], [step.other]
        else:
            own, others = (
                variables[step.target],
                [*step.parents, *filter(None, [getattr(step, "ancestor", "")])],
            )
            if step.parents:
                clean, raw = (np.array([table[u] for u in step.parents]) for table in (residuals, variables))
                own = own - np.linalg.solve(clean @ raw.T, clean @ own) @ raw
        yield all(np.abs(own * residuals[other]).max() < 1e-9 for other in others)
        if isinstance(step, steps.ParentsCertified | steps.AncestorPruned):
            residuals[step.target] = own


@pytest.mark.slow
def test_on_small_samples_chance_is_named_just_when_exact_tests_disagree():
    seen = Counter()
    for seed in range(36):
        sketch, sampling = random_sketch(5, 4, 2, "bow-free", seed), Sampling(rows=400, seed=seed)
        frame = sampling.sample(sketch)
        replay = Replay(discover(frame, refine=False), frame, sketch.graph, sketch, sampling)
        exact = list(slow_exact_answers(replay))
        for index, step, reason, kind, _ in checked_steps(replay):
            assert kind != "cancelled" or replay.mistakes, (seed, index)
            if hasattr(step, "passed"):
                seen.update([reason.luck, kind])
                assert (reason_name(replay, index) == "chance") == (step.passed != exact[index]), (
                    seed,
                    index,
                )
    assert set(seen) > {None, "missed", "false alarm", "bystander"}


def largest_moment(replay, index, errors):
    """In standard errors, of the cross-moments tested, when the exact residuals are made from many errors."""
    test, powers = replay.exact.test(index), range(2, replay.result.moment)
    own, *others = (
        sum(size * errors[source[0]] for source, size in terms.items() if len(source) == 1)
        for terms in (test.residual, *test.others.values())
    )
    products = [x**k * r for other in others for x, r in ((own, other), (other, own)) for k in powers]
    return max(abs(each.mean()) / each.std() * np.sqrt(len(each)) for each in products)


@pytest.mark.slow
def test_a_test_is_called_blind_just_when_its_true_moments_are_zero():
    seen = Counter()
    cases = [("uniform", 3), ("laplace", 3), ("uniform", 4), ("gamma", 3), ("t", 4), ("hidden-uniform", 3)]
    for seed, (family, order) in enumerate(cases * 3):
        sketch = random_sketch(3, 2, int(order == 3 and family != "gamma"), "bow-free", seed)
        if order == 4:
            # An effect of exactly 1 hides a reversed arrow from the fourth moments too.
            sketch = replace(sketch, strengths=dict.fromkeys(sketch.strengths, 1.0 if seed % 12 < 6 else 0.6))
        sampling = Sampling(family, 60, seed)
        frame = sampling.sample(sketch)
        replay = Replay(discover(frame, moment=order, refine=False), frame, sketch.graph, sketch, sampling)
        alone = Model(MixedGraph(frame.columns, bidirected=sketch.correlations), {}, sketch.correlations)
        errors = dict(simulate(alone, 100_000, errors=family, seed=seed).items())
        for index, step in enumerate(replay.result.trace):
            if hasattr(step, "passed") and (luck := replay.reason(index).luck) in ("blind", "missed"):
                seen[luck, order] += 1
                assert (largest_moment(replay, index, errors) < 4) == (luck == "blind"), (seed, index)
                assert luck == "missed" or "chance" not in step_text(replay, index + 1)
    assert len(seen) == 4


def test_a_miss_is_not_called_chance_when_the_errors_are_unknown():
    lesson = lesson_replay("direction")
    result = discover(lesson.frame, moment=3, order="given", refine=False)
    known = Replay(result, lesson.frame, lesson.truth, lesson.sketch, lesson.sampling)
    first = known.first_mistake
    assert "the errors are symmetric" in step_text(known, first)
    assert reason_name(known, first - 1) == "blind at this order"
    assert reason_name(Replay(result, lesson.frame, lesson.truth), first - 1) == "not seen"


def test_gaussian_errors_and_paths_that_cancel_are_not_put_down_to_chance():
    gaussian, sketch = lesson_replay("gaussian"), presets()["cancelling"].sketch
    assert {reason_name(gaussian, at - 1) for at in gaussian.mistakes} == {"Gaussian errors"}
    cancelling = Replay(discover_oracle(sketch.graph, weights=sketch.weights), truth=sketch.graph)
    assert {reason_name(cancelling, at - 1) for at in cancelling.mistakes} == {"cancelled"}


@pytest.mark.slow
def test_pruning_names_only_parents_that_the_ancestor_leads_to():
    sketches = (random_sketch(6, 7, 1, "bow-free", seed) for seed in range(15))
    results = [discover_oracle(sketch.graph) for sketch in sketches]
    results.append(discover(pd.read_csv(DATA_DIR / "examples" / "lakes.csv"), refine=False))
    left_out = 0
    for result in results:
        for index, step in enumerate(result.trace):
            if isinstance(step, steps.AncestorPruned):
                claim = narrate(result, index).text.partition("acts through")[2].partition(".")[0]
                named = set(re.findall("<b>(.*?)</b>", claim))
                graph = result.trace.state_at(index).graph
                below = {node for node in graph.nodes if step.ancestor in graph.ancestors(node)}
                assert named <= below & set(step.parents)
                assert bool(named) == (step.target in below)
                left_out += len(step.parents) > len(named)
    assert left_out > 10
