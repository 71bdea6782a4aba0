"""The flags that give prior knowledge."""

import argparse
from collections.abc import Sequence

from bang_core.base.errors import InputError
from bang_core.base.wording import named, quoted
from bang_core.cli.options import name_and_value
from bang_core.cli.output import notify
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.discovery.knowledge.tetrad_file import read_knowledge
from bang_core.reporting.command import KNOWLEDGE_FLAGS
from bang_core.tables.flags import split_names

_HELP = {
    "tier": "a tier, earliest first: no effects on earlier tiers",
    "forbid": "A has no direct effect on B",
    "require": "A has a direct effect on B",
    "unconfounded": "A and B have no hidden common cause",
}


def add_knowledge_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("prior knowledge", "All but the first may be repeated.").add_argument
    add("--knowledge", metavar="FILE", help="a Tetrad knowledge file")
    add(
        "--assigned",
        action="append",
        default=[],
        metavar="A,B",
        help="these were set at random or by design, so nothing causes or confounds them",
    )
    add(
        "--hidden",
        action="append",
        default=[],
        metavar="NAME=A,B,C",
        help="these columns measure one thing, which stands for them",
    )
    for flag, text in _HELP.items():
        add(f"--{flag}", action="append", default=[], metavar="A,B", help=text)


def stated_knowledge(args: argparse.Namespace, columns: Sequence[str]) -> Knowledge:
    from_file = Knowledge() if args.knowledge is None else read_knowledge(args.knowledge)
    if from_file.tiers and args.tier:
        raise InputError("The knowledge file has tiers, so --tier cannot be given too.")
    parts = {}
    for field, flag in KNOWLEDGE_FLAGS.items():
        given = {text: split_names(text, columns) for text in getattr(args, flag)}
        for text, names in given.items():
            if flag != "tier" and not len(names) == len(set(names)) == 2:
                raise InputError(f"--{flag} takes two different names, as in A,B, not {quoted(text)}.")
        parts[field] = [*getattr(from_file, field), *given.values()]
    assigned = [*from_file.assigned, *(name for text in args.assigned for name in split_names(text, columns))]
    hidden = (name_and_value(text, "--hidden", "anxiety=q1,q2,q3") for text in args.hidden)
    return Knowledge(
        **parts, assigned=assigned, hidden=[(x, split_names(text, columns)) for x, text in hidden]
    ).matched(columns)


def about_analysed(knowledge: Knowledge, analysed: Sequence[str], columns: Sequence[str]) -> Knowledge | None:
    """Knowledge about `columns` that are not `analysed` is set aside, with a notice."""
    if unused := [name for name in knowledge.names if name in columns and name not in analysed]:
        notify(f"note: Prior knowledge about {named(unused)} is not used: only analysed columns count.")
    return knowledge.without(unused) or None
