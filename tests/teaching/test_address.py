import base64
import zlib

import pytest

from bang_core import InputError
from bang_core.teaching.drawing.address import from_address, to_address
from bang_core.teaching.drawing.sampling import Sampling
from bang_core.teaching.drawing.sketch import Sketch

DRAWN = Sketch(
    {"<b>rain & é": (100, 100), "grass": (300, 100), "hares": (500, 300)},
    {("<b>rain & é", "->", "grass"): 0.8, ("grass", "<->", "hares"): -0.4},
)
ADDRESS = to_address(DRAWN, Sampling("uniform", 700, 3))


def test_an_address_gives_back_the_very_sample():
    sketch, sampling = from_address(ADDRESS)
    assert sampling.sample(sketch).equals(Sampling("uniform", 700, 3).sample(DRAWN))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"model": "!"}, None),
        ({"model": "A" * 7000}, "too large"),
        ({"model": base64.urlsafe_b64encode(zlib.compress(b" " * 10**6)).decode()}, None),
        ({"model": ADDRESS["model"][:40]}, None),
        ({"rows": "1000000000"}, "rows"),
        ({"seed": "x"}, "damaged"),
        ({"errors": "nonsense"}, "not offered"),
    ],
)
def test_a_bad_address_is_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        from_address(ADDRESS | change)
