import asyncio
import gc
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from unittest.mock import MagicMock

import numpy as np
import pandas as pd
import pytest
from streamlit.runtime import Runtime, RuntimeConfig
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage
from streamlit.runtime.memory_session_storage import MemorySessionStorage
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager

from bang_core.ui import tab_memory, tab_store
from bang_core.ui.tab_store import Family, Held, TabStore, size_of


def held(n_bytes=0, family=None):
    return Held({"file": bytes(n_bytes)}, family or Family(), lambda: False)


def test_a_tab_expires_with_nobody_asking(monkeypatch):
    swept, old = threading.Event(), held()
    old.used -= 3600 * tab_store.HOURS_KEPT
    monkeypatch.setattr(tab_store, "_SWEEP_SECONDS", 0.01)
    store = TabStore(after_sweep=lambda: len(store) == 1 and store.get("new") and swept.set())
    store.put("old", old)
    store.put("new", held())
    assert swept.wait(30)


def test_the_tabs_used_last_get_the_bytes_and_an_oversized_one_costs_no_other_its_place(monkeypatch):
    monkeypatch.setattr(tab_store, "MOST_BYTES", 25_000)
    store = TabStore()
    for ticket in "abca":
        store.put(ticket, held(10_000))
    store.put("d", held(30_000))
    store.sweep()
    assert [ticket for ticket in "abcd" if store.get(ticket)] == ["a", "c"]


def test_the_oldest_of_too_many_tabs_goes():
    store = TabStore()
    for number in range(tab_store.MOST_TABS + 1):
        store.put(str(number), held())
    assert (len(store), store.get("0")) == (tab_store.MOST_TABS, None)


def test_a_forgotten_family_cannot_be_held_again():
    store, family = TabStore(), Family()
    for ticket, each in {"first": family, "copy": family, "stranger": None}.items():
        store.put(ticket, held(family=each))
    store.forget(family)
    store.put("copy", held(family=family))
    assert len(store) == 1 and store.get("stranger")


def test_a_size_counts_what_is_inside_objects_once():
    @dataclass
    class Box:
        content: object

    frame = pd.DataFrame(np.zeros((1000, 125)))
    values = {"table": Box(frame), "again": [frame], "view": np.zeros(125_000)[:1], "file": Box(bytes(10**6))}
    assert size_of(values) == pytest.approx(3e6, rel=0.01)


def test_streamlit_lets_go_of_a_closed_tabs_session_too(monkeypatch):
    async def close_a_tab():
        files = MemoryMediaFileStorage("/media"), MemoryUploadedFileManager("/upload")
        closed = MemorySessionStorage(ttl_seconds=0.01)
        server = Runtime(RuntimeConfig("app.py", *files, session_storage=closed))
        await server.start()
        name = server.connect_session(MagicMock(), {})
        session = weakref.ref(server._session_mgr.get_session_info(name).session)
        server.disconnect_session(name)
        await asyncio.sleep(0.05)
        gc.collect()
        assert session() is not None
        tab_memory._release_closed_sessions()
        await asyncio.sleep(0)
        assert session() is None
        server.stop()
        await server.stopped

    monkeypatch.setattr(Runtime, "_instance", None)
    # In a thread of its own, since the browser tests leave an event loop running in this one.
    with ThreadPoolExecutor() as pool:
        pool.submit(asyncio.run, close_a_tab()).result()
