import os
import shutil
import socket
import subprocess
import sysconfig
from http.client import HTTPConnection

import pytest

from bang_core.cli import main


@pytest.mark.slow
def test_the_dashboard_starts_from_any_folder_under_its_own_settings(tmp_path):
    (tmp_path / "streamlit.py").write_text("raise SystemExit('a file of the user was imported')")
    (tmp_path / ".streamlit").mkdir()
    (tmp_path / ".streamlit" / "config.toml").write_text('[server]\naddress = "127.0.0.1"\n')
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [
        shutil.which("bang", path=sysconfig.get_path("scripts")),
        "app",
        f"--port={port}",
        "--no-browser",
    ]
    environment = {**os.environ, "PYTHONUNBUFFERED": "1"}
    with subprocess.Popen(
        command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            announced = next(line for line in server.stdout if "URL" in line)
            assert announced.split() == ["URL:", f"http://localhost:{port}"]
            connection = HTTPConnection("localhost", port, timeout=60)
            connection.request("GET", "/_stcore/health")
            assert connection.getresponse().read() == b"ok"
        finally:
            server.kill()


def test_an_impossible_port_is_refused(capsys):
    assert main(["app", "--port", "70000"]) == 2
    assert "from 1 to 65535" in capsys.readouterr().err
