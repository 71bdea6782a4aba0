import re

import pandas as pd
from playwright.sync_api import expect


def button(page, name):
    return page.get_by_test_id("stMain").get_by_role("button", name=re.compile(f"{name}$"))


def downloaded_rows(page):
    with page.expect_download() as download:
        button(page, "Download rows").click()
    return pd.read_csv(download.value.path())


def set_number(dashboard, label, value):
    field = dashboard.page.get_by_role("spinbutton", name=label)
    field.fill(str(value))
    field.press("Enter")
    dashboard.settle()


def test_a_study_fills_in_is_cancelled_and_survives_a_reload(dashboard):
    page = dashboard.open("Study").page
    expect(page.get_by_text("Not computed now")).to_contain_text("python -m benchmarks recovery")
    expect(page.locator(".js-plotly-plot")).to_contain_text("Exact recovery")

    page.get_by_text("Run a study").click()
    set_number(dashboard, "Variables", 3)
    set_number(dashboard, "Repetitions", 2000)
    button(page, "Run").click()
    expect(page.locator(".st-key-live .js-plotly-plot")).to_contain_text("Wrong pairs")
    button(page, "Cancel").click()
    expect(button(page, "Resume")).to_be_visible()
    rows = downloaded_rows(page)
    assert set(rows["nodes"]) == {3}

    page.reload()
    expect(page.get_by_text(f"{len(rows):,} of 16,000 runs done")).to_be_visible()
    pd.testing.assert_frame_equal(downloaded_rows(page), rows)

    # Rows of other settings are never shown as this study's.
    set_number(dashboard, "Variables", 4)
    expect(page.get_by_text("16,000 runs to do")).to_be_visible()
    expect(page.locator(".js-plotly-plot")).to_have_count(0)
