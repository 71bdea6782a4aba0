"""The most useful questions, each with the flags that answer it."""

import shlex

import pandas as pd

from bang_core.cli.output import printable
from bang_core.discovery.asking.ranking import LITTLE, ranked_questions
from bang_core.discovery.knowledge.answers import Reply, possible_answers
from bang_core.reporting.said import question_sentence
from bang_core.results.result import Result
from bang_core.tables.flags import table_flags
from bang_core.tables.notes import join_names

_MOST_ASKED = 3


def questions_text(result: Result, ratings: pd.DataFrame) -> str:
    """To follow the findings. It is empty if no question is left."""
    questions = ranked_questions(result, ratings).head(_MOST_ASKED)
    if questions.empty:
        return ""
    if questions["gain"].max() < LITTLE:
        return "\n\nAnswers about what could change what would alter little here."
    lines = ["Questions that would settle the most. To answer one, run again with its flags added."]
    for number, (first, second) in enumerate(questions[["first", "second"]].to_numpy(), start=1):
        flags = {_label(answer): _flags(answer) for answer in possible_answers(first, second)}
        lines.append(f"  {number}. {question_sentence(first, second)}")
        lines += [f"       {label.ljust(max(map(len, flags)))}  {words}" for label, words in flags.items()]
    return "\n\n" + printable("\n".join(lines))


def _label(answer: Reply) -> str:
    return "neither:" if answer.is_neither else f"{answer.first} -> {answer.second}:"


def _flags(answer: Reply) -> str:
    return shlex.join(word for edge in answer.forbidden for word in table_flags({"forbid": join_names(edge)}))
