from playwright.sync_api import expect

from bang_core import MixedGraph, compare, export_graph
from bang_core.graph.drawing.styles import signed
from bang_core.graph.files import parse_graph
from bang_core.ui.dataset import first_example
from tests.browser.discover_page import choose


def test_a_result_is_compared_with_an_uploaded_truth(dashboard):
    found = first_example().result.graph
    (source, target), *kept = found.directed
    truth = MixedGraph(found.nodes, kept, [*found.bidirected, (source, target)])
    # Tetrad's text has no spaces in names, so the page must match them again.
    text = export_graph(truth, "tetrad").text
    page = dashboard.open("Compare").page
    choose(dashboard, "Reference", "A file, or typed in")
    file = {"name": "**mine**.txt", "mimeType": "text/plain", "buffer": text.encode()}
    page.locator("input[type=file]").set_input_files(file)

    scores = compare(found, truth)
    headline = f"{scores.n_pairs - 1} of {scores.n_pairs} pairs right, with 1 of the wrong kind"
    expect(page.get_by_text(headline)).to_be_visible()
    expect(page.get_by_text("**mine**.txt (the reference)")).to_be_visible()
    dashboard.settle()
    assert dashboard.nodes("compare-estimate") == dashboard.nodes("compare-truth")
    assert dashboard.edges("compare-estimate") - dashboard.edges("compare-truth") == {(source, "->", target)}
    labels = dashboard.graph("compare-estimate").locator(".label").all_text_contents()
    size = first_example().result.effects.set_index(["source", "target"]).standardized[source, target]
    assert [label for label in labels if "≠" in label] == [f"{signed(size)} ≠"]

    page.get_by_role("radio", name="Overlay and matrix").click()
    expect(page.locator(".heatmap-label").filter(has_text="≠")).to_have_count(1)

    dashboard.go_to("Draw")
    dashboard.go_to("Compare")
    expect(page.get_by_text(headline)).to_be_visible()
    page.get_by_text("Save the reference").click()
    with page.expect_download() as started:
        # Held down as long as a person would, while the expander is still sliding open.
        page.locator(".st-key-compare-export-reference-download button").click(delay=150)
    assert parse_graph(started.value.path().read_text(encoding="utf-8")).graph == truth
