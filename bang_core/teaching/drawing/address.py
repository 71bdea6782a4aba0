"""A drawn model and its sample as part of an address, so that a link opens the very same run."""

import base64
import zlib
from collections.abc import Mapping

from bang_core.base.errors import InputError
from bang_core.simulation.noise import ERROR_FAMILIES
from bang_core.teaching.drawing.sampling import ORACLE, ROWS, SEEDS, Sampling
from bang_core.teaching.drawing.sketch import Sketch

PARTS = ("model", "errors", "rows", "seed")
# Servers and mail programs cut addresses that are much longer.
_MOST_CHARACTERS = 6000
_MOST_BYTES = 100_000
_TOO_LARGE = "This drawing is too large for a link."


def to_address(sketch: Sketch, sampling: Sampling) -> dict[str, str]:
    text = sketch.as_text().encode()
    model = base64.urlsafe_b64encode(zlib.compress(text, 9)).decode().rstrip("=")
    if len(model) > _MOST_CHARACTERS or len(text) > _MOST_BYTES:
        raise InputError(_TOO_LARGE)
    return {"model": model} | {name: str(value) for name, value in vars(sampling).items()}


def from_address(address: Mapping[str, str]) -> tuple[Sketch, Sampling]:
    if len(address["model"]) > _MOST_CHARACTERS:
        raise InputError(_TOO_LARGE)
    try:
        text = zlib.decompressobj().decompress(base64.urlsafe_b64decode(address["model"] + "=="), _MOST_BYTES)
        sketch = Sketch.from_text(text.decode()).observed
        sampling = Sampling(address["errors"], int(address["rows"]), int(address["seed"]))
    except InputError:
        raise
    except (KeyError, ValueError, zlib.error) as error:
        raise InputError("The drawing in this link is damaged or cut short.") from error
    if sampling.errors not in (ORACLE, *ERROR_FAMILIES):
        raise InputError("The link names a kind of error that is not offered.")
    if sampling.rows not in ROWS or sampling.seed not in SEEDS:
        raise InputError(
            f"A link needs from {ROWS[0]} to {ROWS[-1]:,} rows, and a seed from 0 to {SEEDS[-1]:,}."
        )
    if len(sketch.positions) < 2:
        raise InputError("The drawing in this link has fewer than two variables.")
    return sketch, sampling
