"""The expert settings of a run."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from bang_core.discovery.record.settings import MAX_MOMENT, Settings
from bang_core.results.result import Result
from bang_core.ui.discover.advice import TREATMENTS

_ADOPTED = "discover-adopted"
_NAMES = ("test", "moment", "alpha", "order", "max_set_size", "max_tests", "max_evaluations", "refine")
_TESTS = {"el": "Empirical likelihood", "hsic": "HSIC (kernel)"}
_MOMENTS = ("auto", *range(3, MAX_MOMENT + 1))
_ORDERS = {"canonical": "Independent of the file", "given": "As the columns are listed"}
_CAPS = {
    "max_set_size": ("Largest candidate set", "How many parents BANG may try to add at once."),
    "max_tests": ("Most failed attempts", "BANG stops looking for parents after this many."),
    "max_evaluations": ("Most straight-line trials", "That search stops after scoring this many residuals."),
}


def adopt_settings(settings: Mapping[str, Any]) -> None:
    """Start new controls from these. A value set on an existing one is lost if the run is interrupted."""
    if settings.get("test", "oracle") != "oracle":
        edition = st.session_state.get(_ADOPTED, (0,))[0] + 1
        st.session_state[_ADOPTED] = edition, Settings(**{name: settings[name] for name in _NAMES})


def choose_treatments(without: tuple[str, ...], *, key: str, refine: bool) -> tuple[str, ...]:
    """A switch for each thing that a run does by itself. Returns those that are off."""
    st.caption("Done only where the data call for it, and not for BANG alone:")
    row = st.container(horizontal=True)
    on = {
        kind: row.toggle(label, kind not in without, key=f"{key}-{kind}", disabled=not refine)
        for kind, label in TREATMENTS.items()
    }
    return tuple(kind for kind in dict.fromkeys([*without, *on]) if not on[kind])


def choose_settings() -> dict[str, Any]:
    """Keywords for `discover`."""
    edition, defaults = st.session_state.get(_ADOPTED, (0, Settings()))
    key = f"discover{edition or ''}"
    options = choose_test_settings(key=key, defaults=defaults)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for name, (label, meaning) in _CAPS.items():
            control = _control(key, name, f"{meaning} The result says when the cap was reached. 0 is no cap.")
            options[name] = st.number_input(label, 0, value=getattr(defaults, name) or 0, **control) or None
        options["refine"] = st.toggle(
            "Refine BANG's graph with the judge (an extension of the published method)",
            defaults.refine,
            **_control(
                key,
                "refine",
                "BANG never revisits a decision, so one wrong test can spoil its graph. A judge, trained on "
                "simulated tables, weighs BANG's tests with the evidence of other searches. It does better "
                "in benchmarks, but has no proof of correctness. BANG's own graph is always kept beside it.",
                width="content",
            ),
        )
    return options


def choose_test_settings(*, key: str, defaults: Settings) -> dict[str, Any]:
    """The test, its moment and level, and the order of the variables."""
    row = st.container(horizontal=True)
    test = row.selectbox(
        "Independence test",
        _TESTS,
        list(_TESTS).index(defaults.test),
        format_func=_TESTS.__getitem__,
        **_control(
            key,
            "test",
            "Every decision rests on a test of whether two leftovers (residuals) are independent. Empirical "
            "likelihood checks a few moments and is quick. HSIC sees any kind of dependence and is slower.",
        ),
    )
    moment = row.selectbox(
        "Highest moment K",
        _MOMENTS,
        _MOMENTS.index(defaults.moment),
        format_func=lambda value: "Automatic" if value == "auto" else str(value),
        disabled=test != "el",
        **_control(
            key,
            "moment",
            "3 uses skewness; 4 adds heavy or light tails. Automatic takes 3 for clearly skewed data and 4 "
            "otherwise. Higher moments need far more rows.",
        ),
    )
    alpha = row.number_input(
        "Test level",
        min_value=0.0,
        max_value=1.0,
        value=defaults.alpha,
        step=0.01,
        format="%g",
        **_control(
            key,
            "alpha",
            "A p-value below this counts as dependence. A higher level gives more hidden common causes; a "
            "lower one accepts direct effects and absent edges more readily.",
        ),
    )
    order = row.selectbox(
        "Order of testing",
        _ORDERS,
        list(_ORDERS).index(defaults.order),
        format_func=_ORDERS.__getitem__,
        **_control(
            key,
            "order",
            "BANG's answer can depend on which variable it visits first. Sorting the variables by the shape "
            "of their distributions makes the answer the same however the file is ordered.",
        ),
    )
    return {"test": test, "moment": moment, "alpha": alpha, "order": order}


def describe_run(result: Result) -> str:
    """The size of the data and the settings that matter most, in a line."""
    settings = result.settings
    if result.n_rows is None:
        parts = ["exact answers from the drawn graph, with no sample"]
    else:
        test = f"empirical likelihood, K = {result.moment}" if settings.test == "el" else "HSIC"
        parts = [f"{result.n_rows:,} rows", test, f"level {settings.alpha:g}"]
    return " · ".join([*parts, *(["with prior knowledge"] if settings.knowledge else [])])


def _control(page: str, name: str, help: str, width: int | str = 255) -> dict[str, Any]:
    return {"key": f"{page}-setting-{name}", "help": help, "persist_state": "session", "width": width}
