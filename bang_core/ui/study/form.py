"""The controls that describe a study."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from bang_core.base.errors import InputError
from bang_core.base.limits import MAX_ANALYSED_COLUMNS
from bang_core.base.wording import quoted
from bang_core.simulation.baselines.interface import INSTALL_PEERS
from bang_core.simulation.studies.methods import STUDY_METHODS, is_installed
from bang_core.simulation.studies.presets import DENSITIES, PRESETS, StudyGrid
from bang_core.simulation.studies.scenario import STUDY_ERRORS
from bang_core.ui.error_choice import ERRORS_HELP

METHODS_HELP = (
    "“BANG + refinement” is what Discover runs: the published algorithm, then our own extension, a search "
    "over whole graphs. “Paper's BANG” has the paper's settings, and “Published” figures are the paper's "
    "own. EL is the default likelihood test, and HSIC a slower kernel test."
)

_SIZES = (50, 100, 250, 500, 1000, 1500, 2000, 2500, 5000, 10_000, 25_000, 50_000)
# The paper's own counts take hours on a laptop.
_FIRST_REPETITIONS = 20


def fill_form(preset: str, grid: StudyGrid | None = None) -> None:
    """Set every control, to `grid` or else to the preset's values."""
    if grid is None:
        grid = PRESETS[preset].grid
        methods = tuple(filter(is_installed, grid.methods))
        grid = replace(grid, methods=methods, repetitions=min(grid.repetitions, _FIRST_REPETITIONS))
    st.session_state["study-preset"] = preset
    for name, value in vars(grid).items():
        st.session_state[f"study-{name}"] = list(map(str, value)) if isinstance(value, tuple) else value


def form_is_filled() -> bool:
    return "study-preset" in st.session_state


def study_form() -> tuple[str, StudyGrid]:
    """The chosen preset, and the study as the controls now describe it."""
    preset = st.selectbox(
        "Start from",
        PRESETS,
        format_func=lambda name: PRESETS[name].label,
        on_change=lambda: fill_form(st.session_state["study-preset"]),
        **_kept("preset"),
    )
    methods = st.multiselect(
        "Methods",
        list(filter(is_installed, STUDY_METHODS)),
        format_func=lambda name: STUDY_METHODS[name].label,
        help=METHODS_HELP,
        wrap=True,
        **_kept("methods"),
    )
    errors = st.multiselect(
        "Errors",
        STUDY_ERRORS,
        format_func=STUDY_ERRORS.__getitem__,
        help=f"{ERRORS_HELP} “Mixed faults” adds curves, uneven noise, rounding, measurement error and more, "
        "each by a random amount. The judge was trained on such tables.",
        wrap=True,
        **_kept("errors"),
    )
    typed_sizes = sizes_control("study-sizes")
    left, right = st.columns(2)
    repetitions = left.number_input(
        "Repetitions", 1, 10_000, help="Random graphs for each setting and size.", **_kept("repetitions")
    )
    nodes = right.number_input("Variables", 2, MAX_ANALYSED_COLUMNS, **_kept("nodes"))
    edges = st.multiselect(
        "Density",
        DENSITIES,
        accept_new_options=True,
        wrap=True,
        help="With p variables, sparse is p/2 directed and p/2 bidirected edges, medium is p and p, and "
        "dense is 3p/2 and p. Or type the two counts, such as 6+0.",
        **_kept("edges"),
    )
    left, right = st.columns(2)
    graphs = left.selectbox(
        "Graph class",
        ("bow-free", "ancestral"),
        help="Bow-free: no pair has both a direct effect and a hidden common cause. Ancestral: nor does any "
        "pair with an indirect effect, which makes the task easier.",
        **_kept("graphs"),
    )
    signs = right.selectbox(
        "Signs",
        ("mixed", "positive"),
        help="Of the effects and error correlations. With mixed signs, two paths can nearly cancel.",
        **_kept("signs"),
    )
    left, right = st.expander("Seed and test level").columns(2)
    seed = left.number_input("Seed", 0, help="The same seed gives the same results.", **_kept("seed"))
    alpha = right.number_input(
        "Test level",
        0.0001,
        0.5,
        None,
        step=0.01,
        format="%g",
        placeholder="default",
        help="For every method's tests. Left empty, each method has its own; BANG's is 0.01.",
        **_kept("alpha"),
    )
    if not all(map(is_installed, STUDY_METHODS)):
        st.caption(f"For FCI, RCD and the LiNGAM methods, run `{INSTALL_PEERS}` in the project's folder.")
    sizes = parse_sizes(typed_sizes)
    return preset, StudyGrid(
        graphs, nodes, tuple(edges), tuple(errors), signs, sizes, tuple(methods), repetitions, seed, alpha
    )


def sizes_control(key: str) -> list[str]:
    return st.multiselect(
        "Sample sizes",
        list(map(str, _SIZES)),
        accept_new_options=True,
        wrap=True,
        help="Rows in each simulated table. Choose from the list, or type a number.",
        key=key,
        persist_state="session",
    )


def parse_sizes(typed: Sequence[str]) -> tuple[int, ...]:
    for text in typed:
        if not re.fullmatch(r"[0-9]{1,12}|[0-9]{1,3}([, ][0-9]{3}){1,3}", text.strip()):
            raise InputError(f"A sample size must be a whole number, such as 750, not {quoted(text)}.")
    return tuple(sorted({int(re.sub(r"\D", "", text)) for text in typed}))


def _kept(name: str) -> dict[str, Any]:
    return {"key": f"study-{name}", "persist_state": "session"}
