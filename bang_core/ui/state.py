"""The data set and result that follow one user from page to page. Nothing here is shared between users."""

from typing import Any

import streamlit as st

from bang_core.results.result import Result
from bang_core.ui.dataset import Analysis, Subject, examples, first_example
from bang_core.ui.navigation import Page

SHARED = ("shared-dataset", "shared-analysis")


def current_dataset() -> Subject | None:
    return st.session_state.get("shared-dataset")


def current_analysis() -> Analysis | None:
    return st.session_state.get("shared-analysis")


def dataset_or_example() -> Subject:
    return current_dataset() or next(iter(examples().values()))


def analysis_or_example() -> Analysis:
    return current_analysis() or first_example()


def share(dataset: Subject | None, result: Result | None = None) -> None:
    """Make this the current data set. Any earlier result goes, so that it cannot be taken for this one's."""
    st.session_state["shared-dataset"] = dataset
    analysis = current_analysis()
    if analysis is None or analysis.dataset is not dataset or analysis.result is not result:
        st.session_state["shared-analysis"] = Analysis(dataset, result) if dataset and result else None


def send_to(page: Page, dataset: Subject, result: Result | None = None) -> None:
    share(dataset, result)
    st.switch_page(page.path)


def hand_over(page: Page, parcel: object) -> None:
    """Open another page, which collects `parcel` with `received`."""
    st.session_state[f"parcel-{page.name}"] = parcel
    st.switch_page(page.path)


def received(page: Page) -> Any:
    """What was handed over to this page, once; otherwise None."""
    return st.session_state.pop(f"parcel-{page.name}", None)
