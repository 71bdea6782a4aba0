from playwright.sync_api import expect

from bang_core import compare
from bang_core.case_studies.ecology import STUDY, published_graph
from bang_core.case_studies.recording import recorded_result
from tests.browser.discover_page import choose
from tests.support import real_data


def edges_of(graph):
    arcs = {(min(pair), "<->", max(pair)) for pair in graph.bidirected}
    return arcs | {(source, "->", target) for source, target in graph.directed}


def show(dashboard, name, graph):
    dashboard.page.get_by_role("radio", name=name, exact=True).click()
    headline = f"{compare(graph, STUDY.truth).pairs_right} of 28 pairs right"
    expect(dashboard.page.get_by_text(headline)).to_be_visible()
    dashboard.settle()
    expect(dashboard.page.get_by_text(headline)).to_be_in_viewport(ratio=0.9)
    assert dashboard.edges("ecology-estimate") == edges_of(graph)


def test_without_the_data_the_page_is_complete_and_an_upload_makes_it_live(
    new_server, new_dashboard, tmp_path
):
    server = new_server({"BANG_DATA_DIR": None, "BANG_CACHE_DIR": tmp_path})
    dashboard = new_dashboard(server).open("Ecology")
    page = dashboard.page
    expect(page.get_by_role("button", name="Download the data")).to_be_visible()
    expect(page.get_by_text("Our run, recorded")).to_be_visible()
    expect(page.get_by_text("16 of 28 pairs right")).to_be_visible()
    expect(page.get_by_text("would get 11").first).to_contain_text("0.00029")
    assert dashboard.edges("ecology-estimate") == edges_of(published_graph())
    assert dashboard.edges("ecology-truth") == edges_of(STUDY.truth)
    show(dashboard, "Our BANG, refined", recorded_result().graph)
    show(dashboard, "Our BANG", recorded_result().bang_graph)
    dashboard.click_edge("ecology-estimate", "SiteBiomass", "PlotBiomass")
    expect(page.get_by_text("settled SiteBiomass and PlotBiomass")).to_be_visible()

    page.get_by_role("button", name="Offline?").click()
    page.locator("input[type=file]").set_input_files(real_data(STUDY.download.name))
    expect(page.get_by_text("Our run, live")).to_be_visible()


def test_with_the_data_the_run_is_live_and_travels_to_other_pages(dashboard):
    real_data(STUDY.download.name)
    page = dashboard.open("Ecology").page
    expect(page.get_by_text("Our run, live")).to_be_visible()
    show(dashboard, "Our BANG", recorded_result().bang_graph)
    places = dashboard.nodes("ecology-estimate")

    page.get_by_role("button", name="Change the test").click()
    choose(dashboard, "Highest moment K", "3")
    expect(page.get_by_text("K = 3 · level 0.01")).to_be_visible()
    page.keyboard.press("Escape")
    dashboard.settle()
    assert dashboard.edges("ecology-estimate") != edges_of(recorded_result().bang_graph)
    assert dashboard.nodes("ecology-estimate") == places

    page.get_by_role("tab", name="The question and the data").click()
    expect(page.locator(".js-plotly-plot")).to_have_count(2)

    page.get_by_role("button", name="Step through").click()
    expect(page.get_by_role("combobox", name="Lesson or run")).to_have_value(f"Your run: {STUDY.title}")
    dashboard.go_to("Ecology")
    expect(page.get_by_text("K = 3 · level 0.01")).to_be_visible()
    page.get_by_role("button", name="Edit the reference").click()
    page.wait_for_url("**/Draw")
    expect(page.locator('.node[data-name="PlotSoilSuit"]').first).to_be_visible()
