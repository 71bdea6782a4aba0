import pandas as pd
from playwright.sync_api import expect

from bang_core import compare
from bang_core.case_studies import ecology, tunnel
from bang_core.case_studies.recording import recorded_result, recorded_sites, recorded_tunnel
from bang_core.teaching.lessons.catalog import locate
from bang_core.ui.navigation import Page
from tests.browser.discover_page import choose, press
from tests.browser.harness import edges_of
from tests.support import real_data


def open_study(dashboard, path, graph_key):
    """Checks that the first screen holds our graph, and that the page has the question and its answer."""
    dashboard.page.set_viewport_size({"width": 1366, "height": 768})
    page = dashboard.open(path).page
    for title in ("Asked.", "Found.", "How sure."):
        line = page.locator(".st-key-case-summary p", has_text=title)
        expect(line).to_be_visible() if path == "Ecology" else expect(line).to_be_in_viewport(ratio=1)
    expect(dashboard.graph(graph_key)).to_be_in_viewport(ratio=0.9)
    expect(page.get_by_text("Our results were computed in advance")).to_be_in_viewport()
    return page


def counted_score(dashboard):
    """The pairs that agree, counted from the two pictures. The line under them must say the same."""
    found, model = dashboard.edges("ecology-found"), dashboard.edges("ecology-truth")
    right = 28 - len({frozenset(edge[::2]) for edge in found ^ model})
    score = dashboard.page.locator(".st-key-ecology-score")
    expect(score).to_contain_text(f"{right} of 28")
    expect(score).to_be_in_viewport(ratio=1)
    assert dashboard.nodes("ecology-found") == dashboard.nodes("ecology-truth")
    assert dashboard.graph("ecology-truth").locator(".label").all_text_contents().count("✓") == len(
        found & model
    )
    return right


def test_without_the_data_both_studies_are_complete(new_server, new_dashboard, tmp_path):
    dashboard = new_dashboard(new_server({"BANG_DATA_DIR": None, "BANG_CACHE_DIR": tmp_path}))
    page = open_study(dashboard, "Ecology", "ecology-found")
    expect(page.get_by_role("button", name="Download the data")).to_be_visible()
    assert dashboard.edges("ecology-truth") == edges_of(ecology.STUDY.truth)
    graphs = {
        "Ours": recorded_sites().ours.graph,
        "Published": ecology.published_graph(),
        "Converged BANG": recorded_result().bang_graph,
    }
    for name, graph in graphs.items():
        press(dashboard, name, "radio")
        assert dashboard.edges("ecology-found") == edges_of(graph)
        assert counted_score(dashboard) == compare(graph, ecology.STUDY.truth).pairs_right
    expect(page.get_by_text("As a path analysis").locator("..")).to_contain_text("Fisher's C")
    expect(page.get_by_text("on 16 of 28 pairs, and guessing")).to_contain_text("0.00029")
    dashboard.click_edge("ecology-found", "SiteBiomass", "PlotBiomass")
    press(dashboard, "settled it")
    expect(
        page.get_by_text("settled SiteBiomass and PlotBiomass").or_(page.locator(".narration"))
    ).to_be_visible()
    page.keyboard.press("Escape")
    press(dashboard, "Watch BANG on these data")
    step = locate(ecology.PARTING, recorded_result().trace) + 1
    expect(page.locator(".counter")).to_contain_text(f"Step {step} of")

    study = recorded_tunnel()
    open_study(dashboard, "Light_tunnel", "tunnel-ours")
    expect(page.get_by_text("developed with these data in view")).to_be_in_viewport()
    expect(page.get_by_role("link", name="CC BY 4.0")).to_be_visible()
    expect(page.get_by_role("img", name="The light tunnel")).to_be_visible()
    assert dashboard.edges("tunnel-ours") == edges_of(study.ours.graph)
    assert dashboard.edges("tunnel-truth") == edges_of(tunnel.STUDY.truth)
    page.locator(".st-key-tunnel-hidden").get_by_text("red", exact=True).click()
    dashboard.settle()
    assert len(dashboard.nodes("tunnel-hidden-ours").keys() - {*tunnel.STUDY.variables}) == 1
    assert "<->" not in {kind for _, kind, _ in dashboard.edges("tunnel-hidden-ours")}
    page.get_by_text("Draw a clique of arcs as one hidden node").click()
    dashboard.settle()
    page.locator(".st-key-tunnel-hidden").get_by_text("red", exact=True).click()
    dashboard.settle()
    places = dashboard.nodes("tunnel-hidden-ours")
    page.locator(".st-key-tunnel-hidden").get_by_text("blue").click()
    expect(page.get_by_text("Without blue there should be 21 arcs")).to_be_visible()
    dashboard.settle()
    hiding = study.trials.hidings[tunnel.HIDINGS.index(("blue",))]
    assert dashboard.edges("tunnel-hidden-ours") == edges_of(hiding.graph)
    assert dashboard.nodes("tunnel-hidden-ours") == places

    page.set_viewport_size({"width": 420, "height": 800})
    links = page.locator(".st-key-navigation").get_by_role("link").all()
    assert len(links) == len(Page)
    for link in links:
        expect(link).to_be_in_viewport(ratio=1)

    page.set_viewport_size({"width": 1366, "height": 768})
    altered = tmp_path / "altered.csv"
    pd.read_csv(real_data(tunnel.STUDY.download.name), nrows=9000).to_csv(altered, index=False)
    page.get_by_role("button", name="Offline?").click()
    page.locator("input[type=file]").set_input_files(altered)
    expect(page.get_by_text("is not the published one")).to_be_visible()
    expect(page.get_by_text("Our results were computed in advance")).to_be_visible()
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("Cancelled.")).to_be_visible()


