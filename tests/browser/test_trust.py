import numpy as np
import pandas as pd
import psutil
from playwright.sync_api import expect

from tests.browser.discover_page import GRAPH, download, find_graph, press, unfold, upload
from tests.validation.cases import chain

NAMES = ["<img src=x onerror=alert(1)>", "</script>**b** $x$", "=SUM(A1)"]


def load_knowledge(dashboard, text):
    file = {"name": "knowledge.txt", "mimeType": "text/plain", "buffer": text.encode()}
    section = dashboard.page.get_by_test_id("stFileUploader").filter(has_text="Tetrad")
    with dashboard.page.expect_response(lambda response: "upload_file" in response.url):
        section.locator("input[type=file]").set_input_files(file)
    dashboard.settle()


def workers(dashboard):
    """The server's worker processes."""
    children = psutil.Process(dashboard.server.pid).children()
    return [child for child in children if "popen_loky" in " ".join(child.cmdline())]


def open_gaussian_table(dashboard):
    a, b = np.random.default_rng(0).normal(size=(2, 300))
    frame = pd.DataFrame({"rain": a, "soil": a + b})
    upload(dashboard.open("Discover"), "normal.csv", frame.to_csv(index=False))
    return dashboard.page


def test_gaussian_data_are_warned_of(dashboard):
    page = open_gaussian_table(dashboard)
    find_graph(dashboard)
    expect(page.get_by_text("The directions cannot be trusted").first).to_be_in_viewport()


def test_knowledge_is_checked_kept_and_obeyed(dashboard):
    page = open_gaussian_table(dashboard)
    unfold(dashboard, "Prior knowledge (optional)")
    load_knowledge(dashboard, "requiredirect\nsoil rain\nsoil rein")
    expect(page.get_by_text("'rein' (did you mean 'rain'?)")).to_be_visible()
    expect(page.get_by_role("button", name="Find the graph")).to_be_disabled()
    press(dashboard, "Drop the knowledge about 'rein'")
    dashboard.go_to("BANG")
    dashboard.go_to("Discover")
    find_graph(dashboard)
    assert dashboard.edges(GRAPH) == {("soil", "->", "rain")}
    # The only direction is now the user's own, which the check does not dispute.
    expect(page.get_by_text("Some of the noise looks Gaussian").first).to_be_visible()


def test_a_grouped_bootstrap_can_be_cancelled_and_reaches_the_report_with_names_as_text(dashboard, tmp_path):
    page = dashboard.open("Discover").page
    frame = chain(600, names=NAMES).assign(site=[f"s{row % 30}" for row in range(600)])
    upload(dashboard, "odd.csv", frame.to_csv(index=False))
    expect(page.get_by_label("Role of site")).to_have_value("groups")
    find_graph(dashboard)
    press(dashboard, "Links and effects", "tab")
    unfold(dashboard, "Total effects, if every arrow is right")
    assert "'=SUM(A1)" in download(dashboard, "Effects (CSV)")

    press(dashboard, "Bootstrap", "tab")
    page.get_by_role("spinbutton", name="Resamples").fill("50000")
    page.get_by_role("spinbutton", name="Resamples").press("Enter")
    page.get_by_role("button", name="Run the bootstrap").click()
    expect(page.get_by_text("of 50000 runs")).to_be_visible()
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("Cancelled.")).to_be_visible()
    assert workers(dashboard) == []

    page.get_by_role("spinbutton", name="Resamples").fill("10")
    page.get_by_role("spinbutton", name="Resamples").press("Enter")
    page.get_by_role("button", name="Run the bootstrap").click()
    assert dashboard.edges("discover-bootstrap-graph") == dashboard.edges(GRAPH) != set()

    (tmp_path / "report.html").write_text(download(dashboard, "Report (HTML)"), encoding="utf-8")
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.get_by_text("10 random halves of the 30 groups of 'site'")).to_be_visible()
    expect(page.locator("#command")).to_contain_text("--group site --bootstrap 10 --seed 0")
    expect(page.locator("#plot-non_gaussian .annotation-text").nth(1)).to_contain_text(NAMES[1])
    assert set(NAMES) <= set(page.get_by_role("cell").all_inner_texts())
    assert page.locator("img").count() == 0
