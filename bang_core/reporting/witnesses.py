"""Which witnesses were for and against a pair's relation, in plain words."""

from dataclasses import dataclass
from typing import Literal, get_args

from bang_core.discovery.record.judgement import Testimony, Witness
from bang_core.graph.mixed_graph import Edge
from bang_core.results.finding import Name
from bang_core.results.findings import relation_phrase
from bang_core.results.result import Result
from bang_core.results.tested import decided_otherwise

Stance = Literal["for", "against", "neutral"]

WITNESSES: dict[Witness, str] = {
    "bang": "BANG's own tests",
    "exact": "The best straight-line model with hidden causes",
    "flexible": "The best model with curves and uneven noise",
    "gaussian": "Correlations alone",
    "scatter": "The scatter of these two columns alone",
}
JUDGE_EXPLAINED = (
    "These are not votes. The judge weighs how strongly each witness speaks, and how often it was right on "
    "simulated tables that looked like this one."
)


@dataclass(frozen=True)
class Statement:
    witness: Witness
    stance: Stance
    text: str
    """A whole sentence, which names the witness."""


def statements_on(result: Result, pair: Edge, name: Name = str) -> list[Statement]:
    """Those for the pair's relation first. There are none if no judge decided it."""
    if result.judgement is None or decided_otherwise(result, pair):
        return []
    found = result.graph.relation(*pair)
    said = (_statement(testimony, pair, found, name) for testimony in result.judgement.testimonies)
    return sorted(filter(None, said), key=lambda statement: get_args(Stance).index(statement.stance))


def _statement(testimony: Testimony, pair: Edge, found: str, name: Name) -> Statement | None:
    both, who = {pair, pair[::-1]}, WITNESSES[testimony.witness]
    stance: Stance
    if both & set(testimony.links):
        stance = "against" if found == "none" else "neutral"
        return Statement(testimony.witness, stance, f"{who}: a link, which could run either way.")
    relation = "->" if pair in testimony.arrows else "<-" if pair[::-1] in testimony.arrows else "none"
    relation = "<->" if both & set(testimony.arcs) else relation
    phrase = relation_phrase(pair[0], relation, pair[1], name)
    if testimony.witness == "scatter" and (relation == "none" or found in ("none", "<->")):
        # It compares the two directions, and knows nothing of other causes.
        return None
    if found == "<->" and relation != "none" and testimony.witness in ("flexible", "gaussian"):
        return Statement(testimony.witness, "neutral", f"{who}: {phrase}, but it cannot draw a hidden cause.")
    stance = "for" if relation == found else "against"
    return Statement(testimony.witness, stance, f"{who}: {phrase}.")
