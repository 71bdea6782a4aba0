from contextlib import ExitStack

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.harness import CHROMIUM_FLAGS, TIMEOUT_SECONDS, Dashboard, serve
from tests.support import program


@pytest.fixture(scope="session")
def context(tmp_path_factory):
    """One profile on disk for all tests: a tab then finds Streamlit's scripts already compiled."""
    chromium = program("chromium")
    with sync_playwright() as playwright:
        profile = playwright.chromium.launch_persistent_context(
            tmp_path_factory.mktemp("profile"), executable_path=chromium, args=CHROMIUM_FLAGS
        )
        profile.set_default_timeout(TIMEOUT_SECONDS * 1000)
        yield profile
        profile.close()


@pytest.fixture(scope="session")
def server(context):
    with serve() as running:
        yield running


@pytest.fixture
def new_server():
    """Starts servers of the test's own, with the arguments of `serve`."""
    with ExitStack() as servers:
        yield lambda *arguments: servers.enter_context(serve(*arguments))


@pytest.fixture
def new_dashboard(context, new_server, request):
    """Opens sessions, and fails the test if one logged an error or called another host.

    Depending on `new_server` makes the sessions close before their servers do.
    """
    sessions = []

    def open_session(server=None):
        sessions.append(Dashboard(context, server or request.getfixturevalue("server")))
        return sessions[-1]

    yield open_session
    for session in sessions:
        session.page.close()
    assert [problem for session in sessions for problem in session.problems] == []


@pytest.fixture
def dashboard(new_dashboard):
    return new_dashboard()
