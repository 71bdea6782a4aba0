from itertools import combinations

from hypothesis import strategies as st

from bang_core import MixedGraph

EVERYDAY = ["soil pH", "body-mass", 'the "core"', "O'Brien", "größe", "été", "温度", "a.b", "7up"]
AWKWARD = [
    *[
        "=1+1",
        "'=x",
        "-",
        "@a",
        "a;b",
        "a,b",
        "a b",
        "a_b",
        " a",
        "a\nb",
        "a\\",
        'a\\"b',
        "(a)",
        "1.",
        "nan",
        "0",
    ],
    *[
        "graph",
        "node",
        "dag",
        "source",
        "target",
        "a -> b",
        "{",
        "Nodes:",
        "&amp;",
        "%1",
        "<b>",
        "if",
        "\x00",
    ],
]
names = st.sampled_from(EVERYDAY + AWKWARD) | st.text(min_size=1, max_size=5)


@st.composite
def graphs(draw, names=names, bows=True):
    nodes = draw(st.lists(names, min_size=1, max_size=5, unique=True))
    kinds = ["none", "directed", "bidirected"] + ["bow"] * bows
    relations = {pair: draw(st.sampled_from(kinds)) for pair in combinations(draw(st.permutations(nodes)), 2)}
    return MixedGraph(
        nodes,
        [pair for pair, kind in relations.items() if kind in ("directed", "bow")],
        [pair for pair, kind in relations.items() if kind in ("bidirected", "bow")],
    )
