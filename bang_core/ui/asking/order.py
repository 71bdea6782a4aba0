"""The board on which columns are put into earlier and later, by mouse, by touch or by keyboard."""

from collections.abc import Callable, Sequence

import streamlit as st

from bang_core.discovery.knowledge.name_order import suggested_order
from bang_core.ui.assets import component

_component = component("order_board", "asking/order")


def order_board(
    names: Sequence[str],
    tiers: Sequence[Sequence[str]],
    on_done: Callable[[list[list[str]] | None], None],
    *,
    key: str,
    is_step: bool = False,
) -> None:
    """Nothing reaches Python until `on_done` gets the tiers, or None if the user cancels or skips."""
    suggested = [] if tiers else suggested_order(names)
    mounted = f"order-board-{key}"

    def done() -> None:
        if event := st.session_state[mounted].get("done"):
            on_done(event["tiers"])

    data = {
        "names": names,
        "tiers": tiers or suggested,
        "suggested": bool(suggested),
        "had": bool(tiers),
        "step": is_step,
    }
    _component(key=mounted, data=data, on_done_change=done)
