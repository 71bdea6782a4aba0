"""Views that an object offers of itself, though the code that makes them lies in a package above it.

A notebook asks a graph for its picture, and a user asks a result for its summary. Neither knows who makes the
view: the package's `__init__` names the maker, which is imported when it is first needed.
"""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any, Literal

View = Literal["graph picture", "result picture", "result summary", "graph test report"]

MAKERS: dict[View, str] = {}


def maker_of(view: View) -> Callable[..., Any]:
    return resolve_name(MAKERS[view])
