"""Writes the files of a release. Run it once, with that release's code, and never again:

mkdir old && git archive ef1a9a7 | tar -x -C old
PYTHONPATH=old python tests/released/record.py tests/released/ef1a9a7

It takes any word that the docs set as code for documented. Strike from interface.json the attributes that
only share a name with such a word, as those that are keys of the saved file do.
"""

import json
import re
import sys
from pathlib import Path

import interface
import numpy as np
import pandas as pd
from scipy.signal import lfilter

import bang_core
from bang_core.cli import main

RUNS = {
    "default": ("clean", []),
    "unrefined": ("clean", ["--no-refine"]),
    "hsic": ("clean", ["--test", "hsic"]),
    "knowledge": ("clean", ["--tier", "rain", "--tier", "grass,voles", "--require", "rain,worms"]),
    "messy": ("messy", []),
    "rated": ("clean", ["--bootstrap", "4", "--levels", "0.001,0.05", "--workers", "1"]),
    "adjusted": ("clean", ["--adjust", "rain"]),
    "grouped": ("grouped", ["--group", "site"]),
    "series": ("series", ["--time", "day"]),
    "panel": ("panel", ["--group", "site", "--time", "year"]),
    "delayed": ("delayed", ["--time", "step"]),
    "curved": ("curved", []),
    "floor": ("floor", []),
    "limit": ("limit", []),
    "trial": ("trial", ["--assigned", "arm"]),
    "answered": ("clean", ["--forbid", "rain,grass", "--forbid", "voles,grass"]),
    "coded": ("coded", []),
    "logged": ("logged", ["--log", "income"]),
}
STUDY = ["--nodes", "3", "--sizes", "200", "--repetitions", "2", "--methods", "refined,bang,greedy-bap"]


def tables():
    soil, rain, *noise = np.random.default_rng(0).exponential(size=(5, 400))
    grass = 0.8 * rain + soil + noise[0]
    columns = {"rain": rain, "grass": grass, "worms": soil + noise[1], "voles": 0.7 * grass + noise[2]}
    clean = pd.DataFrame(columns).round(3)
    messy = clean.assign(site=[f"site {row % 8}" for row in range(400)], fenced=np.arange(400) % 2)
    messy.loc[[3, 50, 51], "grass"] = np.nan
    messy.loc[200, "rain"] = np.nan
    messy.loc[77, "voles"] *= 100
    return {"clean": clean, "messy": messy}


def treated_tables():
    """Each holds what a later release may well prepare in another way."""
    random, rows = np.random.default_rng(1), np.arange(300)
    rain, first, second = random.exponential(size=(3, 300))

    def chain(rain, shared=0):
        grass = 0.8 * rain + first + shared
        return pd.DataFrame({"rain": rain, "grass": grass, "voles": 0.7 * grass + second}).round(3)

    site = rows // 15
    fertility, height = random.normal(size=(2, 20))
    grouped = chain(rain + 2 * fertility[site], fertility[site] + height[site])
    # Two labels that differ only in case, and a column that is constant within each site.
    labels = np.array(["North", "north", *(f"s{number}" for number in range(18))])
    grouped = grouped.assign(site=labels[site], height=height[site].round(2))
    grouped.loc[[7, 120], "voles"] = np.nan

    lasting = lfilter([1], [1, -0.6], rain)
    # A trend, a season, and nine months without a row.
    days = pd.Timestamp("2020-01-01") + pd.to_timedelta(rows + 270 * (rows >= 150), unit="D")
    series = chain(lasting + rows / 100, np.sin(rows / 5)).assign(day=days)
    panel = chain(lasting + fertility[site], rows % 15 / 5).assign(site=site + 1, year=2000 + rows % 15)

    delayed = pd.DataFrame({"step": rows, "rain": rain, "grass": np.roll(rain, 1) + 0.5 * first}).round(3)

    light, water = random.uniform(-2, 2, size=(2, 400))
    noise = random.uniform(-1, 1, size=(3, 400))
    growth = 2 * np.tanh(2 * light) + water + 0.4 * water**2 + 0.8 * noise[0]
    mass, seeds = np.exp(0.5 * growth + noise[1]), np.sin(growth) + 0.5 * growth + 0.6 * noise[2]
    curved = pd.DataFrame({"light": light, "water": water, "growth": growth, "mass": mass, "seeds": seeds})

    floor, limit = chain(rain), chain(rain)
    floor["grass"] = (floor["grass"] - 1).clip(lower=0).round(3)
    limit["grass"] = limit["grass"].astype(str).mask(limit["grass"] < 0.9, "<0.9")
    return {
        "grouped": grouped,
        "series": series,
        "panel": panel.drop(index=[20, 21, 100]),
        "delayed": delayed,
        "curved": curved.round(2),
        "floor": floor,
        "limit": limit,
    }


def designed_tables():
    random = np.random.default_rng(2)
    age, first, second = random.exponential(size=(3, 300))
    treated = random.integers(2, size=300)
    pain = 2 * age - 1.5 * treated + first
    trial = pd.DataFrame({"age": age, "pain": pain, "sleep": second - 0.5 * pain}).round(2)
    coded = tables()["clean"]
    coded.loc[[4, 40, 90], "worms"] = -999
    logged = pd.DataFrame({"school": age, "income": np.exp(age / 2 + first / 2), "rent": first + second})
    return {
        "trial": trial.assign(arm=np.where(treated, "drug", "placebo")),
        "coded": coded,
        "logged": logged.round(3),
    }


def record(folder):
    folder.mkdir()
    for name, table in (tables() | treated_tables() | designed_tables()).items():
        table.to_csv(folder / f"{name}.csv", index=False)
    for name, (table, flags) in RUNS.items():
        main(["discover", str(folder / f"{table}.csv"), *flags, "--output", str(folder / f"{name}.json")])
    result = bang_core.load_result(folder / "default.json")
    formats = interface.flags()["discover"]["--format"]["choices"]
    for format in set(formats) & {"json", "edges", "dagitty", "tetrad", "lingam", "gml"}:
        (folder / f"graph-{format}.txt").write_text(bang_core.export_graph(result.graph, format).text)
    main(["study", *STUDY, "--workers", "1", "--output", str(folder / "study.csv")])

    pages = [page.read_text() for page in (Path(bang_core.__file__).parents[1] / "docs").glob("*.md")]
    docs = "".join([*pages, *(getattr(bang_core, name).__doc__ or "" for name in bang_core.__all__)])
    documented = set(re.findall(r"\w+", " ".join(re.findall(r"`+([^`]+)`+", docs))))
    attributes, columns = interface.returned(result, pd.read_csv(folder / "clean.csv"))
    described = {
        "arguments": interface.arguments(),
        "returned": {name: sorted(documented & set(found)) for name, found in attributes.items()} | columns,
        "flags": interface.flags(),
        "choices": interface.choices(),
    }
    parts = (
        f' "{part}": {{\n'
        + ",\n".join(f'  "{key}": {json.dumps(value)}' for key, value in entries.items())
        + "\n }"
        for part, entries in described.items()
    )
    (folder / "interface.json").write_text("{\n" + ",\n".join(parts) + "\n}\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
