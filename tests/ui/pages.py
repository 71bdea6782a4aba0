"""Driving a page without a browser."""

from streamlit.testing.v1 import AppTest

from bang_core.base.resources import APP_DIR


def open_page(page, **state):
    app = AppTest.from_file(APP_DIR / "app.py", default_timeout=120).switch_page(page.path)
    for key, value in state.items():
        app.session_state[key] = value
    return rerun(app)


def rerun(app):
    app.run()
    assert not app.exception, [each.message + "".join(each.stack_trace[-2:]) for each in app.exception]
    return app


def words(app):
    kinds = (app.markdown, app.caption, app.info, app.warning, app.error)
    return (
        "\n".join(element.value for kind in kinds for element in kind)
        .replace("\\", "")
        .replace(":gray[]", "")
    )
