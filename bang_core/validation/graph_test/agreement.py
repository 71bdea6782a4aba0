"""One verdict for each pair, from the weighing's findings and the path analysis together.

The weighing needs many rows, since it reads the shapes of distributions. A regression sees a plain link in
far fewer. So a link that the regressions show is never called too weak, nor its absence left unchallenged.
"""

import math
from contextlib import suppress
from functools import cache, partial

import pandas as pd

from bang_core.base.errors import InputError
from bang_core.effects.estimators.records import Records
from bang_core.graph.basis_set import Claim, basis_set
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.validation.graph_test.changes import with_relation
from bang_core.validation.graph_test.claims import is_exogenous
from bang_core.validation.graph_test.independence import LEVEL, tested
from bang_core.validation.graph_test.pairs import CONTRADICTED, NOT_NEEDED, SLIGHT, UNTESTABLE, PairVerdict
from bang_core.validation.resampling import pairs_cause_first

TOO_WEAK = PairVerdict(
    UNTESTABLE, "It is too weak to see in these data, which does not show that it is absent."
)
_LINKED = PairVerdict(UNTESTABLE, "The two are linked, but these data cannot tell in which way.")
_GROUP_LEVEL = PairVerdict(
    UNTESTABLE,
    "One of the two is constant within groups, or follows from others, so no direction was weighed.",
)
_UNEXPLAINED = (
    "The graph says that the two are independent, and they are not. The data do not tell which way the link "
    "runs, so this arrow only follows the order of your graph."
)
# Shared among all the claims, and stricter than Shipley's test, since a particular change is then advised.
_MISSING_LEVEL = 0.01


def agreed(
    graph: MixedGraph,
    weighing: dict[Edge, PairVerdict],
    claims: pd.DataFrame,
    paths: pd.DataFrame,
    records: Records,
    tidied: Records,
) -> dict[Edge, PairVerdict]:
    """For every pair of `graph`. `weighing` has only those that vary within groups."""
    findings = {pair: weighing.get(pair, _GROUP_LEVEL) for pair in pairs_cause_first(graph)}
    for claim in claims[(claims.p_value >= LEVEL) & (claims.remark != "")].to_dict("records"):
        for pair in {(claim["first"], claim["second"]), (claim["second"], claim["first"])} & findings.keys():
            if findings[pair].verdict == CONTRADICTED:
                findings[pair] = PairVerdict(UNTESTABLE, claim["remark"])
    for path in paths.to_dict("records"):
        pair = path["source"], path["target"]
        if graph.relation(*pair) != path["relation"] or findings[pair] not in (NOT_NEEDED, _GROUP_LEVEL):
            continue
        if path["joint_p_value"] >= LEVEL and not path["curved"]:
            findings[pair] = TOO_WEAK
        elif findings[pair] is NOT_NEEDED and math.isfinite(path["joint_p_value"]):
            findings[pair] = _LINKED
    return findings | _missing_links(graph, findings, records, tidied)


def _missing_links(
    graph: MixedGraph, findings: dict[Edge, PairVerdict], records: Records, tidied: Records
) -> dict[Edge, PairVerdict]:
    """Independences that still fail after the weighing's changes, the worst first, with an arrow added for
    each.

    To count, one must also fail with curves, logarithms and wild cells allowed for.
    """
    plain, lenient = cache(partial(tested, records=records)), cache(partial(tested, records=tidied))
    undecided = {
        frozenset(pair): pair
        for pair, finding in findings.items()
        if finding.verdict == UNTESTABLE
        and graph.relation(*pair) == "none"
        and not (is_exogenous(graph, Claim(*pair, ())) and all(map(graph.descendants, pair)))
    }
    for pair, finding in findings.items():
        if finding.better:
            # The weighing does not see the columns that are constant within groups, so it can close a cycle.
            with suppress(InputError):
                graph = with_relation(graph, *pair, finding.better)

    def fails(claim: Claim, level: float) -> bool:
        test = plain(claim)
        is_clear = test.p_value < level and abs(test.correlation) >= SLIGHT
        return is_clear and lenient(claim, curved=True).p_value < level

    added: dict[Edge, PairVerdict] = {}
    while undecided:
        claims = basis_set(graph)
        open_claims = (claim for claim in claims if frozenset(claim[:2]) in undecided)
        if not (failed := [claim for claim in open_claims if fails(claim, _MISSING_LEVEL / len(claims))]):
            break
        worst = min(failed, key=lambda claim: plain(claim).log_p)
        source, target = worst[:2]
        # What is constant within a group is taken for the cause of what varies there.
        averaged = records.grouping(source, target).averaged
        if (
            averaged
            and not records.is_constant_within(source, averaged)
            and source not in graph.ancestors(target)
        ):
            source, target = target, source
        graph, pair = with_relation(graph, source, target, "->"), undecided.pop(frozenset(worst[:2]))
        gain = -math.log(max(1 - plain(worst).correlation ** 2, 1e-12)) / 2
        added[pair] = PairVerdict(CONTRADICTED, _UNEXPLAINED, "->" if pair[0] == source else "<-", gain)
    return added
