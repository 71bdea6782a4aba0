import threading
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from bang_core.ui import tab_store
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
