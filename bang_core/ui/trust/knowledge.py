"""Prior knowledge, typed in or read from a Tetrad file."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd
import streamlit as st

from bang_core.base.errors import InputError
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.discovery.knowledge.tetrad_file import format_knowledge, read_knowledge
from bang_core.ui.text import escape_markdown
from bang_core.ui.widgets import download_button

_RULES = {
    "required": "must directly affect",
    "forbidden": "cannot directly affect",
    "unconfounded": "shares no hidden cause with",
}
_COLUMNS = ["Variable", "Rule", "Other variable"]


@dataclass
class _Draft:
    """The tables' edits are relative to `start`, so a new start needs new widgets: a new `edition`."""

    start: Knowledge
    latest: Knowledge
    names: tuple[str, ...] = ()
    edition: int = 0
    error: InputError | None = None
    """Why the uploaded file was refused."""
    clearings: int = 0

    def restart(self, knowledge: Knowledge) -> None:
        self.start = self.latest = knowledge
        self.edition += 1


def knowledge_editor(
    names: Sequence[str], *, key: str, default: Knowledge
) -> tuple[Knowledge, InputError | None]:
    """The knowledge, and why it cannot be used for `names`, for the caller to show where it will be seen."""
    draft: _Draft = st.session_state.setdefault(key, _Draft(default, default))
    # Streamlit forgets a table's edits when it is not shown, as on another page.
    if draft.names != tuple(names) or f"{key}-tiers-{draft.edition}" not in st.session_state:
        draft.names = tuple(names)
        draft.restart(draft.latest)
    left, right = st.columns([2, 3])
    with left:
        tiers = _edit_tiers(draft.start, names, f"{key}-tiers-{draft.edition}")
    with right:
        rules = _edit_rules(draft.start, names, f"{key}-rules-{draft.edition}")
    rules = rules.dropna(how="all")
    finished = rules.notna().all(axis="columns") & (rules["Variable"] != rules["Other variable"])
    draft.latest = Knowledge(
        tiers, **_pairs(rules[finished]), assigned=draft.start.assigned, hidden=default.hidden
    )
    _file_controls(draft, names, key)
    try:
        if not finished.all():
            raise InputError(
                "Each row needs a rule and two different variables. Finish the row, or delete it."
            )
        draft.latest.check(names)
    except InputError as error:
        return draft.latest, InputError(f"Correct the prior knowledge. {error}")
    return draft.latest, draft.error and InputError(f"Correct the prior knowledge. {draft.error}")


def _edit_tiers(start: Knowledge, names: Sequence[str], key: str) -> list[list[str]]:
    st.markdown("**Tiers.** Type 1, 2, … A later tier cannot affect an earlier one.")
    rows = [(name, number) for number, tier in enumerate(start.tiers, start=1) for name in tier]
    tiered = {name for name, _ in rows}
    table = pd.DataFrame(
        [*rows, *((name, None) for name in names if name not in tiered)], columns=["Variable", "Tier"]
    )
    edited = st.data_editor(
        table.astype({"Tier": float}),
        key=key,
        hide_index=True,
        disabled=["Variable"],
        column_config={"Tier": st.column_config.NumberColumn(min_value=1, step=1, format="%d")},
        placeholder="any",
    )
    return [tier["Variable"].tolist() for _, tier in edited.groupby("Tier")]


def _edit_rules(start: Knowledge, names: Sequence[str], key: str) -> pd.DataFrame:
    st.markdown("**Pairs.** Click the empty row to add a fact. It is obeyed, whatever the data say.")
    rows = [
        (first, words, second) for rule, words in _RULES.items() for first, second in getattr(start, rule)
    ]
    variable = st.column_config.SelectboxColumn(options=list(dict.fromkeys([*names, *start.names])))
    rule = st.column_config.SelectboxColumn(options=list(_RULES.values()), width="medium")
    return st.data_editor(
        pd.DataFrame(rows, columns=_COLUMNS, dtype="str"),
        key=key,
        hide_index=True,
        num_rows="dynamic",
        column_config=dict(zip(_COLUMNS, [variable, rule, variable], strict=True)),
        placeholder="choose",
    )


def _pairs(rules: pd.DataFrame) -> dict[str, list[list[str]]]:
    ends = rules[["Variable", "Other variable"]]
    return {rule: ends[rules["Rule"] == words].to_numpy().tolist() for rule, words in _RULES.items()}


def _file_controls(draft: _Draft, names: Sequence[str], key: str) -> None:
    # An uploader can be emptied only by giving it a new key.
    uploader = f"{key}-file-{draft.clearings}"

    def load() -> None:
        draft.error = None
        if (upload := st.session_state[uploader]) is not None:
            try:
                draft.restart(read_knowledge(upload.getvalue()).matched(names))
            except InputError as error:
                draft.error = error

    def clear() -> None:
        draft.error = None
        draft.clearings += 1
        draft.restart(Knowledge())

    export = format_knowledge(draft.latest, names)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.file_uploader("Or load a Tetrad knowledge file", key=uploader, on_change=load, max_upload_size=1)
        download_button(
            "Save", export.text, "knowledge.txt", "text/plain", key=f"{key}-save", disabled=not draft.latest
        )
        st.button("Clear", key=f"{key}-clear", on_click=clear, disabled=not draft.latest and not draft.error)
    for notice in export.notices:
        st.caption(escape_markdown(f"On saving: {notice}"))