def test_with_the_data_the_ecology_runs_live_and_travels_to_other_pages(dashboard):
    real_data(ecology.STUDY.download.name)
    page = open_study(dashboard, "Ecology", "ecology-found")
    expect(page.locator(".js-plotly-plot")).to_have_count(2)
    page.get_by_role("button", name="Repeat it live").click()
    expect(page.get_by_text("computed just now")).to_be_visible()
    dashboard.settle()
    assert dashboard.edges("ecology-found") == edges_of(recorded_sites().ours.graph)

    places, before = dashboard.nodes("ecology-found"), dashboard.edges("ecology-found")
    counted_score(dashboard)
    for count in (1, 2):
        page.locator('[class*="st-key-ask-answer"]').get_by_role("button", name="Neither").click()
        expect(page.get_by_role("button", name=f"Your answers ({count})")).to_be_visible()
        dashboard.settle()
    assert dashboard.nodes("ecology-found") == places
    assert dashboard.edges("ecology-found") != before
    counted_score(dashboard)
    expect(page.get_by_text("Our graph").first.locator("..")).not_to_contain_text("data alone")

    page.get_by_role("tab", name="Other settings").click()
    expect(page.get_by_text("(the paper's settings)")).to_be_visible()
    dashboard.settle()
    assert dashboard.edges("ecology-BANG alone") == edges_of(recorded_result().bang_graph)
    page.get_by_role("button", name="Change the test").click()
    choose(dashboard, "Highest moment K", "3")
    expect(page.get_by_text("K = 3 · level 0.01")).to_be_visible()
    page.keyboard.press("Escape")
    dashboard.settle()
    assert dashboard.edges("ecology-BANG alone") != edges_of(recorded_result().bang_graph)

    page.get_by_role("button", name="Step through this run").click()
    expect(page.get_by_role("combobox", name="Lesson or run")).to_have_value(
        f"Your run: {ecology.STUDY.title}"
    )
    dashboard.go_to("Ecology")
    page.get_by_role("button", name="Edit their model").click()
    page.wait_for_url("**/Draw")
    expect(page.locator('.node[data-name="PlotSoilSuit"]').first).to_be_visible()


def test_with_the_data_the_tunnel_can_be_repeated_and_travels_to_discover(dashboard):
    real_data(tunnel.STUDY.download.name)
    page = open_study(dashboard, "Light_tunnel", "tunnel-ours")
    page.get_by_role("button", name="Repeat it live").click()
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("Cancelled.")).to_be_visible()
    page.get_by_role("button", name="Open on Discover").click()
    right = compare(recorded_tunnel().ours.graph, tunnel.STUDY.truth).pairs_right
    expect(page.get_by_text(f"{right} of 190 pairs agree")).to_be_visible()
