"""What a browser tab gets back after a reload. It is held in the server's memory, and never on disk.

A reload starts a new Streamlit session. The tab keeps a random ticket, and hands it in for its state.
"""

import gc
import secrets
from collections.abc import Iterable
from contextlib import suppress
from copy import copy
from typing import Any

import streamlit as st
from streamlit import runtime

from bang_core.ui.assets import read_asset
from bang_core.ui.jobs import cancel_all_jobs, session_is_open
from bang_core.ui.state import SHARED
from bang_core.ui.tab_store import Family, Held, TabStore

_TICKET, _SETTLED, _ANSWER, _READER = "tab-ticket", "tab-settled", "tab-answer", "tab-memory-reader"
_FAMILY, _FAREWELL, _PAGES = "tab-family", "tab-farewell", "tab-pages"
_component = st.components.v2.component("tab_memory", js=read_asset("tab_memory.js"))


def _release_closed_sessions() -> None:
    """Streamlit keeps a closed tab's session, uploads and all, until another closes. It means two minutes."""
    # These are its internals, which any release may change.
    with suppress(AttributeError, RuntimeError):
        server: Any = runtime.get_instance()
        closed = server._session_mgr._session_storage._cache
        expire = closed.expire
        server._get_async_objs().eventloop.call_soon_threadsafe(lambda: bool(expire()) and gc.collect())


_store = TabStore(after_sweep=_release_closed_sessions)


def restore_tab() -> None:
    """Ask the tab for its ticket, before the page shows anything that could be taken for the user's."""
    if (family := st.session_state.get(_FAMILY)) and family.is_forgotten:
        # A duplicate was told to forget, and this tab missed the news.
        cancel_all_jobs()
        forget_tab()
        _component(key="tab-memory-early", data={"settled": True, "reload": True})
        st.stop()
    if (answer := st.session_state.pop(_ANSWER, None)) is not None and _SETTLED not in st.session_state:
        st.session_state[_SETTLED] = True
        _redeem(answer.get("earlier"))
    if _SETTLED in st.session_state:
        _hand_out_ticket("tab-memory-early")
        return
    # With nothing held there is nothing to wait for, though a tab may still say that it had something.
    waiting = st.session_state.setdefault("tab-waiting", bool(_store))
    _component(key=_READER, data={"waiting": waiting}, on_answer_change=_note_answer)
    if waiting:
        st.stop()


def keep_work(keys: Iterable[str], is_own: bool) -> bool:
    """Called last on a page, with the keys that hold its work and whether the user has done any.

    Returns whether anything is held for the tab, which is so once any page has work of the user's.
    """
    state = st.session_state
    pages = state[_PAGES] = state.get(_PAGES, {}) | {state["open-page"].name: (list(keys), is_own)}
    holds = any(is_own for _, is_own in pages.values())
    wanted = [_PAGES, *SHARED, *(key for keys, _ in pages.values() for key in keys)] if holds else []
    _hold({key: state[key] for key in wanted if key in state})
    if _SETTLED in state:
        with st.container(key="unseen-ticket"):
            _hand_out_ticket("tab-memory-late")
    return holds


def remember_again() -> None:
    """Bring what is held up to date, from any page."""
    if held := _store.get(st.session_state.get(_TICKET, "")):
        _hold({key: st.session_state[key] for key in held.values if key in st.session_state})


def forget_tab() -> None:
    """Empty the session, and drop what was held for it and for its duplicates, which then reload."""
    if family := st.session_state.get(_FAMILY):
        _store.forget(family)
    st.session_state.clear()
    st.session_state.update({_SETTLED: True, _FAREWELL: family and family.name})


def _hold(values: dict[str, Any]) -> None:
    state = st.session_state
    # A page that is run by a script has no tab to come back to it.
    if not values or not st.context.url:
        _store.drop(state.pop(_TICKET, ""))
        state.pop(_FAMILY, None)
        return
    family = state.setdefault(_FAMILY, Family())
    ticket = state.setdefault(_TICKET, f"{family.name}.{secrets.token_urlsafe(32)}")
    state[_SETTLED] = True
    _store.put(ticket, Held(values, family, session_is_open()))


def _hand_out_ticket(key: str) -> None:
    state = st.session_state
    _component(
        key=key, data={"ticket": state.get(_TICKET), "forgotten": state.get(_FAREWELL), "settled": True}
    )


def _note_answer() -> None:
    st.session_state[_ANSWER] = st.session_state[_READER].get("answer")


def _redeem(ticket: object) -> None:
    if not isinstance(ticket, str):
        return
    if (held := _store.get(ticket)) is None:
        st.toast(
            "What this tab had open is no longer held, as after a restart. Open your file again.",
            icon=":material/history:",
            duration="infinite",
        )
        return
    # A duplicated tab brings the ticket of one that is still open, which keeps it.
    if not held.is_open():
        _store.drop(ticket)
    values = {key: value if _is_fixed(value) else copy(value) for key, value in held.values.items()}
    st.session_state.update(values | {_FAMILY: held.family})
    _hold(values)


def _is_fixed(value: object) -> bool:
    """Frozen values are told apart by identity, so they must stay the same objects."""
    return bool(getattr(getattr(value, "__dataclass_params__", None), "frozen", False))
