from playwright.sync_api import expect

from tests.browser.discover_page import press, upload
from tests.tables.reading.sample import CLEAN


def holding(dashboard):
    upload(dashboard.open("Discover"), "plots.csv", CLEAN.to_csv(index=False))
    expect(forget_button(dashboard)).to_be_visible()
    return dashboard


def forget_button(dashboard):
    return dashboard.page.get_by_role("button", name="Forget my data")


def ticket_of(dashboard):
    return dashboard.page.evaluate("sessionStorage.getItem('bang-ticket')")


def opened_with(ticket, dashboard):
    """As when a browser duplicates a tab, which copies its session storage."""
    dashboard.page.goto(f"{dashboard.server.url}/_stcore/health")
    dashboard.page.evaluate("ticket => sessionStorage.setItem('bang-ticket', ticket)", ticket)
    return dashboard.open("Discover")


def test_a_duplicated_tab_forgets_too(new_dashboard):
    first = holding(new_dashboard())
    second, deaf = (opened_with(ticket_of(first), new_dashboard()) for _ in range(2))
    expect(forget_button(deaf)).to_be_visible()
    ticket = ticket_of(first)
    deaf.page.evaluate("window.bangTabs.close()")

    press(second, "Forget my data")
    deaf.page.get_by_role("radio", name="Saved result").click()
    for tab in (first, deaf):
        expect(tab.page.locator(".st-key-reading")).to_contain_text("Rainfall")
        assert forget_button(tab).count() == 0
    expect(opened_with(ticket, second).page.get_by_text("is no longer held")).to_be_visible()
