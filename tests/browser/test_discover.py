import re
from collections import Counter
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from bang_core.graph.files import parse_graph
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.simulation.model import random_model, simulate
from bang_core.ui.dataset import examples
from tests.browser.discover_page import (
    GRAPH,
    choose,
    download,
    find_graph,
    press,
    set_role,
    unfold,
    upload,
    wait_for_confidence,
)
from tests.browser.harness import edges_of
from tests.support import real_data
from tests.validation.cases import chain_in_sites

IMAGE = '<img src="x" onerror="alert(1)">'
LINK = "<a href=x>href</a>"
MARKDOWN = "**b** $x$ :smile: www.a.test"
TRUTH = MixedGraph([IMAGE, LINK, MARKDOWN, "plain"], [(IMAGE, LINK), (MARKDOWN, "plain")], [(LINK, "plain")])
GRACE_COLUMNS = [
    *("ln.prich", "SoilSuitability", "ln.site.rich", "ln.pshade"),
    *("ln.ptotmass", "ln.pprod", "ln.site.totmass", "ln.site.prod"),
]


def test_an_upload_gives_its_graph_with_names_as_text_and_can_be_saved_and_reopened(dashboard):
    page = dashboard.open().page
    assert dashboard.edges("landing") == edges_of(examples()["meadow"].truth)
    page.get_by_role("button", name="Analyse a file").click()
    table = simulate(random_model(TRUTH, seed=0), 4000, seed=0)
    upload(dashboard, "<b>plots.csv", table.to_csv(index=False))
    find_graph(dashboard)
    assert dashboard.edges(GRAPH) == edges_of(TRUTH)

    for name in TRUTH.nodes:
        painted = "".join(dashboard.node(GRAPH, name).locator("text").all_text_contents())
        assert painted.replace(" ", "") == name.replace(" ", "")
        expect(page.locator(".st-key-reading")).to_contain_text(name)
    markup = page.locator('img[src="x"], a[href="x"], a[href*="a.test"], .katex')
    assert markup.count() == 0
    dashboard.click_edge(GRAPH, IMAGE, LINK)
    expect(page.get_by_text(f"One unit more of {IMAGE}")).to_be_visible()
    unfold(dashboard, "How it was decided")
    expect(page.get_by_text("For", exact=True).first).to_be_visible()
    assert markup.count() == 0

    press(dashboard, "Close")
    press(dashboard, "Matrix", "radio")
    assert set(TRUTH.nodes) <= set(page.get_by_role("rowheader").all_text_contents())
    press(dashboard, f"{MARKDOWN} → plain")
    expect(page.get_by_text(f"One unit more of {MARKDOWN}")).to_be_visible()
    assert markup.count() == 0

    assert parse_graph(download(dashboard, "Edges (CSV)")).graph == TRUTH
    figure = ElementTree.fromstring(download(dashboard, "Figure (SVG)"))
    assert set(TRUTH.nodes) <= {title.text for title in figure.findall(".//{*}title")}
    saved = download(dashboard, "Result (JSON)")

    page.keyboard.press("Escape")
    press(dashboard, "Forget my data")
    upload(dashboard, "plots-result.json", saved, under="Saved result")
    expect(page.get_by_text("A saved result holds no rows")).to_be_visible()
    assert dashboard.edges(GRAPH) == edges_of(TRUTH)
    assert dashboard.graph(GRAPH).locator(".edge.firm").count() > 0


def test_grouped_data_are_repaired_by_a_button_and_survive_a_reload_in_that_tab_alone(dashboard):
    truth = {("a", "->", "b"), ("b", "->", "c")}
    page = dashboard.open("Discover").page
    upload(dashboard, "sites.csv", chain_in_sites().to_csv(index=False, sep=";"))
    unfold(dashboard, "How the file is read")
    choose(dashboard, "Delimiter", "Semicolon")
    set_role(dashboard, "site", "left out")
    find_graph(dashboard)
    assert dashboard.edges(GRAPH) != truth
    press(dashboard, "Treat 'site' as groups")
    expect(page.get_by_role("button", name="Undo")).to_be_visible()
    wait_for_confidence(dashboard)
    assert dashboard.edges(GRAPH) == truth

    dashboard.go_to("Compare")
    page.reload()
    dashboard.go_to("Discover")
    page.reload()
    expect(page.locator(".st-key-reading")).to_contain_text("a raises b")
    expect(dashboard.graph(GRAPH).locator(".legend")).to_be_in_viewport()
    assert dashboard.edges(GRAPH) == truth
    assert page.get_by_text("Out of date").count() == 0
    unfold(dashboard, "File, columns and settings")
    unfold(dashboard, "How the file is read")
    expect(page.get_by_role("combobox", name="Delimiter")).to_have_value("Semicolon")

    page.locator(".st-key-done").get_by_role("button", name="Keep only some rows").click()
    page.get_by_role("spinbutton", name="To", exact=True).fill("900")
    page.keyboard.press("Enter")
    expect(page.get_by_text("That keeps 900 of 1,200 rows.")).to_be_visible()
    press(dashboard, "Apply")
    expect(page.locator(".st-key-beside-graph")).to_contain_text("900 rows")
    expect(page.locator(".st-key-heading")).to_be_in_viewport()

    other_tab = dashboard.context.new_page()
    other_tab.goto(page.url)
    expect(other_tab.locator(".st-key-reading")).to_contain_text("Rainfall")
    other_tab.close()
    press(dashboard, "Forget my data")
    page.reload()
    expect(page.locator(".st-key-reading")).to_contain_text("Rainfall")


