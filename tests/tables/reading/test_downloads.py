import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from bang_core import InputError
from bang_core.tables.reading.downloads import GRACE, SACHS, Download, fetch, local_copy
from tests.support import real_data

CONTENT = b"a,b\n1,2\n"


class Handler(BaseHTTPRequestHandler):
    """The first part of the path says how to answer."""

    def do_GET(self):
        self.server.n_requests += 1
        manner = self.path.split("/")[1]
        if manner == "hang-up":
            return
        self.send_response(404 if manner == "absent" else 200)
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        self.wfile.write({"corrupt": CONTENT.upper(), "cut": CONTENT[:3]}.get(manner, CONTENT))

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("BANG_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("BANG_DATA_DIR", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as running:
        running.n_requests = 0
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()


def offered(server, manner="good"):
    url = f"http://127.0.0.1:{server.server_port}/{manner}/table.csv"
    return Download("the test table", url, hashlib.sha256(CONTENT).hexdigest())


def test_a_download_is_cached_and_a_damaged_cache_is_replaced(server):
    download = offered(server)
    assert local_copy(download) is None
    path = fetch(download)
    assert (path.read_bytes(), fetch(download), local_copy(download)) == (CONTENT, path, path)
    assert server.n_requests == 1
    path.write_bytes(b"damaged")
    assert local_copy(download) is None
    assert fetch(download).read_bytes() == CONTENT


def test_the_data_folder_comes_first(server, tmp_path):
    (tmp_path / "table.csv").write_bytes(CONTENT)
    assert fetch(offered(server)) == tmp_path / "table.csv"
    assert server.n_requests == 0


@pytest.mark.parametrize(
    ("manner", "cause"),
    [("absent", "error 404"), ("corrupt", "checksum"), ("cut", "broke off"), ("hang-up", "broke off")],
)
def test_a_failed_download_says_why_and_leaves_nothing(server, tmp_path, manner, cause):
    with pytest.raises(InputError, match=f"the test table: .*{cause}.*BANG_DATA_DIR"):
        fetch(offered(server, manner))
    assert not list((tmp_path / "cache").iterdir())


def test_an_altered_copy_is_named_and_left_alone(server, tmp_path):
    (tmp_path / "table.csv").write_bytes(b"edited")
    with pytest.raises(InputError, match=r"table\.csv does not match"):
        fetch(offered(server, "absent"))
    assert (tmp_path / "table.csv").read_bytes() == b"edited"


def test_a_cache_that_cannot_be_written(server, tmp_path):
    (tmp_path / "cache").write_text("a file, where a folder should be")
    with pytest.raises(InputError, match="cannot be written"):
        fetch(offered(server))


@pytest.mark.parametrize("download", [GRACE, SACHS], ids=lambda download: download.name)
def test_the_checksums_are_those_of_the_real_files(download):
    path = real_data(download.name)
    assert local_copy(download).resolve() == path
