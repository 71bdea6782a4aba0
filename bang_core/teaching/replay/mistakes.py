"""Finds the steps at which a run goes wrong, given the true graph.

A decision is judged against the truth's projection, which is all that BANG can recover. A test that fails is
only called wrong when every residual in it is a true error term, since otherwise it may fail rightly.
"""

from dataclasses import dataclass

from markupsafe import Markup

from bang_core.base.wording import listed
from bang_core.discovery.record import steps
from bang_core.discovery.record.trace import Trace
from bang_core.graph.comparison import compare
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.graph.projection import project
from bang_core.teaching.markup import fill, pair_text


@dataclass(frozen=True)
class Mistake:
    text: Markup
    pairs: tuple[Edge, ...]
    """A step may decide several pairs. These are the ones it got wrong."""


def find_mistakes(trace: Trace, truth: MixedGraph) -> dict[int, Mistake]:
    """What was wrong, by the index of the step."""
    judge = _Judge(truth)
    mistakes = {}
    for index, step in enumerate(trace):
        if isinstance(step, steps.RefinementMove):
            verdict = judge.move(step, trace.state_at(index - 1).graph)
        else:
            verdict = judge.decision(step)
        if verdict:
            mistakes[index] = verdict
    return mistakes


def _false_alarm(others: steps.Names, target: str) -> Mistake:
    text = Markup("The true errors are independent, so this test should have passed.")
    return Mistake(text, tuple((other, target) for other in others))


class _Judge:
    def __init__(self, truth: MixedGraph) -> None:
        self.goal = project(truth)
        self.parents = {node: self.goal.parents(node) for node in truth.nodes}
        self.ancestors = {node: truth.ancestors(node) for node in truth.nodes}
        # Even exact tests can let a bystander in beside a true cause. Its effect is 0, so it gets pruned.
        self.harmless = {
            node: {u for u in truth.nodes if node not in self.ancestors[u]} - self.goal.siblings(node)
            for node in truth.nodes
        }
        self.found: dict[str, steps.Names] = dict.fromkeys(truth.nodes, ())
        self.settled = self._settled()

    def decision(self, step: steps.Step) -> Mistake | None:
        verdict = self._verdict(step)
        if isinstance(step, steps.Adoption):
            self.found[step.target] = step.parents
            self.settled = self._settled()
        return verdict

    def move(self, step: steps.RefinementMove, before: MixedGraph) -> Mistake | None:
        after = MixedGraph(before.nodes, step.directed, step.bidirected)
        was, now = (compare(graph, self.goal).shd for graph in (before, after))
        if step.move == "restart" or now <= was:
            return None
        text = fill("The number of wrong pairs rises from {was} to {now}.", was=was, now=now)
        wrong = (pair for pair in compare(after, self.goal).pairs if pair.verdict != "right")
        return Mistake(text, tuple((pair.first, pair.second) for pair in wrong))

    def _verdict(self, step: steps.Step) -> Mistake | None:
        match step:
            case steps.PairTested(passed=True) | steps.SiblingRemoved():
                if self.goal.relation(step.target, step.other) != "none":
                    return self._truly((step.other,), step.target)
            case steps.PairTested():
                unconfounded = self.goal.relation(step.target, step.other) != "<->"
                if unconfounded and {step.target, step.other} <= self.settled:
                    return _false_alarm((step.other,), step.target)
            case steps.CertificateTried(passed=True, candidates=added) | steps.ParentsCertified(added=added):
                wrong = [node for node in added if node not in self.harmless[step.target]]
                if wrong or self.ancestors[step.target].isdisjoint(added):
                    return self._truly(tuple(wrong) or added, step.target)
            case steps.CertificateTried():
                has_cause = not self.ancestors[step.target].isdisjoint(step.candidates)
                if has_cause and self._leaves_true_error(step.target, step.parents, self.settled):
                    return _false_alarm(step.candidates, step.target)
            case steps.AncestorTested(passed=True) | steps.AncestorPruned():
                if step.ancestor in self.parents[step.target]:
                    return self._truly((step.ancestor,), step.target)
            case steps.AncestorTested():
                if step.target in self.settled and step.ancestor not in self.parents[step.target]:
                    return _false_alarm((step.ancestor,), step.target)
        return None

    def _truly(self, others: steps.Names, target: str) -> Mistake:
        edges = listed((pair_text(other, target, self.goal.relation(other, target)) for other in others), 2)
        text = fill("The truth is {edges}.", edges=Markup(edges))
        return Mistake(text, tuple((other, target) for other in others))

    def _settled(self) -> set[str]:
        """The nodes whose residual is their true error."""
        settled: set[str] = set()
        while new := {
            v for v in self.found.keys() - settled if self._leaves_true_error(v, self.found[v], settled)
        }:
            settled |= new
        return settled

    def _leaves_true_error(self, node: str, parents: steps.Names, settled: set[str]) -> bool:
        return self.parents[node] <= set(parents) <= self.harmless[node] & settled
