"""Finds the steps at which a run goes wrong, given the true graph.

A decision is judged against the truth's projection, which is all that BANG can recover. A test that fails is
only called wrong when every residual in it is a true error term, since otherwise it may fail rightly.
"""

from markupsafe import Markup

from bang_core.discovery import steps
from bang_core.discovery.trace import Trace
from bang_core.graph.comparison import compare
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.projection import project
from bang_core.ui.stepper.markup import fill, pair_text

_FALSE_ALARM = "The true errors are independent, so this test should have passed."


def find_mistakes(trace: Trace, truth: MixedGraph) -> dict[int, Markup]:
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


class _Judge:
    def __init__(self, truth: MixedGraph) -> None:
        self.goal = project(truth)
        self.parents = {node: self.goal.parents(node) for node in truth.nodes}
        self.certifiable = {node: truth.ancestors(node) - self.goal.siblings(node) for node in truth.nodes}
        self.found: dict[str, steps.Names] = dict.fromkeys(truth.nodes, ())
        self.settled = self._settled()

    def decision(self, step: steps.Step) -> Markup | None:
        verdict = self._verdict(step)
        if isinstance(step, steps.ParentsCertified | steps.AncestorPruned | steps.KnowledgeApplied):
            self.found[step.target] = step.parents
            self.settled = self._settled()
        return verdict

    def move(self, step: steps.RefinementMove, before: MixedGraph) -> Markup | None:
        after = MixedGraph(before.nodes, step.directed, step.bidirected)
        was, now = (compare(graph, self.goal).shd for graph in (before, after))
        if step.move == "restart" or now <= was:
            return None
        return fill("The number of wrong pairs rises from {was} to {now}.", was=was, now=now)

    def _verdict(self, step: steps.Step) -> Markup | None:
        match step:
            case steps.PairTested(passed=True) | steps.SiblingRemoved():
                if self.goal.relation(step.target, step.other) != "none":
                    return self._truly(step.target, step.other)
            case steps.PairTested():
                unconfounded = self.goal.relation(step.target, step.other) != "<->"
                if unconfounded and {step.target, step.other} <= self.settled:
                    return Markup(_FALSE_ALARM)
            case steps.CertificateTried(passed=True, candidates=added) | steps.ParentsCertified(added=added):
                if wrong := [node for node in added if node not in self.certifiable[step.target]]:
                    return self._truly(wrong[0], step.target)
            case steps.CertificateTried():
                if self._leaves_true_error(step.target, step.parents, self.settled):
                    return Markup(_FALSE_ALARM)
            case steps.AncestorTested(passed=True) | steps.AncestorPruned():
                if step.ancestor in self.parents[step.target]:
                    return self._truly(step.ancestor, step.target)
            case steps.AncestorTested():
                if step.target in self.settled and step.ancestor not in self.parents[step.target]:
                    return Markup(_FALSE_ALARM)
        return None

    def _truly(self, first: str, second: str) -> Markup:
        return fill("The truth is {edge}.", edge=pair_text(first, second, self.goal.relation(first, second)))

    def _settled(self) -> set[str]:
        """The nodes whose residual is their true error."""
        settled: set[str] = set()
        for node in self.goal.topological_order():
            if self._leaves_true_error(node, self.found[node], settled):
                settled.add(node)
        return settled

    def _leaves_true_error(self, node: str, parents: steps.Names, settled: set[str]) -> bool:
        return self.parents[node] <= set(parents) <= self.certifiable[node] & settled
