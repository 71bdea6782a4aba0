"""What a browser tab gets back after a reload. It is held in the server's memory, and never on disk.

A reload starts a new Streamlit session. The tab keeps a random ticket, and hands it in for its state.
"""

import secrets
import threading
import time
from collections.abc import Iterable
from copy import copy
from typing import Any

import streamlit as st

from bang_core.ui.assets import read_asset

MOST_TABS = 20
HOURS_KEPT = 12

_TICKET, _SETTLED, _ANSWER, _READER = "tab-ticket", "tab-settled", "tab-answer", "tab-memory-reader"
_component = st.components.v2.component("tab_memory", js=read_asset("tab_memory.js"))
_held: dict[str, tuple[float, dict[str, Any]]] = {}
_lock = threading.Lock()


def restore_tab() -> None:
    """Ask the tab for its ticket, before the page shows anything that could be taken for the user's."""
    if (answer := st.session_state.pop(_ANSWER, None)) is not None and _SETTLED not in st.session_state:
        st.session_state[_SETTLED] = True
        _redeem(answer.get("earlier"))
    if _SETTLED in st.session_state:
        _hand_out_ticket("tab-memory-early")
        return
    # With nothing held there is nothing to wait for, though a tab may still say that it had something.
    waiting = st.session_state.setdefault("tab-waiting", bool(_held))
    _component(key=_READER, data={"waiting": waiting}, on_answer_change=_note_answer)
    if waiting:
        st.stop()


def remember(keys: Iterable[str]) -> None:
    """Hold these values of the session for its tab, in place of any earlier ones."""
    _hold({key: st.session_state[key] for key in keys if key in st.session_state})
    if _SETTLED in st.session_state:
        _hand_out_ticket("tab-memory-late")


def remember_again() -> None:
    """Bring what is held up to date, from any page."""
    if held := _held.get(st.session_state.get(_TICKET, "")):
        _hold({key: st.session_state[key] for key in held[1] if key in st.session_state})


def forget_tab() -> None:
    """Empty the session, and drop what was held for it."""
    _hold({})
    st.session_state.clear()
    st.session_state[_SETTLED] = True


def _hold(values: dict[str, Any]) -> None:
    ticket = st.session_state.pop(_TICKET, None) or secrets.token_urlsafe(32)
    with _lock:
        _held.pop(ticket, None)
        # A page that is run by a script has no tab to come back to it.
        if values and st.context.url:
            st.session_state.update({_TICKET: ticket, _SETTLED: True})
            _held[ticket] = time.time(), values
    _drop_old()


def _hand_out_ticket(key: str) -> None:
    _component(key=key, data={"ticket": st.session_state.get(_TICKET), "settled": True})


def _note_answer() -> None:
    st.session_state[_ANSWER] = st.session_state[_READER].get("answer")


def _redeem(ticket: object) -> None:
    if not isinstance(ticket, str):
        return
    _drop_old()
    with _lock:
        held = _held.pop(ticket, None)
    if held is None:
        st.toast(
            "What this tab had open is no longer held, as after a restart. Open your file again.",
            icon=":material/history:",
            duration="infinite",
        )
        return
    # Copies under a new ticket, since a duplicated tab brings the ticket of one that is still open.
    values = {key: value if _is_fixed(value) else copy(value) for key, value in held[1].items()}
    st.session_state.update(values)
    _hold(values)


def _is_fixed(value: object) -> bool:
    """Frozen values are told apart by identity, so they must stay the same objects."""
    return bool(getattr(getattr(value, "__dataclass_params__", None), "frozen", False))


def _drop_old() -> None:
    with _lock:
        for place, (ticket, (seen, _)) in enumerate(reversed(list(_held.items()))):
            if place >= MOST_TABS or time.time() - seen > 3600 * HOURS_KEPT:
                del _held[ticket]
