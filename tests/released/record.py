"""Writes the files of a release. Run it once, with that release's code, and never again:

mkdir /tmp/release && git archive 96346a0 | tar -x -C /tmp/release
PYTHONPATH=/tmp/release python tests/released/record.py tests/released/96346a0
"""

import json
import re
import sys
from pathlib import Path

import interface
import numpy as np
import pandas as pd

import bang_core
from bang_core.cli import main

RUNS = {
    "default": ("clean", []),
    "unrefined": ("clean", ["--no-refine"]),
    "hsic": ("clean", ["--test", "hsic"]),
    "knowledge": ("clean", ["--tier", "rain", "--tier", "grass,voles", "--require", "rain,worms"]),
    "messy": ("messy", []),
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


def record(folder):
    folder.mkdir()
    for name, table in tables().items():
        table.to_csv(folder / f"{name}.csv", index=False)
    for name, (table, flags) in RUNS.items():
        main(["discover", str(folder / f"{table}.csv"), *flags, "--output", str(folder / f"{name}.json")])
    result = bang_core.load_result(folder / "default.json")
    for format in ("json", "edges", "dagitty", "tetrad", "lingam"):
        (folder / f"graph-{format}.txt").write_text(bang_core.export_graph(result.graph, format).text)
    main(["study", *STUDY, "--workers", "1", "--output", str(folder / "study.csv")])

    docs = "".join(page.read_text() for page in (Path(bang_core.__file__).parents[1] / "docs").glob("*.md"))
    documented = set(re.findall(r"\w+", " ".join(re.findall(r"`+([^`]+)`+", docs))))
    returned = interface.returned(result, pd.read_csv(folder / "clean.csv"))
    described = {
        "arguments": interface.arguments(),
        "returned": {
            name: [each for each in found if each in documented] for name, found in returned.items()
        },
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
