"""What a person does on the Discover page."""

from playwright.sync_api import expect

GRAPH = "discover"


def upload(dashboard, name, content, under="Your file"):
    page = dashboard.page
    page.get_by_role("radio", name=under).click()
    dashboard.settle()
    raw = content.encode() if isinstance(content, str) else content
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": raw}
    with page.expect_response(lambda response: "upload_file" in response.url):
        page.locator("input[type=file]").first.set_input_files(file)
    dashboard.settle()


def unfold(dashboard, title):
    summary = dashboard.page.locator("summary").filter(has=dashboard.page.get_by_text(title, exact=True))
    if summary.locator("..").get_attribute("open") is None:
        summary.click()
        dashboard.settle()


def choose(dashboard, label, option):
    box = dashboard.page.get_by_role("combobox", name=label)
    # Scroll first: a menu closes if the click itself has to move it out from under the bottom bar.
    box.evaluate("box => box.scrollIntoView({block: 'center'})")
    dashboard.settle()
    box.click()
    dashboard.page.get_by_role("option", name=option, exact=True).click()
    dashboard.settle()


def set_role(dashboard, name, role):
    dashboard.page.get_by_label(f"Role of {name}", exact=True).select_option(role)
    dashboard.settle()


def find_graph(dashboard):
    page = dashboard.page
    page.get_by_role("button", name="Find the graph").click()
    dashboard.graph(GRAPH)
    expect(page.get_by_text("Out of date")).to_have_count(0)
    wait_for_confidence(dashboard)


def wait_for_confidence(dashboard):
    expect(dashboard.page.locator(".st-key-reading")).not_to_contain_text("Not rated")
    dashboard.settle()


def press(dashboard, name, role="button"):
    dashboard.page.get_by_role(role, name=name).first.click()
    dashboard.settle()


def download(dashboard, label):
    """The text of one of the files under Download."""
    button = dashboard.page.get_by_role("button", name=label)
    if not button.is_visible():
        dashboard.page.get_by_test_id("stPopoverButton").filter(has_text="Download").click()
    with dashboard.page.expect_download() as started:
        button.click()
    return started.value.path().read_text(encoding="utf-8-sig")
