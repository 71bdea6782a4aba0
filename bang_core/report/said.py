"""The sentences of the conversation: a question, an answer, and the data's objection to one."""

from bang_core.asking.disputes import Dispute
from bang_core.knowledge.answers import Answer
from bang_core.report.findings import Name, percent, relation_phrase


def question_sentence(first: str, second: str, name: Name = str) -> str:
    return f"Could {name(first)} change {name(second)}, or {name(second)} change {name(first)}?"


def answer_phrase(answer: Answer, name: Name = str) -> str:
    first, second = map(name, answer.pair)
    if answer.is_neither:
        return f"neither {first} nor {second} could change the other"
    return f"{first} could change {second}"


def dispute_sentence(dispute: Dispute, name: Name = str) -> str:
    found = relation_phrase(dispute.first, dispute.relation, dispute.second, name)
    if dispute.relation != "->":
        found += f" for {name(dispute.first)} and {name(dispute.second)}"
    return (
        f"The data disagree with what you said: by themselves they give {found}, "
        f"{percent(dispute.confidence)} sure. The graph follows you."
    )
