"""Any table gives a result, or an InputError that names a column, at every stage.

BANG_AWKWARD_MINUTES=20 keeps drawing new tables for that long, and lists every seed that fails.
"""

import os
import time
import traceback
from contextlib import contextmanager
from itertools import count, takewhile

import numpy as np
import pandas as pd
import pytest

from bang_core import (
    InputError,
    Knowledge,
    assess_graph,
    discover,
    effect_intervals,
    estimate_effect,
    guess_design,
    html_report,
    load_result,
    next_questions,
    save_result,
)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

MINUTES = float(os.environ.get("BANG_AWKWARD_MINUTES", "0"))
FAULTS = {
    "ties": lambda x, other, random: np.round(x),
    "two values": lambda x, other, random: (x > np.quantile(x, random.uniform(0.02, 0.98))).astype(float),
    "labels": lambda x, other, random: np.where(x > np.median(x), "yes", "no"),
    "count": lambda x, other, random: random.poisson(np.exp(x.clip(-3, 3) / 2)),
    "zeros": lambda x, other, random: np.exp(x / 2) * (random.random(len(x)) > random.uniform(0.1, 0.95)),
    "floor": lambda x, other, random: np.maximum(x, np.quantile(x, random.uniform(0.05, 0.7))),
    "gaps": lambda x, other, random: np.where(random.random(len(x)) < random.uniform(0, 0.8), np.nan, x),
    "late start": lambda x, other, random: np.where(np.arange(len(x)) < len(x) / 2, np.nan, x),
    "copy": lambda x, other, random: 3 - 2 * other,
    "near copy": lambda x, other, random: other + x * 10 ** random.uniform(-4, -1),
    "function": lambda x, other, random: np.exp(other.clip(-9, 9)),
    "wild": lambda x, other, random: x + 1e4 * (random.random(len(x)) < 0.02),
    "one spike": lambda x, other, random: (x == x.max()).astype(float),
    "units": lambda x, other, random: x * 10.0 ** random.choice([-30, 30]),
    "trend": lambda x, other, random: np.linspace(0.5, 9, len(x)),
    "walk": lambda x, other, random: x.cumsum(),
}


def awkward(seed):
    """A table, the roles for any function, and the assigned columns."""
    random = np.random.default_rng(seed)
    n_rows, size = random.choice([30, 60, 150, 300]), random.integers(2, 6)
    site = np.sort(random.integers(random.choice([2, 5, 25, n_rows // 2]), size=n_rows))
    values = random.gamma(2, size=(size, n_rows)) - 2
    for node in range(1, size):
        values[node] += random.uniform(-1, 1) * values[random.integers(node)]
    if random.random() < 0.25:
        node = random.integers(size)
        values[node] = values[node, site]
    frame = pd.DataFrame(values.T, columns=list("abcde"[:size]))
    for node in np.flatnonzero(random.random(size) < 0.5):
        frame[frame.columns[node]] = FAULTS[random.choice(list(FAULTS))](
            values[node], values[node - 1], random
        )

    roles, assigned, wanted = {}, [], random.random(6) < 0.35
    if wanted[0]:
        frame["site"], roles["groups"] = [f"s{each}" for each in site], ["site"]
        if wanted[1]:
            frame["plot"], roles["groups"] = random.integers(3, size=n_rows), ["site", "plot"]
    if wanted[2]:
        frame["day"], roles["time"] = (
            random.choice([1, 1, 1, 1, random.integers(1, 9)], n_rows).cumsum(),
            "day",
        )
    if wanted[3]:
        ages = [
            values[0] + random.random(n_rows),
            site % 3,
            np.where(site % 2, random.random(n_rows), np.nan),
        ]
        frame["age"] = ages[random.integers(3)]
        roles["adjust"] = ["age", "day"] if wanted[2] and random.random() < 0.5 else ["age"]
    if wanted[4]:
        frame["w"], roles["weights"] = random.lognormal(0, 2, n_rows) * (random.random(n_rows) > 0.1), "w"
    if wanted[5]:
        arms = [random.integers(2, size=n_rows), site % 2, random.choice(["control", "x", "y"], n_rows)]
        frame["arm"], assigned = arms[random.integers(3)], ["arm"]
    return frame, roles, assigned


@contextmanager
def result_or_named_refusal(frame):
    try:
        yield
    except InputError as refusal:
        assert any(repr(name) in str(refusal) for name in frame), f"No column is named in: {refusal}"


def go_through(seed, folder):
    """Returns whether the table gave a graph."""
    frame, roles, assigned = awkward(seed)
    result = None
    with result_or_named_refusal(frame):
        if seed % 5 == 4:
            result = discover(frame, design=guess_design(frame))
        else:
            result = discover(frame, **roles, knowledge=Knowledge(assigned=assigned), refine=seed % 7 != 6)
    if result is None:
        return False
    assert all(
        size.caveat if size.effect is None else np.isfinite(size.effect) for size in result.sizes.value
    )
    save_result(result, folder / "result.json")
    assert load_result(folder / "result.json") == result
    result = load_result(folder / "result.json")
    assert len(result.residuals(frame)) == result.n_rows

    ends = result.graph.directed[0] if result.graph.directed else result.nodes[:2]
    design = {name: getattr(result.settings, name) for name in ("groups", "time", "adjust")}
    for stage in (
        lambda: len(effect_intervals(result, frame)) >= len(result.graph.directed),
        lambda: ends[0] in str(estimate_effect(result, frame, *ends)),
        lambda: str(assess_graph(result.graph, frame, **design)),
        lambda: result.chances is None or np.isfinite(next_questions(result, frame).gain).all(),
        lambda: "</html>" in html_report(result, frame),
    ):
        with result_or_named_refusal(frame):
            assert stage()
    return True


def test_awkward_tables(tmp_path):
    assert sum(go_through(seed, tmp_path) for seed in range(14)) >= 8


@pytest.mark.parametrize("seed", [87, 158])
def test_a_column_or_a_residual_that_does_not_vary_is_not_divided_by(seed, tmp_path):
    assert go_through(seed, tmp_path)


@pytest.mark.skipif(not MINUTES, reason="set BANG_AWKWARD_MINUTES")
def test_awkward_tables_at_length(tmp_path):
    end, failures, graphs = time.monotonic() + 60 * MINUTES, [], []
    for seed in takewhile(
        lambda _: time.monotonic() < end, count(int(os.environ.get("BANG_AWKWARD_SEED", "14")))
    ):
        try:
            graphs.append(go_through(seed, tmp_path))
        except Exception as error:
            place = [
                each
                for each in traceback.extract_tb(error.__traceback__)
                if "site-packages" not in each.filename
            ][-1]
            failures.append(f"seed {seed}, {place.filename}:{place.lineno}: {error!r:.300}")
            print(failures[-1], flush=True)
    print(f"{len(graphs) + len(failures)} tables: {sum(graphs)} graphs, {len(failures)} failures")
    assert not failures
