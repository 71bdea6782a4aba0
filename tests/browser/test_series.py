from playwright.sync_api import expect

from bang_core.base.resources import DATA_DIR
from tests.browser.discover_page import GRAPH, choose, download, find_graph, press, upload


def test_a_dated_file_gives_a_delayed_finding_its_two_series_and_its_response(dashboard):
    page = dashboard.open().page
    page.get_by_role("button", name="Analyse a file").click()
    upload(dashboard, "river.csv", (DATA_DIR / "examples" / "river.csv").read_bytes())
    find_graph(dashboard)
    expect(page.locator(".st-key-reading")).to_contain_text("Rain raises Flow after 2 days")
    expect(dashboard.graph(GRAPH).locator(".label").filter(has_text="after 2 days")).to_be_visible()

    dashboard.click_edge(GRAPH, "Rain", "Flow")
    expect(page.get_by_text("One unit more of Rain is followed, 2 days later")).to_be_visible()
    expect(page.locator(".st-key-beside-graph .scatterlayer .trace")).to_have_count(2)
    assert "Rain,Flow,delayed" in download(dashboard, "Edges (CSV)")

    page.keyboard.press("Escape")
    press(dashboard, "What if I change X?", "tab")
    choose(dashboard, "If I change", "Rain")
    choose(dashboard, "what happens to", "Algae")
    expect(page.get_by_text("Algae moves most after 4 days")).to_be_visible()
    expect(page.locator(".st-key-discover-effect-answer")).to_contain_text(
        "one unit more of Rain changes Algae"
    )
    assert "Algae moves most after 4 days" in download(dashboard, "Report on this effect")
