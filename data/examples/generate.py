"""Makes the simulated examples: `python data/examples/generate.py [FOLDER]`.

The subjects are invented. The recipes follow BANG's assumptions exactly, so they show the method at its best.
The ponds, for the tutorial, have the faults of a field sheet. The river is a daily series.
"""

import json
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.simulation.model import Model, simulate

SEED = 0


@dataclass(frozen=True)
class Recipe:
    title: str
    story: str
    n_rows: int
    units: dict[str, tuple[float, float]]
    """The mean and standard deviation of each variable."""
    weights: dict[Edge, float]
    correlations: dict[Edge, float]
    seed: int = SEED

    @property
    def graph(self) -> MixedGraph:
        return MixedGraph(self.units, self.weights, self.correlations)

    def sample(self) -> pd.DataFrame:
        frame = simulate(Model(self.graph, self.weights, self.correlations), self.n_rows, seed=self.seed)
        means, spreads = zip(*self.units.values(), strict=True)
        return ((frame - frame.mean()) / frame.std() * list(spreads) + list(means)).round(2)


RECIPES = {
    "meadow": Recipe(
        "Meadow plots",
        "Past land use, which was not recorded, affects both soil nitrogen and species richness.",
        2000,
        {
            "Rainfall": (720, 110),
            "Soil nitrogen": (38, 8),
            "Grazing": (24, 7),
            "Plant biomass": (460, 75),
            "Species richness": (27, 3.5),
            "Pollinator visits": (64, 9),
        },
        {
            ("Rainfall", "Plant biomass"): 0.8,
            ("Soil nitrogen", "Plant biomass"): 0.9,
            ("Grazing", "Plant biomass"): -0.7,
            ("Plant biomass", "Species richness"): -0.6,
            ("Species richness", "Pollinator visits"): 0.8,
        },
        {("Soil nitrogen", "Species richness"): -0.45},
        seed=1,  # The first run that a student watches: on this sample BANG's own tests make no mistake.
    ),
    "beach": Recipe(
        "Days at the beach",
        "Ice-cream sales rise with swimmers only because the weather, which was not recorded, drives both.",
        1500,
        {
            "Ice-cream price": (3.2, 0.4),
            "Ice-cream sales": (520, 80),
            "Swimmers": (340, 90),
            "Lifeguard hours": (42, 8),
        },
        {("Ice-cream price", "Ice-cream sales"): -0.7, ("Swimmers", "Lifeguard hours"): 0.9},
        {("Ice-cream sales", "Swimmers"): 0.6},
    ),
    "lakes": Recipe(
        "Lake survey",
        "Fish stocking and the shape of the basin were not recorded; each affects two of the variables.",
        3000,
        {
            "Farmland share": (31, 9),
            "Phosphorus": (42, 11),
            "Water temperature": (16, 2),
            "Zooplankton": (85, 20),
            "Algae": (26, 4.5),
            "Water clarity": (4.6, 0.6),
            "Submerged plants": (44, 6),
            "Deep-water oxygen": (7.5, 0.9),
        },
        {
            ("Farmland share", "Phosphorus"): 0.9,
            ("Phosphorus", "Algae"): 0.8,
            ("Water temperature", "Algae"): 0.7,
            ("Zooplankton", "Algae"): -0.7,
            ("Algae", "Water clarity"): -0.8,
            ("Algae", "Deep-water oxygen"): -0.6,
            ("Water clarity", "Submerged plants"): 0.7,
        },
        {("Zooplankton", "Submerged plants"): 0.45, ("Water temperature", "Deep-water oxygen"): -0.45},
    ),
}


