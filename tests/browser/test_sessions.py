"""Sessions keep to their own data, and work that nobody waits for stops."""

import time

import numpy as np
import pandas as pd
import psutil
from playwright.sync_api import expect

from tests.browser.discover_page import GRAPH, unfold, upload
from tests.browser.harness import TIMEOUT_SECONDS


def cause_and_effect(cause, effect):
    errors = np.random.default_rng(0).exponential(size=(2, 400))
    return pd.DataFrame({cause: errors[0], effect: errors[0] + errors[1]}).to_csv(index=False)


def test_two_sessions_never_see_each_others_data(new_dashboard):
    # The same file name and numbers, so that any cache keyed on those would mix them up.
    sessions = {"alder": new_dashboard().open("Discover"), "birch": new_dashboard().open("Discover")}
    for tree, session in sessions.items():
        upload(session, "plots.csv", cause_and_effect(f"{tree} age", f"{tree} height"))
    for session in sessions.values():
        session.page.get_by_role("button", name="Find the graph").click()
    for session in sessions.values():
        session.graph(GRAPH)
    for (tree, session), other in zip(sessions.items(), reversed(sessions), strict=True):
        session.go_to("Step through")
        expect(session.page.locator(f'.node[data-name="{tree} age"]').first).to_be_visible()
        assert session.page.get_by_text(other).count() == 0
        session.go_to("Discover")
        assert session.edges(GRAPH) == {(f"{tree} age", "->", f"{tree} height")}
        assert session.page.get_by_text(other).count() == 0


def becomes(server, *, busy):
    """Whether the server is, sooner or later, seen computing or seen resting."""
    process, deadline = psutil.Process(server.pid), time.monotonic() + TIMEOUT_SECONDS
    while time.monotonic() < deadline:
        load = process.cpu_percent(interval=0.5)
        if load > 20 if busy else load < 5:
            return True
    return False


def test_an_endless_run_stops_on_cancel_and_when_its_tab_closes(dashboard):
    # Forty columns with shared hidden causes and no caps: the sets to try outnumber any patience.
    random = np.random.default_rng(0)
    values = random.exponential(size=(2000, 60)) @ random.uniform(0.5, 1, (60, 40))
    values += random.exponential(size=(2000, 1)) ** 3 + random.exponential(size=(2000, 40)) ** 2
    page = dashboard.open("Discover").page
    upload(dashboard, "dense.csv", pd.DataFrame(values).add_prefix("v").round(3).to_csv(index=False))
    unfold(dashboard, "Settings")
    for cap in ("Largest candidate set", "Most failed attempts", "Most straight-line trials"):
        page.get_by_role("spinbutton", name=cap).fill("1000000000")
        page.keyboard.press("Enter")
        dashboard.settle()

    page.get_by_role("button", name="Find the graph").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    assert becomes(dashboard.server, busy=True)
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("Cancelled.")).to_be_visible()
    assert becomes(dashboard.server, busy=False)

    page.get_by_role("button", name="Find the graph").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    navigation = page.locator(".st-key-navigation")
    navigation.get_by_role("link", name="BANG").click()
    expect(navigation.get_by_role("button", name="Cancel")).to_be_visible()
    assert becomes(dashboard.server, busy=True)
    page.close()
    assert becomes(dashboard.server, busy=False)
