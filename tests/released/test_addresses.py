"""The views that release e1767ea gave an address of their own."""

import pytest
from streamlit.testing.v1 import AppTest

from bang_core.base.resources import APP_DIR

VIEWS = {"Step_through": ["lab", "exercise", "what-if"], "Study": ["recorded", "new", "planner"]}


@pytest.mark.slow
@pytest.mark.parametrize(("page", "view"), [(page, view) for page in VIEWS for view in VIEWS[page]])
def test_an_address_opens_its_view(page, view):
    (path,) = APP_DIR.glob(f"pages/*_{page}.py")
    app = AppTest.from_file(APP_DIR / "app.py", default_timeout=120).switch_page(f"pages/{path.name}")
    app.query_params["view"] = view
    assert not app.run().exception
    assert view in [control.value for control in app.segmented_control]
