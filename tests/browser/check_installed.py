"""The product as a newcomer installs it. It downloads dependencies, so only `make check-install` runs it."""

import json
import subprocess
import venv

import pytest

from bang_core.base.resources import APP_DIR, DATA_DIR
from bang_core.teaching.lessons.catalog import lessons


@pytest.fixture(scope="module", params=["wheel", "git"])
def bang(request, tmp_path_factory):
    """The command, in a new environment outside the checkout that has none of the extras."""
    folder = tmp_path_factory.mktemp(request.param)
    venv.create(folder, with_pip=True)
    pip = [folder / "bin" / "pip", "--quiet"]
    target = f"git+{APP_DIR.as_uri()}"
    if request.param == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", folder, APP_DIR], check=True)
        (target,) = folder.glob("bang_causal-*.whl")
    subprocess.run([*pip, "install", "--no-compile", target], check=True, cwd=folder)
    return folder / "bin" / "bang"


def test_discover_finds_the_graph_of_an_example(bang, tmp_path):
    command = [bang, "discover", DATA_DIR / "examples" / "lakes.csv", "--format", "json"]
    printed = subprocess.run(command, check=True, cwd=tmp_path, stdout=subprocess.PIPE).stdout
    assert ["Phosphorus", "Algae"] in json.loads(printed)["graph"]["directed"]


def test_every_page_and_lesson_is_served(bang, new_server, new_dashboard, tmp_path):
    pictures = dict.fromkeys(["", "Discover", "Compare"], ".graph-view .node")
    pictures |= dict.fromkeys(["Ecology", "Light_tunnel"], ".graph-view .node")
    pictures |= {"Draw": "svg .node", "Step_through": ".cloud .dots", "Study": ".js-plotly-plot"}
    pictures |= {f"Step_through?lesson={name}&step=1": ".graph-view .node" for name in lessons()}
    server = new_server({"BANG_DATA_DIR": None, "BANG_CACHE_DIR": tmp_path}, bang)
    dashboard = new_dashboard(server)
    for path, picture in pictures.items():
        dashboard.open(path).page.locator(picture).first.wait_for()
        dashboard.settle()
