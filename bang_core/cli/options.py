"""The flags that say how to read a table and how to run BANG on it."""

import argparse
import sys
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from bang_core.base.errors import InputError
from bang_core.base.limits import MAX_ANALYSED_COLUMNS
from bang_core.base.wording import quoted
from bang_core.discovery.record.settings import Settings, as_groups
from bang_core.tables.dataset import Dataset, dataset_of
from bang_core.tables.flags import split_names, table_flags
from bang_core.tables.frames import find_column, find_columns
from bang_core.tables.preparing.treatments import AUTOMATIC
from bang_core.tables.reading.reader import FORMAT_NAMES, read_table
from bang_core.tables.selection import Selection

_READING = ("sheet", "encoding", "delimiter", "decimal", "header", "missing")
_SETTINGS = ("test", "moment", "alpha", "refine", "order", "max_set_size", "max_tests", "max_evaluations")


def add_table_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help=f"{FORMAT_NAMES}; - for standard input")
    add = parser.add_argument_group("columns").add_argument
    add("--columns", metavar="A,B,C", help="the columns to analyse (default: all measurements and labels)")
    names: dict[str, Any] = {"action": "append", "default": [], "metavar": "A,B"}
    add("--exclude", **names, help="leave out these columns")
    add(
        "--keep",
        **names,
        help="analyse these as written, though they seem to be identifiers or to hold codes",
    )
    add("--labels", **names, help="the numbers in these only name classes, such as sites 1 to 8")
    add("--log", metavar="A,B", help="take the natural logarithm of these columns")
    add = parser.add_argument_group("reading the file", "Each is worked out unless it is given.").add_argument
    add(
        "--sheet", metavar="NAME", help="a workbook's sheet or an R file's table, by name or by number from 1"
    )
    add("--encoding", metavar="NAME", help="such as utf-8, utf-16, cp1252 or cp1251")
    add("--delimiter", metavar="CHAR", help="one character, or comma, semicolon, tab, bar or space")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--header", type=int, metavar="ROW", help="the row of column names, from 1; 0 if there is none")
    add(
        "--missing",
        action="append",
        default=[],
        metavar="CODE",
        help="also means missing; COLUMN=CODE for one column; may be repeated",
    )


def load_table(args: argparse.Namespace) -> pd.DataFrame:
    """The whole file, text columns included."""
    if args.file == "-" and sys.stdin is None:
        raise InputError("Cannot read the table: standard input is closed.")
    source = sys.stdin.buffer if args.file == "-" else args.file
    # Twice the limit leaves room for columns that turn out to be no measurements.
    most = None if args.columns or args.exclude else 2 * MAX_ANALYSED_COLUMNS
    labels = [*getattr(args, "group", ()), *_labels(args)]
    options = {name: getattr(args, name) for name in _READING}
    return read_table(source, **options, labels=labels, most_numeric=most)


def chosen_table(
    args: argparse.Namespace,
    table: pd.DataFrame,
    assigned: Sequence[str] = (),
    ends: Sequence[str] = (),
    hidden: Sequence[tuple[str, Sequence[str]]] = (),
) -> tuple[Dataset, dict[str, Any]]:
    """The Dataset, and the keywords of `discover` that say how its rows came about.

    `ends` are a question's exposure and outcome, which are never left out.
    """

    def columns(texts: Sequence[str]) -> tuple[str, ...]:
        return find_columns(
            table, [name for text in texts for name in split_names(text, list(table.columns))]
        )

    roles: dict[str, Any] = {
        "groups": as_groups(find_columns(table, args.group)),
        "time": args.time and find_column(table, args.time),
        "adjust": columns(args.adjust),
        "weights": args.weights and find_column(table, args.weights),
    }
    choice: dict[str, Any] = {
        name: names if names is None else tuple(names) for name, names in _choice(args, table).items()
    }
    if choice["columns"] is not None:
        choice["columns"] += tuple(
            name
            for name in dict.fromkeys([*assigned, *ends])
            if name not in find_columns(table, choice["columns"])
        )
    known = [*table.columns, *dict(hidden)]
    outcomes = [name for text in getattr(args, "outcome_names", ()) for name in split_names(text, known)]
    dataset = dataset_of(
        table,
        Selection(**choice),
        **roles,
        assigned=assigned,
        limits=columns(getattr(args, "limit", ())),
        outcomes=(*outcomes, *ends[::-1][: 1 if args.event else 2]),
        event=args.event,
        hidden=hidden,
        reference=dict(name_and_value(text, "--reference", "arm=placebo") for text in args.reference),
    )
    return dataset, roles | {"without": _without(args)}


