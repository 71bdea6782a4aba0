"""What programs can lean on, as plain values. `record.py` keeps those of a release."""

import argparse
import inspect
from dataclasses import fields, is_dataclass

import bang_core
from bang_core.base.resources import APP_DIR
from bang_core.cli import build_parser
from bang_core.simulation.baselines import METHODS


def arguments():
    described = {}
    for name in bang_core.__all__:
        value = getattr(bang_core, name)
        is_error = inspect.isclass(value) and issubclass(value, Exception)
        # A result is made by discover or load_result, not by hand.
        parameters = [] if is_error or name == "Result" else inspect.signature(value).parameters.values()
        described[name] = {
            "by position": [each.name for each in parameters if each.kind == each.POSITIONAL_OR_KEYWORD],
            "by keyword": [each.name for each in parameters],
            "required": [each.name for each in parameters if each.default is each.empty],
        }
    return described


def returned(result, data):
    """The attributes of the objects that the public functions return, and the columns of the tables."""
    graph = result.graph
    estimate = bang_core.run_method("greedy-bap", data, restarts=1)
    resampled = bang_core.bootstrap(result, data, 2, workers=1)
    objects = {
        "Result": result,
        "Result.trace": result.trace,
        "MixedGraph": graph,
        "Knowledge": bang_core.Knowledge(),
        "compare": bang_core.compare(graph, graph),
        "export_graph": bang_core.export_graph(graph, "json"),
        "run_method": estimate,
        "score_estimate": bang_core.score_estimate(estimate, graph),
        "check_assumptions": bang_core.check_assumptions(result, data),
        "bootstrap": resampled,
    }
    tables = {
        "Result.effects": result.effects,
        "bootstrap.table": resampled.table,
        "effect_intervals": bang_core.effect_intervals(result, data),
        "across_levels": bang_core.across_levels(result, data, [0.01], workers=1),
    }
    answer = bang_core.estimate_effect(result, data, *graph.directed[0], resamples=2)
    verdict = bang_core.assess_graph(graph, data)
    walkthrough = bang_core.Walkthrough(result, data)
    objects |= {
        "estimate_effect": answer,
        "assess_graph": verdict,
        "Walkthrough": walkthrough,
        "Walkthrough[0]": walkthrough[0],
    }
    tables |= {
        "estimate_effect.plausible": answer.plausible,
        "assess_graph.pairs": verdict.pairs,
        "assess_graph.paths": verdict.paths,
        "assess_graph.claims": verdict.claims,
        "Result.chances": result.chances,
        "Result.delayed": result.delayed,
        "edge_confidence": bang_core.edge_confidence(result, data),
    }
    described = {name: _attributes(value) for name, value in objects.items()}
    return described, {name: list(map(str, table.columns)) for name, table in tables.items()}


def _attributes(value):
    names = {*dir(value), *(each.name for each in (fields(value) if is_dataclass(value) else ()))}
    return sorted(name for name in names if not name.startswith("_"))


def flags():
    commands = next(action.choices for action in build_parser()._actions if action.choices)
    return {
        command: {
            flag: {"values": action.nargs, "choices": list(action.choices or ())}
            for action in parser._actions
            if action.help != argparse.SUPPRESS
            for flag in action.option_strings or [action.metavar]
        }
        for command, parser in commands.items()
    }


def choices():
    return {
        "pages": sorted("/" + page.stem.partition("_")[2] for page in (APP_DIR / "pages").glob("*.py")),
        "lessons": sorted(path.stem.partition("-")[2] for path in APP_DIR.glob("data/lessons/*.toml")),
        "methods": list(METHODS),
    }
