"""How a drawn model becomes something to run BANG on: a simulated sample, or the exact oracle."""

from dataclasses import dataclass

import pandas as pd

from bang_core.simulation.model import simulate
from bang_core.teaching.drawing.sketch import Sketch

ORACLE = "oracle"
"""In place of an error family: no sample, and an exact answer to every test."""
ROWS = range(50, 200_001)
SEEDS = range(10**9 + 1)


@dataclass(frozen=True)
class Sampling:
    errors: str = "gamma"
    rows: int = 5000
    seed: int = 0

    @property
    def is_exact(self) -> bool:
        return self.errors == ORACLE

    def sample(self, sketch: Sketch) -> pd.DataFrame:
        return simulate(sketch.model(), self.rows, errors=self.errors, seed=self.seed)
