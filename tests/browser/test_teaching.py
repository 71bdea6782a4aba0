import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from bang_core.teaching.exercises.exercise import Attempt, problem, solution
from bang_core.teaching.replay.run import lesson_replay

CANVAS, STEP = "canvas", "step"


def press(dashboard, label):
    dashboard.page.get_by_role("button", name=label, exact=True).click()
    dashboard.settle()


def expect_narration(page, text):
    """The list form waits for exactly one: during a rerun the old narration lingers beside the new."""
    expect(page.locator(".narration")).to_have_text([re.compile(re.escape(text))])


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(dashboard, name, to):
    """From a node of the canvas to another node, or to a point on the screen."""
    mouse = dashboard.page.mouse
    end = centre(dashboard.node(CANVAS, to)) if isinstance(to, str) else to
    mouse.move(*centre(dashboard.node(CANVAS, name)))
    mouse.down()
    mouse.move(*end, steps=3)
    mouse.up()
    dashboard.settle()


def places_on_screen(dashboard):
    outlines = dashboard.graph(STEP).locator(".node .outline").all()
    return [coordinate for outline in outlines for coordinate in centre(outline)]


def test_a_graph_drawn_with_the_mouse_is_simulated_and_found_again(dashboard):
    page = dashboard.open("Draw").page
    press(dashboard, "Clear")
    for x, y in [(200, 280), (420, 460), (640, 280), (640, 480)]:
        page.mouse.click(x, y)
    expect(dashboard.graph(CANVAS).locator(".node")).to_have_count(4)
    drag(dashboard, "X1", "X2")
    drag(dashboard, "X2", "X3")

    drag(dashboard, "X3", "X1")
    expect(page.locator(".refusal")).to_contain_text("cycle: X1 -> X2 -> X3 -> X1")
    assert dashboard.edges(CANVAS) == {("X1", "->", "X2"), ("X2", "->", "X3")}

    press(dashboard, "↔ Hidden cause")
    drag(dashboard, "X1", "X2")
    assert dashboard.edges("projection") == {("X1", "<->", "X2"), ("X2", "->", "X3")}
    press(dashboard, "Undo")
    drag(dashboard, "X1", "X3")

    page.mouse.click(*centre(dashboard.node(CANVAS, "X4")))
    page.keyboard.press("Delete")
    press(dashboard, "Move")
    height = dashboard.nodes(CANVAS)["X2"][1]
    drag(dashboard, "X2", (420, 400))
    assert dashboard.nodes(CANVAS)["X2"][1] < height - 40
    page.mouse.dblclick(*centre(dashboard.node(CANVAS, "X3")))
    page.keyboard.type("<b>yield</b>\n")
    dashboard.settle()

    drawn = {("X1", "->", "X2"), ("X2", "->", "<b>yield</b>"), ("<b>yield</b>", "<->", "X1")}
    assert dashboard.edges(CANVAS) == drawn
    page.get_by_role("tab", name="DAGitty").click()
    assert 'X2 -> "<b>yield</b>"' in page.get_by_label("DAGitty text").input_value()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download sample").click()
    sample = pd.read_csv(download.value.path())
    assert (list(sample), len(sample)) == (["X1", "X2", "<b>yield</b>"], 5000)

    page.get_by_role("button", name="Step through").click()
    expect(page.locator(".counter")).to_have_text("Start")
    dashboard.settle()
    assert {kind for _, kind, _ in dashboard.edges(STEP)} == {"<->"}
    places = places_on_screen(dashboard)
    while page.locator(".counter").inner_text() != "Result":
        press(dashboard, "Next")
        assert places_on_screen(dashboard) == pytest.approx(places, abs=0.01)
    assert dashboard.edges(STEP) == drawn
    expect_narration(page, "This is exactly the true graph.")
    expect(page.get_by_text("Drawing changed since this run")).to_have_count(0)

    dashboard.go_to("Draw")
    page.get_by_role("tab", name="DAGitty").click()
    page.get_by_label("DAGitty text").fill("dag { X1 -> X2 <-> Z }")
    page.keyboard.press("Control+Enter")
    expect(dashboard.graph(CANVAS).locator(".edge")).to_have_count(2)
    assert dashboard.edges(CANVAS) == {("X1", "->", "X2"), ("X2", "<->", "Z")}
    dashboard.go_to("Step through")
    expect(page.get_by_text("Drawing changed since this run")).to_be_visible()


