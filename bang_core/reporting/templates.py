"""What the long report and the short ones share: the templates, which escape all text, and the versions."""

import platform
from collections.abc import Iterable
from importlib.metadata import version
from typing import Any

from bang_core.base.wording import percent


def template(name: str) -> Any:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("bang_core.reporting", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= {"plot": _plot_html, "percent": percent}
    return environment.get_template(name)


def versions(packages: Iterable[str]) -> dict[str, str]:
    return {"Python": platform.python_version(), **{name: version(name) for name in packages}}


def _plot_html(figure: Any, name: str) -> str:
    figure.update_layout(template="plotly_white", font_family="system-ui, sans-serif")
    if figure.layout.margin.t is None:
        figure.update_layout(margin={"l": 8, "r": 8, "t": 8, "b": 8})
    config = {"displayModeBar": False, "responsive": True}
    return figure.to_html(config, full_html=False, include_plotlyjs=False, div_id=f"plot-{name}")
