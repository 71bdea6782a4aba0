"""The choice of an error family, wherever data is simulated."""

from collections.abc import Mapping
from typing import Any

from bang_core.simulation.noise import ERROR_FAMILIES
from bang_core.ui.widgets import choose_from

ERROR_LABELS = {name: family.label for name, family in ERROR_FAMILIES.items()}
ERRORS_HELP = (
    "The shape of each variable’s own noise. The closer it is to Gaussian, the more rows BANG needs."
)


def choose_errors(
    others: Mapping[str, str], *, key: str, default: str = "gamma", note: str = "", **options: Any
) -> str:
    """The name of a family, or of one of the labelled `others`, which `note` explains."""
    labels = ERROR_LABELS | dict(others)
    return choose_from("Errors", labels, default, key=key, help=f"{ERRORS_HELP} {note}", **options)
