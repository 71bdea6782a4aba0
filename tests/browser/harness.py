"""A real server and a real browser, for tests that use the dashboard as a person does."""

import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import expect

BANG = Path(sys.executable).with_name("bang")
TIMEOUT_SECONDS = 90
CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    # No other host can be reached. Playwright's routes would do this too, but they switch the cache off.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
# Opened at /Page, Streamlit's own client first asks whether /Page is the server's root, and gets a 404.
BASE_PATH_PROBE = re.compile(r"\d/\w+/_stcore/(health|host-config)$")

expect.set_options(timeout=TIMEOUT_SECONDS * 1000)


@dataclass(frozen=True)
class Server:
    url: str
    pid: int


@contextmanager
def serve(env=None, bang=BANG):
    """Run `bang app` on a free port. `env` changes the environment; a value of None removes a variable."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [bang, "app", f"--port={port}", "--no-browser"]
    variables = {
        name: str(value) for name, value in {**os.environ, **(env or {})}.items() if value is not None
    }
    with tempfile.TemporaryDirectory() as folder:
        process = subprocess.Popen(command, env=variables, cwd=folder, stdout=subprocess.DEVNULL)
        try:
            _wait_until_listening(process, port)
            yield Server(f"http://127.0.0.1:{port}", process.pid)
        finally:
            process.kill()
            process.wait()


def _wait_until_listening(process, port):
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)
    raise RuntimeError("The dashboard did not start.")


def edges_of(graph):
    """As `Dashboard.edges` gives them."""
    arcs = {(min(pair), "<->", max(pair)) for pair in graph.bidirected}
    return arcs | {(source, "->", target) for source, target in graph.directed}


class Dashboard:
    """One tab, and so one session. `problems` gathers console errors and requests to other hosts."""

    def __init__(self, context, server):
        self.server = server
        self.problems = []
        self.context = context
        self.page = context.new_page()
        self.page.on("request", self._note_other_host)
        self.page.on("console", self._note_console_error)
        self.page.on("pageerror", lambda error: self.problems.append(f"page error: {error}"))

    def open(self, path=""):
        """Load a page by its URL, which starts a new session."""
        self.page.goto(f"{self.server.url}/{path}")
        self.page.locator(".st-key-navigation, .stException").first.wait_for()
        self.settle()
        return self

    def go_to(self, label):
        """Follow the navigation bar, which keeps the session."""
        self.page.locator(".st-key-navigation").get_by_role("link", name=label).click()
        self.settle()

    def settle(self):
        """Wait until no script has run for a moment, and check that none raised."""
        self.page.evaluate("window.lastBusy = performance.now()")
        self.page.wait_for_function(
            """() => {
                const idle = document.querySelector('[data-test-script-state="notRunning"]');
                if (!idle || document.querySelector('[data-testid="stSkeleton"]')) {
                    window.lastBusy = performance.now();
                }
                return performance.now() - window.lastBusy > 350;
            }""",
            polling=40,
        )
        shown = self.page.get_by_test_id("stException").all_inner_texts()
        assert not shown, shown

    def graph(self, key):
        """The graph view that has this key, once it is drawn."""
        view = self.page.locator(f'.graph-view[data-key="{key}"]')
        view.wait_for()
        return view

    def nodes(self, key):
        """The position of each node, by name."""
        rows = self._attributes(key, ".node", ["name", "x", "y"])
        return {name: (float(x), float(y)) for name, x, y in rows}

    def edges(self, key):
        """The edges drawn, as (source, "->", target) or, with sorted ends, (a, "<->", b)."""
        rows = self._attributes(key, ".edge", ["source", "kind", "target"])
        return {(a, kind, b) if kind == "->" else (min(a, b), kind, max(a, b)) for a, kind, b in rows}

    def node(self, key, name):
        return self.graph(key).locator(".node").nth(list(self.nodes(key)).index(name))

    def click_edge(self, key, first, second):
        """Click with the mouse on a stretch of the edge that nothing covers."""
        ends = [set(row) for row in self._attributes(key, ".edge", ["source", "target"])]
        edge = self.graph(key).locator(".edge").nth(ends.index({first, second}))
        edge.scroll_into_view_if_needed()
        x, y = edge.evaluate(
            """edge => {
                const line = edge.querySelector('.line');
                return [0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8]
                    .map(share => line.getPointAtLength(share * line.getTotalLength()))
                    .map(point => point.matrixTransform(line.getScreenCTM()))
                    .map(point => [point.x, point.y])
                    .find(([x, y]) => edge.contains(edge.getRootNode().elementFromPoint(x, y)));
            }"""
        )
        self.page.mouse.click(x, y)
        self.settle()

    def _attributes(self, key, selector, names):
        script = "(items, names) => items.map(item => names.map(name => item.dataset[name]))"
        return self.graph(key).locator(selector).evaluate_all(script, names)

    def _note_other_host(self, request):
        parts = urlsplit(request.url)
        if parts.scheme in ("http", "https") and parts.netloc != urlsplit(self.server.url).netloc:
            self.problems.append(f"request to another host: {request.url}")

    def _note_console_error(self, message):
        if message.type == "error" and not BASE_PATH_PROBE.search(message.location.get("url", "")):
            self.problems.append(f"console error: {message.text} ({message.location.get('url')})")
