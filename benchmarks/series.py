"""Delayed effects in time series, beside VAR-LiNGAM and Granger tests."""

import json
import os
import time
import warnings
from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd

from bang_core.base.threads import one_blas_thread
from bang_core.discovery.confidence import edge_confidence
from bang_core.discovery.record.confidence import FIRM
from bang_core.effects.effect import estimate_effect
from bang_core.effects.response import response_over_time
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.results.run import discover
from benchmarks.series_problems import SeriesProblem, series_problem
from benchmarks.series_recipes import Recipe
from benchmarks.suite import SEED, Options, Report
from benchmarks.tables import markdown, paragraphs

Arrow = tuple[str, str, int, bool]
"""A source, a target and a lag, and whether the source raises the target."""
Arrows = dict[Arrow, float]
"""Those that were found, with their confidence. A rival's all count as sure."""

_WITH_DELAYS = {
    "6 series of 1,000 steps": Recipe(),
    "the same, with a trend and a season": Recipe(trend=2, season=1),
    "the same, with a lasting hidden driver": Recipe(driver="inside"),
    "200 groups of 8 steps": Recipe(n_series=200, n_steps=8, longest=2),
}
_SWITCHED = {
    "a policy that comes in during a trend": Recipe(3, 200, inputs=1, switches=1, trend=1),
    "a step test of slow sensors": Recipe(
        4,
        600,
        same_step=0,
        hidden=0,
        inputs=2,
        gradual=0.9,
        longest=40,
        fading=0.5,
        memory=(0.985, 0.995),
        blur=0.005,
    ),
}
_UNLINKED = Recipe(n_variables=3, n_steps=500, delayed=0, same_step=0, hidden=0)
_WITHOUT_LINKS = {
    "a shared trend": replace(_UNLINKED, trend=2),
    "a shared season": replace(_UNLINKED, season=1.5),
    "random walks": replace(_UNLINKED, wandering=1),
    "a panel's shared steps": replace(_UNLINKED, n_series=60, n_steps=10, shared_steps=1),
    "a switch during a trend": replace(_UNLINKED, inputs=1, switches=1, trend=2),
    "a switch among random walks": replace(_UNLINKED, inputs=1, switches=1, wandering=1),
}
_LARGE = Recipe(n_variables=25, n_steps=4000)
_TABLES = 60
_METHODS = ("ours", "VAR-LiNGAM", "Granger")
_RIVAL_LAGS = 4
_FALSE_DISCOVERIES = 0.05
_RESPONSE_STEPS = 4


def run(options: Options) -> Report:
    with one_blas_thread():
        rows = pd.DataFrame(
            [*_simulated(options), *_switched(options), *_unlinked(options), *_known(options)]
        )
    return Report(rows, describe(rows))


def _problems(name: str, recipe: Recipe, count: int, options: Options) -> Iterator[SeriesProblem]:
    recipe = replace(recipe, n_steps=options.rows(recipe.n_steps))
    for index in range(count := options.repetitions(count)):
        options.report(index / count, name)
        yield series_problem(recipe, np.random.default_rng([SEED, index, *name.encode()]))


def _simulated(options: Options) -> Iterator[dict]:
    for name, recipe in {**_WITH_DELAYS, "25 series of 4,000 steps": _LARGE}.items():
        for problem in _problems(name, recipe, 1 if recipe is _LARGE else _TABLES, options):
            for method in _METHODS:
                found, seconds = _timed(method, problem.frame, "t", problem.groups)
                right = _true_arrows(problem).intersection(found)
                row = {"part": "delays", "name": name, "method": method, "seconds": seconds}
                row |= {"true": len(problem.delayed), "found": len(found), "right": len(right)}
                row |= {"firm": len(_firm(found)), "firm_right": len(_firm(found) & right)}
                yield row | {"expected": round(sum(found.values()), 3)}


def _switched(options: Options) -> Iterator[dict]:
    """An input's effect is spread over many delays, so its pair counts as found if any of them is."""
    for name, recipe in _SWITCHED.items():
        for problem in _problems(name, recipe, _TABLES, options):
            inputs, truth = problem.graph.nodes[: recipe.inputs], _true_arrows(problem)
            effects = {(source, target, rises) for source, target, _, rises in truth if source in inputs}
            for method in _METHODS:
                found = _timed(method, problem.frame, "t", None)[0]
                claims = [(source, target, rises) for source, target, _, rises in found]
                firm = {(u, v, rises) for u, v, _, rises in _firm(found) if u in inputs or v in inputs}
                row = {"part": "switched", "name": name, "method": method, "true": len(effects)}
                row |= {"right": len(effects.intersection(claims)), "firm": len(firm)}
                turned = sum((source, target, not rises) in effects for source, target, rises in firm)
                yield row | {"firm_right": len(firm & effects), "firm_turned": turned}


