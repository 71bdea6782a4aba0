from collections import Counter
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph_files import parse_graph
from bang_core.simulation.model import random_model, simulate
from bang_core.ui.dataset import examples
from tests.browser.discover_page import GRAPH, choose, download, find_graph, unfold, upload
from tests.support import real_data

IMAGE = '<img src="x" onerror="alert(1)">'
LINK = "<a href=x>href</a>"
MARKDOWN = "**b** $x$ :smile: www.a.test"
TRUTH = MixedGraph([IMAGE, LINK, MARKDOWN, "plain"], [(IMAGE, LINK), (MARKDOWN, "plain")], [(LINK, "plain")])
GRACE_COLUMNS = [
    *("ln.prich", "SoilSuitability", "ln.site.rich", "ln.pshade"),
    *("ln.ptotmass", "ln.pprod", "ln.site.totmass", "ln.site.prod"),
]


def drawn(graph):
    arcs = {(min(pair), "<->", max(pair)) for pair in graph.bidirected}
    return {(source, "->", target) for source, target in graph.directed} | arcs


def test_an_upload_gives_its_graph_with_names_as_text_and_can_be_saved_and_reopened(dashboard):
    page = dashboard.open().page
    assert dashboard.edges("landing") == drawn(examples()["meadow"].truth)
    page.get_by_role("button", name="Analyse a file").click()
    table = simulate(random_model(TRUTH, seed=0), 4000, seed=0)
    upload(dashboard, "<b>plots.csv", table.to_csv(index=False))
    find_graph(dashboard)
    assert dashboard.edges(GRAPH) == drawn(TRUTH)

    for name in TRUTH.nodes:
        painted = "".join(dashboard.node(GRAPH, name).locator("text").all_text_contents())
        assert painted.replace(" ", "") == name.replace(" ", "")
        expect(page.locator(".st-key-reading")).to_contain_text(name)
    markup = page.locator('img[src="x"], a[href="x"], a[href*="a.test"], .katex')
    assert markup.count() == 0
    dashboard.click_edge(GRAPH, IMAGE, LINK)
    expect(page.get_by_text(f"{IMAGE} directly affects {LINK}.")).to_be_visible()
    expect(page.get_by_text("Decided by")).to_be_visible()
    assert markup.count() == 0

    assert parse_graph(download(dashboard, "Edges (CSV)")).graph == TRUTH
    figure = ElementTree.fromstring(download(dashboard, "Figure (SVG)"))
    assert set(TRUTH.nodes) <= {title.text for title in figure.findall(".//{*}title")}
    saved = download(dashboard, "Result (JSON)")

    dashboard.open("Discover")
    upload(dashboard, "plots-result.json", saved, under="Saved result")
    expect(page.get_by_text("A saved result holds no rows")).to_be_visible()
    assert dashboard.edges(GRAPH) == drawn(TRUTH)


def test_the_ecology_file_gives_3_directed_and_21_bidirected_edges(dashboard):
    content = real_data("grace_plot_level.csv").read_bytes()
    page = dashboard.open("Discover").page
    upload(dashboard, "grace_plot_level.csv", content)
    columns = page.get_by_test_id("stMultiSelect").filter(has_text="Columns to analyse")
    columns.get_by_role("button", name="Clear all").click()
    for name in GRACE_COLUMNS:
        columns.get_by_role("combobox").fill(name)
        page.get_by_role("option", name=name, exact=True).click()
    page.keyboard.press("Escape")
    dashboard.settle()
    unfold(dashboard, "Settings")
    choose(dashboard, "Highest moment K", "4")
    choose(dashboard, "Order of testing", "As the columns are listed")
    page.get_by_text("Refine BANG's graph").click()
    dashboard.settle()
    find_graph(dashboard)

    expect(page.get_by_text("1,126 rows · empirical likelihood, K = 4 · level 0.01")).to_be_visible()
    assert Counter(kind for _, kind, _ in dashboard.edges(GRAPH)) == {"->": 3, "<->": 21}


def test_the_graph_can_be_dragged_zoomed_and_used_by_keyboard(dashboard):
    page = dashboard.open("Discover").page
    before = dashboard.nodes(GRAPH)
    page.get_by_role("radio", name="BANG alone").click()
    dashboard.settle()
    assert dashboard.edges(GRAPH) == drawn(examples()["meadow"].discover().bang_graph)
    assert dashboard.nodes(GRAPH) == before

    grazing = dashboard.node(GRAPH, "Grazing")
    grazing.hover()
    start = grazing.bounding_box()
    page.mouse.down()
    page.mouse.move(start["x"] + start["width"] / 2 + 40, start["y"] + start["height"] / 2 + 25, steps=3)
    page.mouse.up()
    expect(page.get_by_role("button", name="Put the nodes back")).to_be_visible()
    assert grazing.bounding_box()["x"] == pytest.approx(start["x"] + 40, abs=2)
    assert {name for name, place in dashboard.nodes(GRAPH).items() if place != before[name]} == {"Grazing"}

    page.get_by_role("button", name="Zoom in").click()
    assert grazing.bounding_box()["width"] == pytest.approx(1.25 * start["width"], rel=0.02)
    page.get_by_role("button", name="Put the nodes back").click()
    dashboard.settle()
    assert dashboard.nodes(GRAPH) == before

    grazing.press("Enter")
    dashboard.node(GRAPH, "Rainfall").press("Enter")
    expect(page.get_by_text("Grazing and Rainfall have no direct link")).to_be_visible()
