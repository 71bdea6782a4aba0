"""Columns that measure one thing: suggesting them, naming the thing, and opening it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from bang_core.base.errors import InputError
from bang_core.base.wording import listed
from bang_core.discovery.knowledge.measure_sets import name_for, suggest_hidden
from bang_core.reporting.tables import loadings_table
from bang_core.ui.attempts import attempted
from bang_core.ui.discover.workspace import Run, Source
from bang_core.ui.text import bold


def show_suggestion(source: Source, run: Run) -> bool:
    """Returns whether there is one."""
    if (
        source.choices != run.choices
        or run.selection is None
        or source.declined_sets
        or run.result.constructs
    ):
        return False
    sets = attempted("discover-sets", run, partial(suggest_hidden, run.selection.dataset))
    if isinstance(sets, InputError) or not sets:
        return False
    with st.container(key="hidden-card", border=True, gap="xsmall"):
        shown = (
            f"{bold(x[0])} to {bold(x[-1])}" if len(x) > 3 and _is_run(x, run) else listed(map(bold, x), 6)
            for x in sets
        )
        each = "Each of these sets" if len(sets) > 1 else "These"
        st.markdown(f"{each} may share one cause: {'; '.join(shown)}. Do they measure one thing?")
        with st.container(horizontal=True, gap="xsmall"):
            st.button("Yes, group them", type="primary", on_click=_declare, args=(source, sets))
            st.button("No", on_click=setattr, args=(source, "declined_sets", True))
    return True


def choose_set(source: Source, names: Sequence[str], *, key: str) -> None:
    """For a set that nothing suggested."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        columns = st.multiselect(
            "**Columns that measure one thing**, such as a scale's items", names, key=key
        )
        st.button("Group them", disabled=len(columns) < 2, on_click=_declare, args=(source, [columns]))
        for name, _ in source.choices.knowledge.hidden if source.choices else ():
            st.button(f"Take {bold(name)} apart", on_click=_take_apart, args=(source, name))


def show_constructs(source: Source, run: Run) -> None:
    table = loadings_table(run.result)
    with st.container(horizontal=True, gap="xsmall"):
        for construct in run.result.constructs:
            name, key = construct.name, f"hidden-name-{source.edition}-{hash(construct.name)}"
            with st.popover(bold(name), icon=":material/visibility_off:"):
                st.dataframe(table[table["Hidden cause"] == name][["Column", "Loading"]], hide_index=True)
                st.caption(
                    f"Reliability {construct.reliability:.2f}. The rest of its score is error, which the "
                    "links and their sizes allow for. One unit of it is one standard deviation."
                )
                if source.choices is not None and source.choices == run.choices:
                    st.text_input("Name", name, key=key, on_change=_rename, args=(source, name, key))
                    st.button("Take it apart", f"{key}-apart", on_click=_take_apart, args=(source, name))


def _is_run(columns: Sequence[str], run: Run) -> bool:
    first = run.result.nodes.index(columns[0]) if columns[0] in run.result.nodes else 0
    return run.result.nodes[first : first + len(columns)] == tuple(columns)


def _declare(source: Source, sets: Sequence[Sequence[str]]) -> None:
    """What was said of single columns goes with them."""
    assert source.choices is not None
    known = source.choices.knowledge.without(name for columns in sets for name in columns)
    hidden = dict(known.hidden)
    for columns in sets:
        hidden[name_for(columns, [*source.table.columns, *hidden])] = tuple(columns)
    knowledge = replace(known, hidden=tuple(hidden.items()))
    source.choose(replace(source.choices, knowledge=knowledge), "You grouped the columns")


def _take_apart(source: Source, name: str) -> None:
    """Its columns are variables again."""
    assert source.choices is not None
    known = source.choices.knowledge
    known = replace(known.without([name]), hidden=tuple(each for each in known.hidden if each[0] != name))
    source.choose(replace(source.choices, knowledge=known), "You took a set apart")


def _rename(source: Source, old: str, key: str) -> None:
    """To what was typed in the box `key`."""
    assert source.choices is not None
    known, new = source.choices.knowledge, st.session_state[key].strip() or old
    if new in (*source.table.columns, *dict(known.hidden)):
        st.toast(f"The name {bold(new)} is taken.")
        return
    known = known.renamed(lambda name: new if name == old else name)
    source.choose(replace(source.choices, knowledge=known), "You renamed it")
