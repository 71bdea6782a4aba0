"""Work that may be refused, done once for each input and not on every run of the page."""

from collections.abc import Callable
from typing import TypeVar

import streamlit as st

from bang_core.base.errors import OUT_OF_MEMORY, InputError

_Value = TypeVar("_Value")


def attempted(key: str, tag: object, compute: Callable[[], _Value]) -> _Value | InputError:
    """The value or the refusal. Kept in the session, because Streamlit's caches are shared between users."""
    if key not in st.session_state or st.session_state[key][0] != tag:
        st.session_state[key] = (tag, _attempt(compute))
    outcome: _Value | InputError = st.session_state[key][1]
    return outcome


def _attempt(compute: Callable[[], _Value]) -> _Value | InputError:
    try:
        return compute()
    except InputError as error:
        # A fresh exception, whose traceback does not keep a large file alive.
        return InputError(str(error))
    except MemoryError:
        return InputError(OUT_OF_MEMORY)
