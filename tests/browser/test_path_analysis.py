from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from bang_core import MixedGraph, assess_graph
from tests.browser.discover_page import upload

ODD = "<i>voles</i>"


def test_a_graph_is_tested_and_its_report_downloaded(dashboard):
    rain, a, b = np.random.default_rng(0).gamma(2, size=(3, 400))
    frame = pd.DataFrame({"rain": rain, "grass": rain + a, ODD: 2 * (rain + a) + b})
    verdict = assess_graph(MixedGraph(frame.columns, [("rain", "grass"), ("grass", ODD)]), frame)
    figures = f"Fisher's C = {verdict.fisher_c:.2f} on 2 degrees of freedom"
    upload(dashboard.open("Discover"), "plots.csv", frame.to_csv(index=False))
    dashboard.go_to("Test my graph")
    page = dashboard.page
    page.get_by_label("DAGitty text").fill(f'dag {{ rain -> grass; grass -> "{ODD}" }}')
    page.keyboard.press("Control+Enter")
    expect(page.get_by_text(figures)).to_be_visible()
    expect(page.locator(".path-table").first).to_contain_text(f"grass → {ODD}")
    with page.expect_download() as download:
        page.get_by_role("button", name="Report (HTML)").click()
    report = Path(download.value.path()).read_text(encoding="utf-8")

    expect(page.locator(".path-table").first).to_contain_text(f"{verdict.paths.coefficient[1]:.2f}")

    page.goto("about:blank")
    page.set_content(report)
    expect(page.locator("#answer")).to_contain_text(figures)
    expect(page.locator("#methods")).to_have_text(verdict.methods)
    expect(page.locator("#references")).to_contain_text("Shipley, B. (2000)")
    expect(page.locator("svg")).to_contain_text(ODD)