def test_no_click_is_lost_or_misplaced_however_quickly_they_come(dashboard):
    page = dashboard.open("Draw").page
    nodes = dashboard.graph(CANVAS).locator(".node")
    for pause in (0, 20, 40, 60):
        press(dashboard, "Clear")
        expect(nodes).to_have_count(0)
        for place in range(8):
            page.mouse.click(120 + 80 * place, 250 + 100 * (place % 3))
            page.wait_for_timeout(pause)
        dashboard.settle()
        expect(nodes).to_have_count(8)
        assert centre(nodes.first) == pytest.approx((120, 250), abs=3)


def test_a_lesson_is_given_by_link_keys_and_play_and_fits_a_projector(dashboard):
    replay = lesson_replay("pruning")
    reveal = next(at for at, note in replay.notes.items() if note is replay.lesson.question.reveal)
    page = dashboard.open("Step_through?lesson=pruning").page
    counter, entries = page.locator(".counter"), page.evaluate("history.length")
    page.get_by_text("It draws the arrow, and removes it later").click()
    dashboard.settle()

    for _ in range(replay.stops.index(reveal)):
        page.keyboard.press("ArrowRight")
    expect(page.locator(".callout")).to_contain_text("You were right")
    expect(page.locator("li[aria-current]")).to_contain_text("remove that arrow")
    assert page.url.endswith(f"?lesson=pruning&step={reveal}")
    assert page.evaluate("history.length") == entries
    for part in page.locator(".graph-view, .transport, .panel").all():
        assert part.evaluate("part => part.getBoundingClientRect().top + part.scrollHeight") <= 720

    page.get_by_text("Every test").click()
    dashboard.settle()
    press(dashboard, "Back")
    expect(counter).to_contain_text(f"Step {reveal - 1} of")
    page.reload()
    expect_narration(page, "Is the arrow nutrients → snails needed? No")

    page.get_by_label("Seconds for each step").select_option("0.2")
    press(dashboard, "Play")
    expect_narration(page, "The result")
    page.get_by_role("button", name="Next lesson").click()
    expect_narration(page, "A bow and its projection")
    page.go_back()
    expect_narration(page, "The result")
    page.get_by_role("radio", name="Mathematics").click()
    expect(page.locator(".maths")).to_contain_text("Theorem 10")
    press(dashboard, "Search")
    expect(counter).to_have_text("Start")


def test_watching_a_run_opens_on_its_tour_with_every_step_a_click_away(dashboard):
    page = dashboard.open("Step_through?step=0").page
    expect(page.locator(".callout")).to_contain_text("A short tour")
    press(dashboard, "Next")
    press(dashboard, "Next")
    expect(page.locator(".callout").first).to_contain_text("Stop 2 of")
    assert "->" in {kind for _, kind, _ in dashboard.edges(STEP)}
    at = int(page.url.rpartition("=")[2])
    page.get_by_role("radio", name="Every test").click()
    dashboard.settle()
    press(dashboard, "Back")
    expect(page.locator(".counter")).to_contain_text(f"Step {at - 1} of")


def test_the_canvas_fits_each_drawing_and_keeps_it_through_a_reload(dashboard):
    page = dashboard.open("Draw").page

    def write(text):
        dashboard.settle()
        page.get_by_role("tab", name="DAGitty").click()
        page.get_by_label("DAGitty text").fill(text)
        page.keyboard.press("Control+Enter")
        dashboard.settle()

    def view():
        return [
            float(value) for value in page.get_by_label("Drawing canvas").get_attribute("viewBox").split()
        ]

    names = " ".join(f'"Mean annual temperature of plot number {n}";' for n in range(40))
    write(f"dag {{ {names} }}")
    wide = view()[2]
    page.get_by_role("combobox", name="Preset").click()
    page.get_by_role("option", name="Six variables with a bow").click()
    expect(dashboard.graph(CANVAS).locator(".node")).to_have_count(6)
    dashboard.settle()  # The canvas comes before the new text box has replaced the old.
    assert view()[2] < 1.25 * 740 < wide

    write('dag { "<b>rain</b>" -> grass <-> hares }')
    drawn = dashboard.nodes(CANVAS), dashboard.edges(CANVAS)
    page.reload()
    expect(dashboard.graph(CANVAS).locator(".node")).to_have_count(3)
    assert (dashboard.nodes(CANVAS), dashboard.edges(CANVAS)) == drawn


