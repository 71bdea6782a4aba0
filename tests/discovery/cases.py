"""Named graphs and seeded problems that several test files use."""

import numpy as np
import pandas as pd

from bang_core import MixedGraph
from bang_core.simulation.graphs import random_graph
from bang_core.simulation.model import random_model, simulate
from tests.support import real_data

NON_ANCESTRAL = MixedGraph("1234", [("1", "2"), ("2", "3"), ("3", "4")], [("1", "3"), ("2", "4"), ("1", "4")])

ECOLOGY_COLUMNS = {
    "ln.prich": "PlotRich",
    "SoilSuitability": "PlotSoilSuit",
    "ln.site.rich": "SiteRich",
    "ln.pshade": "PlotShade",
    "ln.ptotmass": "PlotBiomass",
    "ln.pprod": "PlotProd",
    "ln.site.totmass": "SiteBiomass",
    "ln.site.prod": "SiteProd",
}


def ecology_frame():
    return pd.read_csv(real_data("grace_plot_level.csv"))[list(ECOLOGY_COLUMNS)].rename(
        columns=ECOLOGY_COLUMNS
    )


def problem(seed, n=1500, errors="gamma", size=(6, 6, 6)):
    """A random model and a sample from it."""
    random = np.random.default_rng(seed)
    model = random_model(random_graph(*size, seed=random), seed=random)
    return model, simulate(model, n, errors=errors, seed=random)
