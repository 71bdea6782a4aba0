"""The opening lesson, from its first screen to the first of BANG's own."""

from playwright.sync_api import expect

from bang_core.teaching.lessons.opening import screens
from bang_core.teaching.markup import emphasised

SLIDES = ("subtract", "sweep", "round")


def expect_found(page, screen):
    expect(page.locator(".opening h2")).to_have_text(screen.title)
    expect(page.locator(".finding")).to_have_text(emphasised(screen.finding).striptags())
    assert page.viewport_size == {"width": 1280, "height": 720}
    for part in (page.get_by_test_id("stMain"), page.locator(".words")):
        assert part.evaluate(
            "part => part.scrollHeight <= part.clientHeight && part.scrollWidth <= part.clientWidth"
        )
    assert page.locator(".forward").evaluate("button => button.getBoundingClientRect().bottom") <= 720


def dots(page):
    return page.locator(".cloud .dots").first.get_attribute("d")


def test_a_newcomer_completes_it_by_mouse(dashboard):
    page = dashboard.open("Step_through").page
    for screen in screens():
        expect(page.locator(".opening h2")).to_have_text(screen.title)
        if screen.task != "leave":
            expect(page.locator(".finding")).to_be_empty()
        if screen.task in SLIDES:
            box = page.get_by_label(screen.prompt).bounding_box()
            page.mouse.move(box["x"] + 14, box["y"] + box["height"] / 2)
            page.mouse.down()
            page.mouse.move(box["x"] + box["width"], box["y"] + box["height"] / 2, steps=3)
            page.mouse.up()
        elif screen.task == "choose":
            page.get_by_role("button", name="A causes B").click()
            expect(page.locator(".finding")).to_have_text(screen.prompt)
            page.get_by_role("button", name="B causes A").click()
        elif screen.task != "leave":
            page.get_by_role("button", name=screen.prompt).click()
            assert page.locator(".opening").get_attribute("data-moving") == "true"
        expect_found(page, screen)
        page.locator(".forward").click()
    expect(page.locator(".counter")).to_have_text("Introduction")
    assert page.url.endswith("?lesson=direction")


def test_it_is_completed_by_keyboard_and_nothing_moves_for_a_reader_who_asks(dashboard):
    dashboard.page.emulate_media(reduced_motion="reduce")
    page = dashboard.open("Step_through?view=start&screen=2").page
    tilted = dots(page)
    page.get_by_label("Slide until").focus()
    page.keyboard.press("ArrowRight")
    assert dots(page) != tilted
    expect(page.locator(".finding")).to_be_empty()
    page.keyboard.press("PageUp")
    for number, screen in enumerate(screens(), 1):
        assert page.url.endswith(f"?view=start&screen={number}")
        if screen.task != "leave":
            page.keyboard.press("PageDown")
        assert page.locator(".opening").evaluate(
            "root => root.dataset.moving === 'false' && !root.getAnimations({subtree: true}).length"
        )
        expect_found(page, screen)
        page.keyboard.press("ArrowRight")
    expect(page.locator(".counter")).to_have_text("Introduction")