def ponds(n_sites: int = 30, n_each: int = 40) -> str:
    """Nitrate and light raise algae, and algae lower oxygen. Each site shifts all four."""
    random, n_rows = np.random.default_rng(SEED), n_sites * n_each
    sites = np.repeat(np.arange(n_sites), n_each)
    shifts = random.normal(size=(n_sites, 1)) + 0.6 * random.normal(size=(n_sites, 4))
    nitrate, light, algae, oxygen = (random.gamma(2, 0.7, (n_rows, 4)) + 0.7 * shifts[sites]).T
    algae = algae + 0.8 * nitrate + 0.6 * light
    oxygen = oxygen - 0.7 * algae
    columns = {
        "nitrate": 4 + nitrate,
        "light": 40 + 8 * light,
        "algae": 30 + 5 * algae,
        "oxygen": 11 + oxygen,
    }
    table = pd.DataFrame(columns).map("{:.2f}".format)
    table.loc[random.random(n_rows) < 0.03, "light"] = ""
    table.loc[random.random(n_rows) < 0.01, "oxygen"] = "-999"
    table.loc[417, "algae"] = table.loc[417, "algae"].replace(".", "")
    table.insert(0, "site", [f"pond {site + 1}" for site in sites])
    table.insert(0, "sample", np.arange(1001, 1001 + n_rows))
    text = table.to_csv(sep=";", index=False, lineterminator="\n").replace(".", ",")
    return f"# Pond survey (simulated)\n{text}"


def river(n_days: int = 1095) -> pd.DataFrame:
    """Rain raises the flow after two days. Flow raises turbidity at once, which lowers algae a day on.

    Warmth raises algae after three days. Rain and warmth share the seasons, and nothing else.
    """
    random = np.random.default_rng(SEED)
    season = np.cos(2 * np.pi * np.arange(n_days) / 365.25)
    rain, warmth, flow, turbidity, algae = random.gamma(2, 0.7, (5, n_days)) - 1.4
    rain, warmth = rain + 0.6 * season, warmth - 1.2 * season
    for day in range(3, n_days):
        warmth[day] += 0.6 * warmth[day - 1]
        flow[day] += 0.5 * flow[day - 1] + 0.8 * rain[day - 2]
        turbidity[day] += 0.3 * turbidity[day - 1] + 0.7 * flow[day]
        algae[day] += 0.5 * algae[day - 1] - 0.3 * turbidity[day - 1] + 0.3 * warmth[day - 3]
    columns = {
        "Date": pd.date_range("2021-01-01", periods=n_days).strftime("%d/%m/%Y"),
        "Rain": 6 + 3 * rain,
        "Temperature": 12 + 1.5 * warmth,
        "Flow": 40 + 6 * flow,
        "Turbidity": 25 + 3 * turbidity,
        "Algae": 30 + 2 * algae,
    }
    return pd.DataFrame(columns).round(2)


def questionnaire(n_people: int = 800) -> pd.DataFrame:
    """Workload raises strain, which spoils sleep. Four items measure each, the last of them in reverse."""
    random = np.random.default_rng(SEED)
    workload, strain, sleep = (random.gamma(3, 1, (3, n_people)) - 3) / np.sqrt(3)
    strain = 0.6 * workload + 0.8 * strain
    sleep = -0.5 * strain + 0.87 * sleep
    items = {
        f"{name}{number}": np.digitize(
            loading * trait + np.sqrt(1 - loading**2) * random.normal(size=n_people), [-1.3, -0.45, 0.45, 1.3]
        )
        + 1
        for name, trait in {"workload": workload, "strain": strain, "sleep": sleep}.items()
        for number, loading in enumerate((0.8, 0.75, 0.7, -0.65), 1)
    }
    return pd.DataFrame(items)


def write(folder: Path) -> None:
    (folder / "ponds.csv").write_text(ponds(), encoding="utf-8", newline="")
    river().to_csv(folder / "river.csv", index=False, lineterminator="\n")
    index = {}
    for name, recipe in RECIPES.items():
        recipe.sample().to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")
        edges = {"directed": recipe.graph.directed, "bidirected": recipe.graph.bidirected}
        index[name] = {"title": recipe.title, "story": recipe.story, **edges}
    questionnaire().to_csv(folder / "questionnaire.csv", index=False, lineterminator="\n")
    story = "Four items each measure workload, strain and sleep. Workload raises strain, which spoils sleep."
    index["questionnaire"] = {"title": "Staff questionnaire", "story": story}
    (folder / "index.json").write_text(json.dumps(index, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    write(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
