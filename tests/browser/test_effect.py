import numpy as np
import pandas as pd
from playwright.sync_api import expect

from tests.browser.discover_page import download, find_graph, press, upload


def test_a_contrast_is_changed_and_its_report_downloaded(dashboard):
    dose, noise = np.random.default_rng(0).uniform(0, 10, (2, 600))
    frame = pd.DataFrame({"dose": dose, "yield": 2 * dose + noise / 10})
    slope = np.polyfit(dose, frame["yield"], 1)[0]
    upload(dashboard.open("Discover"), "doses.csv", frame.to_csv(index=False))
    find_graph(dashboard)
    press(dashboard, "What if I change X?", role="tab")
    page = dashboard.page
    answer = page.locator(".st-key-discover-effect-answer")
    expect(answer).to_contain_text(f"raises yield by {slope:.3f}")
    expect(page.locator(".st-key-discover-effect-curve .js-plotly-plot")).to_be_visible()
    for label, value in (("from", "1"), ("to", "4")):
        box = page.get_by_role("spinbutton", name=label, exact=True)
        box.fill(value)
        box.press("Enter")
        dashboard.settle()
    expect(answer).to_contain_text(f"Going from 1 to 4, the change is {3 * slope:+.3f}")
    report = download(dashboard, "Report on this effect")
    assert "mean of yield when dose goes from 1 to 4" in report and "MacKinnon" in report
