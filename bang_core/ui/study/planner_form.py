"""The planner's controls: which graph, with which effects and errors, at which sample sizes."""

from dataclasses import dataclass

import pandas as pd
import streamlit as st

from bang_core.simulation.model import Model
from bang_core.simulation.noise import ErrorFamily
from bang_core.simulation.studies.design import Study
from bang_core.simulation.studies.methods import STUDY_METHODS
from bang_core.simulation.studies.planner import errors_like, model_of, planner_sizes
from bang_core.simulation.studies.scenario import fixed_scenario, stable_hash
from bang_core.simulation.studies.tables import pair_name
from bang_core.ui.draw.session import drawn_sketch
from bang_core.ui.error_choice import choose_errors
from bang_core.ui.navigation import Page
from bang_core.ui.state import analysis_or_example, current_analysis, received
from bang_core.ui.study.form import parse_sizes, sizes_control
from bang_core.ui.widgets import choose_from

_OWN_SHAPE = "residuals"
_METHODS = ("refined", "bang", "refined-hsic", "bang-hsic")


@dataclass(frozen=True)
class _Chosen:
    model: Model
    errors: str = "gamma"
    own_shape: ErrorFamily | None = None


def collect_drawing() -> bool:
    """Has the Draw page just sent the user here?"""
    errors = received(Page.STUDY)
    if errors is not None:
        st.session_state.update({"plan-drawn-errors": errors, "plan-source": "drawn"})
        st.session_state["plan-last-offered"] = current_analysis()
    return errors is not None


def planner_form() -> tuple[Model, Study]:
    source = _choose_source()
    # New controls for a new model: neither its errors nor edits to its effects carry over.
    identity = stable_hash(source.model, source.errors)
    own = {_OWN_SHAPE: source.own_shape} if source.own_shape else {}
    labels = {name: family.label for name, family in own.items()}
    errors = choose_errors(labels, key=f"plan-errors-{identity}", default=source.errors)
    # Sizes that suit a few variables are too small for many.
    suggested = list(map(str, planner_sizes(source.model)))
    if st.session_state.get("plan-suggested-sizes") != suggested:
        st.session_state.update({"plan-sizes": suggested, "plan-suggested-sizes": suggested.copy()})
    sizes = sizes_control("plan-sizes")
    left, right = st.columns([2, 3])
    repetitions = left.number_input(
        "Repetitions",
        1,
        10_000,
        30,
        key="plan-repetitions",
        help="Simulated samples of each size. More give narrower intervals.",
        persist_state="session",
    )
    method = right.selectbox(
        "Method", _METHODS, 0, lambda name: STUDY_METHODS[name].label, "plan-method", persist_state="session"
    )
    model = _edit_effects(source.model, key=f"plan-effects-{identity}")
    scenario = fixed_scenario(model, own.get(errors, errors))
    return model, Study((scenario,), parse_sizes(sizes), (method,), repetitions)


def _choose_source() -> _Chosen:
    names = {"discovered": f"Found in {analysis_or_example().dataset.name}"}
    if sketch := drawn_sketch():
        names["drawn"] = "Your drawing"
    if st.session_state.get("plan-last-offered") is not current_analysis():
        # A graph found since the last visit is the one that the user has come to ask about.
        st.session_state.update({"plan-source": "discovered", "plan-last-offered": current_analysis()})
    help = "The graph last found on Discover, or the one on Draw."
    chosen = choose_from("Suppose that this graph is true", names, key="plan-source", help=help)
    if sketch and chosen == "drawn":
        return _Chosen(sketch.model(), st.session_state.get("plan-drawn-errors", "gamma"))
    return _discovered()


def _discovered() -> _Chosen:
    analysis = analysis_or_example()
    known = st.session_state.get("plan-discovered")
    if known is None or known[0] is not analysis:
        result, frame = analysis.result, analysis.dataset.frame
        shape = None if frame is None else errors_like(result.residuals(frame))
        known = analysis, _Chosen(model_of(result), _OWN_SHAPE if shape else "gamma", shape)
        st.session_state["plan-discovered"] = known
    return known[1]


def _edit_effects(model: Model, *, key: str) -> Model:
    edges = [(edge, "->", value) for edge, value in model.weights.items()]
    edges += [(edge, "<->", value) for edge, value in model.correlations.items()]
    if not edges:
        return model
    # The editor forgets its edits when the user leaves the page, so it starts again from the last ones.
    if key not in st.session_state:
        st.session_state[f"{key}-start"] = st.session_state.get(f"{key}-last", [edge[2] for edge in edges])
    names = [pair_name(first, kind, second) for (first, second), kind, _ in edges]
    with st.expander("Change the effects"):
        st.caption(
            "→ is a direct effect, in units that give each variable's own noise a standard deviation of 1. "
            "↔ is the correlation between two variables' noise."
        )
        edited = st.data_editor(
            pd.DataFrame({"Edge": names, "Size": st.session_state[f"{key}-start"]}),
            column_config={"Size": st.column_config.NumberColumn(format="%.2f", step=1e-6, required=True)},
            disabled=["Edge"],
            hide_index=True,
            key=key,
        )
    values = st.session_state[f"{key}-last"] = edited["Size"].astype(float).tolist()
    split = len(model.weights)
    weights = dict(zip(model.weights, values[:split], strict=True))
    return Model(model.graph, weights, dict(zip(model.correlations, values[split:], strict=True)))
