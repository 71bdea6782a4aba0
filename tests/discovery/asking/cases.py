import numpy as np
import pandas as pd


def bell_shaped(n_rows=400):
    """A chain and two separate pairs, none of which the data can orient."""
    noise = np.random.default_rng(3).normal(size=(8, n_rows))
    for cause, effect in ((0, 1), (1, 2), (2, 3), (4, 5), (6, 7)):
        noise[effect] += 0.8 * noise[cause]
    return pd.DataFrame(
        noise.T, columns=["rain", "soil", "grass", "voles", "wind", "waves", "price", "sales"]
    ).round(3)


def plain_arrow(n_rows=1500):
    """Rain raises grass, beyond doubt."""
    rain, noise, wind = np.random.default_rng(0).uniform(-1, 1, size=(3, n_rows))
    return pd.DataFrame({"rain": rain, "grass": rain + noise, "wind": wind})
