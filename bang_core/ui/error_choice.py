"""The choice of an error family, wherever data is simulated."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from bang_core.simulation.noise import ERROR_FAMILIES

ERROR_LABELS = {name: family.label for name, family in ERROR_FAMILIES.items()}
ERRORS_HELP = (
    "The shape of each variable’s own noise. The closer it is to Gaussian, the more rows BANG needs."
)


def choose_errors(
    others: Mapping[str, str], *, key: str, default: str = "gamma", note: str = "", **options: Any
) -> str:
    """The name of a family, or of one of the labelled `others`, which `note` explains."""
    labels = ERROR_LABELS | dict(others)
    return st.selectbox(
        "Errors",
        labels,
        list(labels).index(default),
        labels.__getitem__,
        key=key,
        help=f"{ERRORS_HELP} {note}",
        persist_state="session",
        **options,
    )