def _true_arrows(problem: SeriesProblem) -> set[Arrow]:
    return {(*arrow, effect > 0) for arrow, effect in problem.delayed.items()}


def _unlinked(options: Options) -> Iterator[dict]:
    for name, recipe in _WITHOUT_LINKS.items():
        for problem in _problems(name, recipe, _TABLES, options):
            frame, groups = problem.frame, problem.groups
            result, graph = discover(frame, time="t", groups=groups), MixedGraph(["x1", "x2"], [("x1", "x2")])
            firm = (edge_confidence(result, frame).kind == "firm").sum()
            firm += (result.delayed.confidence >= FIRM).sum()
            answer = estimate_effect(graph, frame, "x1", "x2", time="t", groups=groups)
            later = response_over_time(result, frame, "x1", "x2", steps=_RESPONSE_STEPS)[1:]
            row = {"part": "unlinked", "name": name, "method": "ours", "firm": firm}
            yield row | {
                "covered": float(answer.lower <= 0 <= answer.upper),
                "band_covered": ((later.lower <= 0) & (later.upper >= 0)).mean(),
            }
            yield row | {"method": "Granger", "firm": len(_timed("Granger", frame, "t", groups)[0])}


def _known(options: Options) -> Iterator[dict]:
    folder = os.environ.get("BANG_KNOWN_DIR")
    for path in sorted(Path(folder).glob("*/truth.json")) if folder else ():
        truth = json.loads(path.read_text(encoding="utf-8"))
        if "time" not in truth or (truth["complete"] and not truth.get("lagged")):
            continue
        options.report(0, path.parent.name)
        frame, edges = pd.read_csv(path.parent / "data.csv"), set(map(tuple, truth["directed"]))
        tiers = {name: index for index, tier in enumerate(truth.get("tiers", ())) for name in tier}
        for method in _METHODS:
            found, seconds = _timed(method, frame, truth["time"], truth.get("groups"))
            row = {"part": "known", "name": path.parent.name, "method": method, "seconds": seconds}
            if truth["complete"]:
                differing = {arrow[:2] for arrow in found} ^ edges
                firm = {arrow[:2] for arrow in _firm(found)}
                yield row | {
                    "firm": len(firm),
                    "firm_right": len(firm & edges),
                    "true": len(set(map(frozenset, edges))),
                    "wrong": len(set(map(frozenset, differing))),
                }
            else:
                moves = [tiers[v] - tiers[u] for u, v in {arrow[:2] for arrow in _firm(found)}]
                yield row | {
                    "forward": sum(move > 0 for move in moves),
                    "backward": sum(move < 0 for move in moves),
                }


def _firm(found: Arrows) -> set[Arrow]:
    return {arrow for arrow, confidence in found.items() if confidence >= FIRM}


