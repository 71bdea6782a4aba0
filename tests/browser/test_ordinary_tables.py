"""Labels, experiments and questionnaires, from upload to report."""

import html
import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.discover_page import GRAPH, download, press, set_role, upload

INTERVAL = r"([-+−]?[\d.]+) \(95% interval ([-−]?[\d.]+) to ([-−]?[\d.]+)\)"


def opened(dashboard, name, columns):
    dashboard.page.set_viewport_size({"width": 1366, "height": 768})
    upload(dashboard.open("Discover"), name, pd.DataFrame(columns).to_csv(index=False))
    return dashboard.page


def estimate_after(words, text):
    return [float(each.replace("−", "-")) for each in re.search(f"{words}.*?{INTERVAL}", text).groups()]


def report_of(dashboard):
    return html.unescape(re.sub("<[^>]+>", "", download(dashboard, "Report (HTML)")))


def test_a_cause_with_three_labels_is_in_the_graph_with_its_contrasts(dashboard):
    random = np.random.default_rng(0)
    feed = pd.Series(random.choice(["control", "barley", "oats"], 900))
    weight = feed.map({"control": 0, "barley": 3, "oats": -2}) + random.gamma(2, size=900)
    page = opened(
        dashboard, "hens.csv", {"feed": feed, "weight": weight, "eggs": weight + random.gamma(2, size=900)}
    )
    press(dashboard, "Next: what came first?")
    page.locator(".board").get_by_role("button", name="feed", exact=True).press("1")
    for name in ("weight", "eggs"):
        page.locator(".board").get_by_role("button", name=name, exact=True).press("2")
    press(dashboard, "Use this order")
    assert dashboard.edges(GRAPH) == {("feed", "->", "weight"), ("weight", "->", "eggs")}

    dashboard.click_edge(GRAPH, "feed", "weight")
    panel, means = page.locator(".st-key-beside-graph"), weight.groupby(feed).mean()
    expect(panel).to_contain_text("Against control")
    expect(panel.locator(".js-plotly-plot")).to_be_visible()
    for label in ("barley", "oats"):
        change, lower, upper = estimate_after(f"{label}: ", panel.inner_text())
        assert lower < change < upper
        assert change == pytest.approx(means[label] - means["control"], abs=0.01)


def test_a_small_factorial_experiment_gets_its_effects_and_their_interaction(dashboard):
    block, cell = np.divmod(np.arange(24), 4)
    water, manure, random = cell % 2, cell // 2, np.random.default_rng(0)
    harvest = 20 + 6 * water * manure + 3 * random.normal(size=6)[block] + random.normal(size=24) / 2
    columns = {
        "block": block + 1,
        "water": np.where(water, "wet", "dry"),
        "manure": np.where(manure, "dung", "none"),
    }
    page = opened(dashboard, "field.csv", columns | {"harvest": harvest.round(2)})
    for name, role in {"water": "assigned", "manure": "assigned", "harvest": "outcome"}.items():
        set_role(dashboard, name, role)
    press(dashboard, "Find the graph")
    said = page.locator(".st-key-assigned")
    expect(said.locator(".js-plotly-plot")).to_be_in_viewport(ratio=1)
    lead = said.locator("strong").first.inner_text()
    assert "water" in lead and "manure" in lead
    lower, upper = map(float, re.search(r"\(([\d.]+) to ([\d.]+)\) with dung", lead).groups())
    assert 5 < lower < 6 < upper < 7
    expect(page.get_by_text("look Gaussian")).to_have_count(0)
    assert lead in report_of(dashboard)


def test_a_survival_trial_allows_for_those_who_left_early(dashboard):
    random = np.random.default_rng(0)
    drug = random.integers(2, size=800)
    death, leaving = random.exponential(20, 800), random.exponential(60 - 45 * drug)
    columns = {
        "drug": drug,
        "survival_months": np.minimum(death, leaving).round(2),
        "died": 1 * (death < leaving),
    }
    page = opened(dashboard, "trial.csv", columns)
    set_role(dashboard, "drug", "assigned")
    expect(page.get_by_label("Role of died")).to_have_value("event")
    press(dashboard, "Find the graph")
    said = page.locator(".st-key-assigned")
    expect(said.locator(".js-plotly-plot")).to_be_in_viewport(ratio=1)
    expect(said).to_contain_text("Kaplan")
    for text in (said.inner_text(), report_of(dashboard)):
        lower, upper = map(float, re.search(r"hazard ratio.*?([\d.]+) to ([\d.]+)\)", text).groups())
        assert 0.7 < lower < 1 < upper < 1.4


def test_suggested_sets_are_accepted_renamed_saved_and_reopened(dashboard):
    random = np.random.default_rng(0)
    worry = random.normal(size=800)
    traits = {"worry": worry, "tired": 0.5 * worry + 0.87 * random.normal(size=800)}
    items = {
        f"{name}{number}": (4 + trait + 0.8 * random.normal(size=800)).round().clip(1, 7)
        for name, trait in traits.items()
        for number in range(1, 6)
    }
    page = opened(dashboard, "survey.csv", items)
    press(dashboard, "Find the graph")
    expect(page.locator(".st-key-hidden-card")).to_contain_text("worry1 to worry5; tired1 to tired5")
    press(dashboard, "Yes, group them")
    expect(dashboard.graph(GRAPH).locator(".node")).to_have_count(2)
    dashboard.settle()

    page.get_by_test_id("stPopoverButton").filter(has_text="worry").click()
    page.get_by_label("Name", exact=True).fill("<b>Unease")
    page.keyboard.press("Enter")
    expect(dashboard.graph(GRAPH)).to_contain_text("<b>Unease")
    dashboard.settle()
    edges, words = dashboard.edges(GRAPH), page.locator(".st-key-reading").inner_text()
    assert [set(edge[::2]) for edge in edges] == [{"<b>Unease", "tired"}]

    saved = download(dashboard, "Result (JSON)")
    page.keyboard.press("Escape")
    press(dashboard, "Forget my data")
    upload(dashboard, "survey-result.json", saved, under="Saved result")
    assert (dashboard.edges(GRAPH), page.locator(".st-key-reading").inner_text()) == (edges, words)
    page.get_by_test_id("stPopoverButton").filter(has_text="Unease").click()
    expect(page.get_by_text("Reliability 0.8")).to_be_visible()
