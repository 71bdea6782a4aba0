"""The sentences of the conversation: a question, an answer, and the data's objection to one."""

from bang_core.base.wording import listed, percent
from bang_core.discovery.asking.disputes import Dispute
from bang_core.discovery.knowledge.answers import Reply, answers_in
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.results.finding import Name
from bang_core.results.findings import relation_phrase


def question_sentence(first: str, second: str, name: Name = str) -> str:
    return f"Could {name(first)} change {name(second)}, or {name(second)} change {name(first)}?"


def answer_phrase(answer: Reply, name: Name = str) -> str:
    first, second = map(name, answer.pair)
    if answer.is_neither:
        return f"neither {first} nor {second} could change the other"
    return f"{first} could change {second}"


def said_lines(knowledge: Knowledge | None) -> list[str]:
    """All of the knowledge, a sentence for each statement."""
    if knowledge is None:
        return []
    lines = [f"Assigned at random or by design: {', '.join(knowledge.assigned)}."] * bool(knowledge.assigned)
    lines += [
        f"You said that {listed(columns, len(columns))} measure {name}." for name, columns in knowledge.hidden
    ]
    if knowledge.tiers:
        order = "; then ".join(listed(tier, len(tier)) for tier in knowledge.tiers)
        lines.append(f"Nothing changes what came before it, in this order: {order}.")
    for answer in answers_in(knowledge):
        first, second = answer.pair
        one_way = f"{second} cannot directly change {first}"
        both_ways = f"neither {first} nor {second} can directly change the other"
        lines.append(f"You said that {both_ways if answer.is_neither else one_way}.")
    lines += [f"You said that {source} directly affects {target}." for source, target in knowledge.required]
    return lines + [f"You said that {u} and {v} share no hidden cause." for u, v in knowledge.unconfounded]


def dispute_sentence(dispute: Dispute, name: Name = str) -> str:
    found = relation_phrase(dispute.first, dispute.relation, dispute.second, name)
    found += f" after {dispute.delay}" * bool(dispute.delay)
    if dispute.relation != "->":
        found += f" for {name(dispute.first)} and {name(dispute.second)}"
    return (
        f"The data disagree with what you said: by themselves they give {found}, "
        f"{percent(dispute.confidence)} sure. The graph follows you."
    )