def test_a_strength_typed_in_the_table_reaches_the_canvas_and_can_be_undone(dashboard):
    page = dashboard.open("Draw").page
    labels = dashboard.graph(CANVAS).locator(".label")
    table = page.get_by_test_id("stDataFrame").first
    table.locator("[data-testid^=glide-cell]").first.wait_for(state="attached")
    box = table.bounding_box()
    page.mouse.click(box["x"] + box["width"] - 40, box["y"] + 52)
    table.locator("[data-testid^=glide-cell][aria-selected=true]").wait_for(state="attached")
    page.keyboard.press("Enter")
    editor = page.locator("input.gdg-input")
    editor.fill("0.33")
    dashboard.settle()
    editor.press("Enter")
    expect(labels).to_contain_text(["+0.33"])
    press(dashboard, "Undo")
    expect(labels).to_contain_text(["+0.80"])


def test_the_lab_answers_while_the_coefficient_is_dragged_to_the_true_value(dashboard):
    page = dashboard.open("Step_through?view=lab").page
    verdict, zeros = page.locator(".lab .callout"), page.locator(".chart output.good")
    slider, cloud = page.locator("#coefficient").bounding_box(), page.locator(".lab .dots")
    page.evaluate(
        """() => new MutationObserver(() => (window.reran = true))
            .observe(document.querySelector('[data-test-script-state]'), { attributes: true })"""
    )

    def point_of(value):
        return slider["x"] + 8 + (slider["width"] - 16) * (value + 0.4) / 2.4, slider["y"] + slider[
            "height"
        ] / 2

    dots = cloud.get_attribute("d")
    expect(zeros).to_have_count(0)
    page.mouse.move(*point_of(0.2))
    page.mouse.down()
    page.mouse.move(*point_of(0.8), steps=8)
    expect(page.locator(".lab .formula")).to_have_text("r = grass − 0.80 × rain")
    expect(zeros).to_have_count(3)
    expect(verdict).to_contain_text("the certificate holds")
    assert cloud.get_attribute("d") != dots
    page.mouse.up()

    page.get_by_label("Hidden cause").fill("0.5")
    expect(verdict).to_contain_text("never meet, so no coefficient passes: a hidden cause")
    # The regression slope. The paper's own moment must fail there too, as its lemma says.
    page.locator("#coefficient").fill("1.3")
    expect(zeros).to_have_count(1)
    expect(page.locator(".chart output").first).to_have_class("good")
    page.get_by_label("Hidden cause").fill("0")
    page.get_by_label("Try grass → rain").check()
    page.locator("#coefficient").fill("0.49")  # The regression slope, 0.8 / 1.64.
    expect(verdict).to_contain_text("Uncorrelated, but not independent. The three zeros never meet")
    page.get_by_label("Gaussian share").fill("1")
    expect(verdict).to_contain_text("although the arrow is reversed")
    assert page.evaluate("window.reran") is None


def test_an_exercise_is_finished_with_one_wrong_move_on_the_way(dashboard):
    page = dashboard.open("Step_through?view=exercise&level=1&problem=2").page
    turns = solution(Attempt(problem(1, 2))).turns

    def play(action, target, other):
        for group, choice in (("action", action.capitalize()), ("target", target), ("others", other)):
            page.locator(f"[class*=st-key-{group}]").get_by_text(choice, exact=True).click()
            dashboard.settle()
        press(dashboard, "Independent: it passes")

    truth = problem(1, 2).truth
    play("certify", *truth.directed[0])
    expect(page.locator(".callout")).to_contain_text("misconception: “a line that fits shows the direction”")
    press(dashboard, "Finish")
    expect(page.locator(".callout")).to_contain_text("Not yet")
    press(dashboard, "Hint")
    expect(page.locator(".callout")).to_contain_text(turns[0].move.target)
    for turn in turns:
        play(turn.move.action, turn.move.target, *turn.move.others)
        expect(page.locator(".callout")).to_contain_text("As you predicted")
    press(dashboard, "Finish")
    expect(page.locator(".callout")).to_contain_text(
        f"{len(turns) + 1} tests and predicted {len(turns)} rightly"
    )
    assert dashboard.edges("attempt-small") == {(u, "->", v) for u, v in truth.directed}


def test_a_lesson_goes_on_to_what_if_and_to_draw_with_its_errors_and_rows(dashboard):
    page = dashboard.open("Step_through?lesson=gaussian&step=99").page
    page.get_by_role("radio", name="What if").click()
    page.get_by_text("On 100 new samples").click()
    # The wrong direction is tried first, and fails only by chance, 1 time in 100.
    expect(page.locator(".why").first).to_contain_text(re.compile("Exactly right in [0-5] of 100"))
    dashboard.settle()
    page.get_by_role("radio", name="Steps").click()
    page.get_by_role("button", name="Change this model in Draw").click()
    expect(page.locator(".callout")).to_contain_text(["the errors are Gaussian"])
    expect(page.get_by_label("Rows")).to_have_value("2000")
