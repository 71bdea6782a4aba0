"""A graph that the user uploads or pastes. It stays through a visit to another page, unlike the uploader."""

import streamlit as st

from bang_core.base.errors import InputError
from bang_core.graph.files import load_graph
from bang_core.graph.formats.parsed import ParsedGraph
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.ui.text import bold, show_error, show_notices

_TYPED = "Typed graph"
_FORMATS = (
    "an edge list (source,target,type), DAGitty or Tetrad text, a lingam matrix, our JSON or a saved result"
)


def graph_input(key: str, role: str) -> tuple[str, MixedGraph] | None:
    """The graph last given, with a name for it."""
    kept, file_key, text_key = f"{key}-given", f"{key}-file", f"{key}-text"

    def keep(name: str, content: bytes | None) -> None:
        try:
            st.session_state[kept] = None if content is None else (name, load_graph(content))
        except InputError as error:
            st.session_state[kept] = (name, f"{name}: {error}")

    def keep_file() -> None:
        file = st.session_state[file_key]
        keep(file.name if file else "", file.getvalue() if file else None)

    def keep_text() -> None:
        keep(_TYPED, st.session_state[text_key].strip().encode(errors="replace") or None)

    given: tuple[str, ParsedGraph | str] | None = st.session_state.get(kept)
    is_read = given is not None and isinstance(given[1], ParsedGraph) and given[0] != _TYPED
    label = f"{role}: {bold(given[0])}" if given and is_read else f"{role}: upload or type a graph"
    with st.expander(label, expanded=not is_read, icon=":material/upload_file:"):
        left, right = st.columns(2)
        left.file_uploader("A graph file", key=file_key, on_change=keep_file)
        right.text_area(
            "Or type it",
            key=text_key,
            on_change=keep_text,
            placeholder='rain -> growth\ngrowth <-> "soil pH"',
            height=100,
            help="One edge a line: `->` is a direct effect and `<->` a hidden common cause. Put a name with "
            "spaces or hyphens in double quotes, and a variable with no edges on a line of its own.",
            persist_state="session",
        )
        st.caption(f"A file may be {_FORMATS}.")
    if given is None:
        return None
    name, parsed = given
    if isinstance(parsed, str):
        show_error(parsed)
        return None
    show_notices(parsed.notices)
    return name, parsed.graph