def name_and_value(text: str, flag: str, example: str) -> tuple[str, str]:
    name, _, value = map(str.strip, text.partition("="))
    if not (name and value):
        raise InputError(f"{flag} takes a name and a value, as in {example}, not {quoted(text)}.")
    return name, value


def table_flags_from(args: argparse.Namespace, table: pd.DataFrame) -> list[str]:
    """The flags that read the file and choose its columns the same way again."""
    return table_flags(
        {name: getattr(args, name) for name in _READING} | {"labels": _labels(args)} | _choice(args, table)
    )


def add_design_options(parser: argparse.ArgumentParser, *, weights: bool = False) -> Any:
    """Returns the group of flags about the method, for more to be added."""
    add = parser.add_argument_group("how the rows came about").add_argument
    add(
        "--group",
        action="append",
        default=[],
        metavar="COLUMN",
        help="rows that share a label here are not independent; repeat it for nested groups, outermost first",
    )
    add("--time", metavar="COLUMN", help="the rows are a series in this column's order, within any groups")
    add("--adjust", action="append", default=[], metavar="A,B", help="allow for these, but do not draw them")
    add("--event", metavar="COLUMN", help="says whether a time ended in its event, or was cut short")
    add(
        "--reference",
        action="append",
        default=[],
        metavar="COLUMN=LABEL",
        help="compare the other labels with this",
    )
    if weights:
        add("--weights", metavar="COLUMN", help="sampling weights, for the sizes of effects")
    method = parser.add_argument_group("the method")
    add = method.add_argument
    add("--without", action="append", default=[], metavar="A,B", help=f"switch off: {', '.join(AUTOMATIC)}")
    return method


def add_settings_options(parser: argparse.ArgumentParser) -> None:
    add = add_design_options(parser, weights=True).add_argument
    add(
        "--outcome",
        dest="outcome_names",
        action="append",
        default=[],
        metavar="A,B",
        help="what an experiment set out to measure",
    )
    add(
        "--limit",
        action="append",
        default=[],
        metavar="A,B",
        help="a pile at one end of these is a limit of measurement",
    )
    add("--test", choices=["el", "hsic"], help="empirical likelihood or a kernel test (default: %(default)s)")
    add(
        "--moment",
        type=_moment,
        metavar="K",
        help="highest moment in el: auto, 3, 4.. (default: %(default)s)",
    )
    add("--alpha", type=float, metavar="A", help="the level of each test (default: %(default)s)")
    add(
        "--no-refine",
        dest="refine",
        action="store_false",
        help="give the graph of the published algorithm alone",
    )
    add("--order", choices=["canonical", "given"], help="canonical, the default, ignores the column order")
    add(
        "--max-set-size", type=_cap, metavar="N", help="largest candidate set, or none (default: %(default)s)"
    )
    add(
        "--max-tests", type=_cap, metavar="N", help="most failed certificates, or none (default: %(default)s)"
    )
    add(
        "--max-evaluations",
        type=_cap,
        metavar="N",
        help="most residuals that the refinement scores, or none (default: %(default)s)",
    )
    parser.set_defaults(**{name: getattr(Settings(), name) for name in _SETTINGS})


def settings_from(args: argparse.Namespace) -> dict[str, Any]:
    """Keywords for `discover`, checked at once so that a slip is reported before a large file is read."""
    keywords = {name: getattr(args, name) for name in _SETTINGS}
    keywords["without"] = _without(args)
    Settings(**keywords)
    return keywords


def list_of(kind: type, wanted: str) -> Callable[[str], tuple]:
    """The type of a flag that takes values separated by commas."""

    def values(text: str) -> tuple:
        try:
            return tuple(kind(word.strip()) for word in text.split(",") if word.strip())
        except ValueError:
            raise argparse.ArgumentTypeError(f"expected {wanted} separated by commas, not {text!r}") from None

    return values


def _labels(args: argparse.Namespace) -> list[str]:
    return [name for text in args.labels for name in split_names(text)]


def _without(args: argparse.Namespace) -> list[str]:
    return [kind for text in args.without for kind in split_names(text)]


def _choice(args: argparse.Namespace, table: pd.DataFrame) -> dict[str, Any]:
    known = list(table.columns)
    columns = None if args.columns is None else split_names(args.columns, known)
    lists = {"log": [args.log or ""], "exclude": args.exclude, "keep": args.keep}
    return {"columns": columns} | {
        option: [name for text in texts for name in split_names(text, known)]
        for option, texts in lists.items()
    }


def _moment(text: str) -> int | str:
    number = _number_or(text, "auto")
    return "auto" if number is None else number


def _cap(text: str) -> int | None:
    return _number_or(text, "none")


def _number_or(text: str, word: str) -> int | None:
    try:
        return None if text == word else int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a whole number or {word}, not {text!r}") from None
