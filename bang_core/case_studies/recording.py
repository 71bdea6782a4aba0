"""Our ecology results as recorded by `data/case_studies/record.py`, for readers without the measurements."""

from functools import cache

import pandas as pd

from bang_core.case_studies.catalog import FOLDER
from bang_core.discovery.result import Result
from bang_core.discovery.saved import load_result

RESULT_FILE = FOLDER / "grace-recorded-result.json"
LEVELS_FILE = FOLDER / "grace-recorded-levels.csv"
SEARCH_FILE = FOLDER / "grace-recorded-search.csv"
COMMAND = "python data/case_studies/record.py"


@cache
def recorded_result() -> Result:
    return load_result(RESULT_FILE)


def recorded_levels() -> pd.DataFrame:
    return pd.read_csv(LEVELS_FILE)


def recorded_search() -> pd.DataFrame:
    return pd.read_csv(SEARCH_FILE)