def test_a_grouped_trial_takes_one_answer_and_shows_its_effect_on_the_first_screen(dashboard):
    random, clinic = np.random.default_rng(0), np.repeat(np.arange(24), 25)
    arm, age = random.choice(["placebo", "exercise"], 600), random.gamma(9, 5, 600).round()
    noise = random.normal(0, 3, 24)[clinic] + 3 * random.exponential(size=600)
    table = pd.DataFrame({"patient_id": range(600), "clinic": clinic, "age": age, "arm": arm})
    table["fitness"] = (30 + 4 * (arm == "exercise") - 0.1 * age + noise).round(1)
    page = dashboard.open("Discover").page
    page.set_viewport_size({"width": 1366, "height": 768})
    upload(dashboard, "trial.csv", table.to_csv(index=False))
    expect(page.get_by_label("Role of clinic")).to_have_value("groups")
    expect(page.get_by_label("Role of patient_id")).to_have_value("left out")
    expect(page.get_by_text("Was it set at random, or by design?")).to_be_in_viewport()
    press(dashboard, "Yes: arm is assigned")
    expect(page.get_by_label("Role of arm")).to_have_value("assigned")
    find_graph(dashboard)

    assert dashboard.edges(GRAPH) == {("arm", "->", "fitness"), ("age", "->", "fitness")}
    said = page.locator(".st-key-assigned")
    expect(said).to_be_in_viewport(ratio=1)
    found = re.search(
        r"placebo.* to .*exercise.* raises fitness by .*interval (\S+) to (\S+)\)", said.inner_text()
    )
    assert 3 < float(found[1]) < 4 < float(found[2]) < 5


def test_the_ecology_file_needs_no_repair(dashboard):
    page = dashboard.open("Discover").page
    upload(dashboard, "grace_plot_level.csv", real_data("grace_plot_level.csv").read_bytes())
    expect(page.get_by_text("10 variables · 1 as groups · 8 left out")).to_be_visible()
    expect(page.get_by_role("button", name="Find the graph")).to_be_enabled()
    expect(page.locator(".st-key-cautions")).to_contain_text("None so far")


def test_the_ecology_file_gives_3_directed_and_21_bidirected_edges(dashboard):
    table = pd.read_csv(real_data("grace_plot_level.csv"))
    # BANG takes the columns in the file's order.
    content = table[list(dict.fromkeys([*GRACE_COLUMNS, *table]))].to_csv(index=False)
    page = dashboard.open("Discover").page
    upload(dashboard, "grace_plot_level.csv", content)
    set_role(dashboard, "psitecode", "left out")
    page.get_by_role("button", name="Leave all out").click()
    expect(page.get_by_text("0 variables")).to_be_visible()
    # With no pause between the edits, so that some arrive while the page is running.
    for name in GRACE_COLUMNS:
        page.get_by_label(f"Role of {name}", exact=True).select_option("variable")
    expect(page.get_by_text("8 variables · 11 left out")).to_be_visible()
    dashboard.settle()
    unfold(dashboard, "Settings")
    choose(dashboard, "Highest moment K", "4")
    choose(dashboard, "Order of testing", "As the columns are listed")
    page.get_by_text("Refine BANG's graph").click()
    dashboard.settle()
    page.get_by_role("button", name="Find the graph").click()

    wait_for_confidence(dashboard)
    page.get_by_text("Hidden nodes", exact=True).click()
    dashboard.settle()
    page.get_by_role("tab", name="BANG alone").click()
    expect(page.get_by_text("1,126 rows · empirical likelihood, K = 4 · level 0.01")).to_be_visible()
    assert Counter(kind for _, kind, _ in dashboard.edges(GRAPH)) == {"->": 3, "<->": 21}


def test_the_graph_can_be_dragged_zoomed_and_used_by_keyboard(dashboard):
    page = dashboard.open("Discover").page
    before = dashboard.nodes(GRAPH)
    wait_for_confidence(dashboard)
    choose(dashboard, "Focus on a variable", "Grazing")
    assert dashboard.edges(GRAPH) == {("Grazing", "->", "Plant biomass")}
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
    expect(page.get_by_text("No direct link was found between Grazing and Rainfall")).to_be_visible()
