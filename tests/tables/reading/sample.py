"""A small table with a known chain of effects, and ways to write it down."""

import io

import numpy as np
import openpyxl
import pandas as pd

from bang_core.tables.notes import NOTICES


def chain(n_rows=60):
    """rain -> grass -> hares. Rain runs into the thousands, and grass always has three decimals."""
    noise = np.random.default_rng(3).exponential(size=(3, n_rows))
    grass = 0.8 * noise[0] + noise[1]
    hares = noise[2] - 0.7 * grass
    return pd.DataFrame(
        {"rain": (900 * noise[0]).round(1), "grass": (1 + grass).round(3), "hares": hares.round(2)}
    )


CLEAN = chain()


def lines(delimiter=",", spell=str, names=tuple(CLEAN)):
    """The header and the rows of CLEAN."""
    return [delimiter.join(names), *(delimiter.join(map(spell, row)) for row in CLEAN.to_numpy().tolist())]


def text(rows, end="\n"):
    return end.join([*rows, ""])


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        if name == "hidden":
            sheet.sheet_state = "hidden"
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def notices(frame):
    return " ".join(frame.attrs[NOTICES])
