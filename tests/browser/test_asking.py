import html

from playwright.sync_api import expect

from tests.browser.discover_page import GRAPH, download, find_graph, press, upload
from tests.discovery.asking.cases import bell_shaped


def analyse(dashboard, frame):
    upload(dashboard.open("Discover"), "field.csv", frame.to_csv(index=False))
    find_graph(dashboard)
    return dashboard.page


def test_three_answers_one_undone_and_a_reload_leave_two_in_the_report(dashboard):
    page = analyse(dashboard, bell_shaped())
    places, answers = dashboard.nodes(GRAPH), []
    for count in (1, 2, 3):
        button = page.locator(".st-key-ask-answers-discover button").first
        cause, effect = button.inner_text().strip().split(" → ")
        answers.append((cause, effect))
        button.click()
        expect(page.get_by_role("button", name=f"Your answers ({count})")).to_be_visible()
        dashboard.settle()
        edge = dashboard.graph(GRAPH).locator(f'.edge[data-source="{cause}"][data-target="{effect}"]')
        expect(edge).to_contain_text("direction from you")
        assert dashboard.nodes(GRAPH) == places
        assert count > 1 or "lit" in edge.get_attribute("class").split()

    press(dashboard, "Your answers")
    page.locator(".st-key-ask-list-discover").get_by_role("button", name="Undo").nth(1).click()
    expect(page.get_by_role("button", name="Your answers (2)")).to_be_visible()
    dashboard.settle()
    page.reload()
    expect(page.get_by_role("button", name="Your answers (2)")).to_be_visible()
    dashboard.settle()

    report = html.unescape(download(dashboard, "Report (HTML)"))
    for place, (cause, effect) in enumerate(answers):
        assert (f"You said that {effect} cannot directly change {cause}." in report) == (place != 1)
        assert (f'--forbid "{effect},{cause}"' in report) == (place != 1)


def test_a_suggested_order_is_changed_by_mouse_and_keyboard_and_counts_only_once_it_is_used(dashboard):
    names = ["age", "bp_baseline", "bp_week20", "<i>stroke</i>"]
    page = analyse(dashboard, bell_shaped().iloc[:, :4].set_axis(names, axis=1))
    press(dashboard, "The names suggest an order")
    board = page.locator(".board")
    expect(board.get_by_role("group", name="2 Later").locator(".chip")).to_have_text(["bp_week20"])
    board.get_by_role("button", name="age", exact=True).drag_to(board.get_by_role("group", name="1 Earlier"))
    board.get_by_role("button", name=names[3]).focus()
    for key in ("2", "ArrowDown"):
        board.get_by_role("button", name=names[3]).press(key)
    expect(dashboard.graph(GRAPH)).not_to_contain_text("†")

    press(dashboard, "Use this order")
    expect(dashboard.graph(GRAPH)).to_contain_text("†")
    dashboard.settle()
    report = html.unescape(download(dashboard, "Report (HTML)"))
    assert "in this order: age and bp_baseline; then bp_week20; then <i>stroke</i>." in report
