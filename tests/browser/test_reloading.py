"""A reload, or a link in another tab, finds everything as it was."""

import re

from playwright.sync_api import expect

from bang_core.teaching.exercises.exercise import Attempt, problem, solution
from tests.browser.discover_page import GRAPH, choose, find_graph, press, upload
from tests.browser.harness import CHROMIUM_FLAGS, Dashboard
from tests.support import program
from tests.validation.cases import chain_in_sites

DRAWN = {("<b>rain", "->", "grass"), ("grass", "->", "hares"), ("<b>rain", "<->", "hares")}


def write(dashboard, text):
    dashboard.page.get_by_label("DAGitty text").fill(text)
    dashboard.page.keyboard.press("Control+Enter")
    dashboard.settle()


def draw(dashboard):
    press(dashboard, "DAGitty", "tab")
    write(dashboard, 'dag { "<b>rain" -> grass -> hares; "<b>rain" <-> hares }')


def reload(dashboard):
    dashboard.page.reload()
    dashboard.page.locator(".st-key-navigation").wait_for()
    dashboard.settle()


def test_a_drawn_step_opens_from_its_link_in_a_fresh_browser(dashboard, context):
    page = dashboard.open("Draw").page
    draw(dashboard)
    press(dashboard, "Step through")
    for _ in range(3):
        page.get_by_role("button", name="Next", exact=True).click()
        dashboard.settle()
    press(dashboard, "Mathematics", "radio")

    def seen(board):
        expect(board.page.locator(".maths")).to_be_visible()
        return board.edges("step"), *(
            board.page.locator(x).inner_text() for x in (".counter", ".narration", ".maths")
        )

    before = seen(dashboard)
    page.get_by_test_id("stPopoverButton").filter(has_text="Link").click()
    expect(page.get_by_text("Uploaded data never goes into a link.")).to_be_visible()
    link = page.get_by_label("Address").input_value()
    reload(dashboard)
    assert seen(dashboard) == before

    with context.browser.browser_type.launch(
        executable_path=program("chromium"), args=CHROMIUM_FLAGS
    ) as browser:
        student = Dashboard(browser, dashboard.server).open(link.removeprefix(f"{dashboard.server.url}/"))
        assert seen(student) == before


def test_a_lesson_that_replaces_the_drawing_can_be_undone(dashboard):
    dashboard.open("Draw")
    draw(dashboard)
    dashboard.open("Step_through?lesson=bow&step=999")
    press(dashboard, "Change this model in Draw")
    assert dashboard.edges("canvas") != DRAWN
    press(dashboard, "Undo")
    assert dashboard.edges("canvas") == DRAWN


def test_an_exercise_keeps_its_moves(dashboard):
    page = dashboard.open("Step_through?view=exercise&level=1&problem=1").page
    move = solution(Attempt(problem(1, 1))).turns[0].move
    for group, choice in (("target", move.target), ("others", *move.others)):
        page.locator(f"[class*=st-key-{group}]").get_by_text(choice, exact=True).click()
        dashboard.settle()
    press(dashboard, "Independent: it passes")
    edges = dashboard.edges("attempt-small")
    assert (*move.others, "->", move.target) in edges
    reload(dashboard)
    assert dashboard.edges("attempt-small") == edges
    expect(page.locator(".callout")).to_contain_text("As you predicted")


def test_every_page_is_filled_in_and_reloaded(dashboard):
    page = dashboard.open("Discover").page

    def survives(*keys):
        def seen():
            dashboard.settle()
            texts = filter(None, page.get_by_test_id("stMarkdown").all_inner_texts())
            return [dashboard.edges(key) for key in keys], *texts

        before = seen()
        reload(dashboard)
        expect(page.get_by_role("progressbar")).to_have_count(0)
        assert seen() == before

    upload(dashboard, "sites.csv", chain_in_sites().to_csv(index=False))
    find_graph(dashboard)
    choose(dashboard, "Links to show", "90% or more")
    survives(GRAPH)
    expect(page.get_by_role("combobox", name="Links to show")).to_have_value("90% or more")

    dashboard.go_to("Test my graph")
    write(dashboard, "b ~ a\nc ~ a")
    expect(page.get_by_text("The data contradict").first).to_be_visible()
    survives("canvas")

    dashboard.go_to("Compare")
    file = {"name": "mine.txt", "mimeType": "text/plain", "buffer": b"dag { a -> b; b <-> c }"}
    page.locator("input[type=file]").set_input_files(file)
    expect(page.get_by_text("mine.txt (the reference)")).to_be_visible()
    survives("compare-estimate", "compare-truth")

    dashboard.go_to("Draw")
    draw(dashboard)
    survives("canvas")

    dashboard.go_to("Step through")
    page.get_by_role("button", name="Next", exact=True).click()
    survives("step")

    dashboard.open("Study?view=planner")
    page.get_by_role("spinbutton", name="Repetitions").fill("1")
    page.keyboard.press("Enter")
    dashboard.settle()
    page.get_by_test_id("stMain").get_by_role("button", name=re.compile("Run$")).click()
    expect(page.get_by_text("Each edge is marked")).to_be_visible()
    expect(page.get_by_role("button", name="Cancel")).to_have_count(0)
    survives()

    dashboard.go_to("Ecology")
    press(dashboard, "Published", "radio")
    survives("ecology-found")

    dashboard.go_to("Light tunnel")
    page.locator(".st-key-tunnel-hidden").get_by_text("blue").click()
    expect(page.get_by_text("Without blue there should be")).to_be_visible()
    survives("tunnel-hidden-ours")