def _timed(method: str, frame: pd.DataFrame, when: str, groups: str | None) -> tuple[Arrows, float]:
    started = time.process_time()
    if method == "ours":
        rows = discover(frame, time=when, groups=groups).delayed.to_dict("records")
        found = {
            (row["source"], row["target"], row["lag"], row["effect"] > 0): row["confidence"] for row in rows
        }
    else:
        # Neither rival knows of groups, so they get the series centred and laid end to end.
        values = frame.drop(columns=[when, *filter(None, [groups])]).astype(float)
        values -= values.groupby(frame[groups]).transform("mean") if groups else values.mean()
        lags = int(np.clip(len(values) // (10 * values.shape[1]), 1, _RIVAL_LAGS))
        with warnings.catch_warnings(action="ignore"):
            arrows = (_granger if method == "Granger" else _var_lingam)(values / values.std(), lags)
        found = {
            (values.columns[u], values.columns[v], int(lag), bool(size > 0)): 1.0
            for u, v, lag, size in arrows
        }
    return found, time.process_time() - started


def _var_lingam(values: pd.DataFrame, most_lags: int) -> list[tuple[int, int, int, float]]:
    from causallearn.search.FCMBased.lingam import VARLiNGAM

    model = VARLiNGAM(most_lags, prune=True, random_state=0)
    model.fit(values.to_numpy())
    sizes = model.adjacency_matrices_
    return [(u, v, lag, sizes[lag, v, u]) for lag, v, u in np.argwhere(sizes) if lag and u != v]


def _granger(values: pd.DataFrame, most_lags: int) -> list[tuple[int, int, int, float]]:
    """An F test of each pair in one autoregression of all. A pair that passes gets its strongest lag."""
    from scipy.stats import f, false_discovery_control
    from statsmodels.tsa.api import VAR

    size, model = values.shape[1], VAR(values.to_numpy())
    fit = model.fit(max(model.select_order(most_lags).bic, 1))
    inverse, pairs = np.linalg.pinv(fit.endog_lagged.T @ fit.endog_lagged), list(permutations(range(size), 2))
    chances, arrows = [], []
    for u, v in pairs:
        own = slice(1 + u, None, size)
        slopes, spread = fit.params[own, v], inverse[own, own] * fit.sigma_u[v, v]
        chances.append(f.sf(slopes @ np.linalg.pinv(spread) @ slopes / fit.k_ar, fit.k_ar, fit.df_resid))
        strongest = int(np.argmax(slopes**2 / np.diag(spread)))
        arrows.append((u, v, 1 + strongest, slopes[strongest]))
    passed = false_discovery_control(np.nan_to_num(chances, nan=1)) < _FALSE_DISCOVERIES
    return [arrow for arrow, passes in zip(arrows, passed, strict=True) if passes]


def describe(rows: pd.DataFrame) -> str:
    parts = dict(iter(rows.groupby("part")))
    delays = [
        {
            "simulated": name,
            "method": method,
            "found at the right lag": f"{own['right'].sum() / own['true'].sum():.0%}",
            "right, of those found": f"{own['right'].sum() / max(own['found'].sum(), 1):.0%}",
            "mean confidence": f"{own['expected'].sum() / max(own['found'].sum(), 1):.0%}"
            if method == "ours"
            else "–",
            "right, of the firm": f"{own['firm_right'].sum() / max(own['firm'].sum(), 1):.0%}"
            if method == "ours"
            else "–",
            "CPU seconds": f"{own['seconds'].median():.2g}",
        }
        for (name, method), own in parts["delays"].groupby(["name", "method"], sort=False)
    ]
    switched = [
        {
            "switched inputs": name,
            "method": method,
            "effects found": f"{own['right'].sum() / own['true'].sum():.0%}",
            "firm claims right": f"{own['firm_right'].sum():.0f} of {own['firm'].sum():.0f}",
            "firm, with the wrong sign": f"{own['firm_turned'].sum():.0f}",
        }
        for (name, method), own in parts["switched"].groupby(["name", "method"], sort=False)
    ]
    unlinked = []
    for name, both in parts["unlinked"].groupby("name", sort=False):
        ours, granger = (both[both["method"] == method] for method in ("ours", "Granger"))
        unlinked.append(
            {
                "no link, only": name,
                "tables with a firm edge": f"{(ours['firm'] > 0).sum()} of {len(ours)}",
                "effect's interval covers 0": f"{ours['covered'].mean():.0%}",
                "response's band covers 0": f"{ours['band_covered'].mean():.0%}",
                "tables with a Granger link": f"{(granger['firm'] > 0).sum()} of {len(granger)}",
            }
        )
    known = [_known_line(str(name), own) for name, own in parts.get("known", rows[:0]).groupby("name")]
    first, *others = (markdown(pd.DataFrame(lines)) for lines in (delays, switched, unlinked, known) if lines)
    return paragraphs(first, _in_all(parts["delays"]), *others)


def _in_all(rows: pd.DataFrame) -> str:
    ours = rows.loc[rows["method"] == "ours", ["true", "right", "firm", "firm_right"]].sum()
    return (
        f"In all, we found {ours['right'] / ours['true']:.0%} of {ours['true']:,.0f} delayed arrows at the "
        f"right lag, and {ours['firm_right'] / max(ours['firm'], 1):.1%} of the firm ones were right."
    )


def _known_line(name: str, rows: pd.DataFrame) -> dict[str, str]:
    whole = rows["true"].notna().all()
    line = {"data": name, "measure": "wrong pairs" if whole else "firm, forward : backward"}
    line["no edges"] = f"{rows['true'].iloc[0]:.0f}" if whole else "0 : 0"
    for row in rows.to_dict("records"):
        score = f"{row['wrong']:.0f}" if whole else f"{row['forward']:.0f} : {row['backward']:.0f}"
        line[row["method"]] = f"{score} ({row['seconds']:.2g} s)"
    ours = rows[rows["method"] == "ours"].iloc[0]
    return line | {
        "our firm arrows right": f"{ours['firm_right']:.0f} of {ours['firm']:.0f}" if whole else "–"
    }
