"""Is a confidence of 0.8 right eight times in ten?"""

import pandas as pd

from benchmarks.rivals import BANDS, share, total
from benchmarks.tables import markdown, paragraphs

_FINDINGS = {"arrows": "arrows", "arcs": "arcs", "absences": "no edge"}


def bands_text(rows: pd.DataFrame) -> str:
    lines = []
    for what, label in _FINDINGS.items():
        line = {"finding": label}
        for low, high in zip(BANDS, (*BANDS[1:], 1), strict=True):
            right, wrong = (total(rows, f"{what} {how} from {low}") for how in ("right", "wrong"))
            line[f"{low:g} to {high:g}"] = f"{share(right, right + wrong)} of {right + wrong:,.0f}"
        lines.append(line)
    return paragraphs("The share that was right in each band of confidence:", markdown(pd.DataFrame(lines)))
