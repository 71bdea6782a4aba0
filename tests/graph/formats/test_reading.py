"""Files as other tools and people write them, and files that are wrong."""

import io
import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bang_core import InputError, MixedGraph, export_graph, read_graph, to_networkx
from bang_core.graph.files import FORMATS, load_graph, parse_graph
from tests.support import real_data

READABLE = [name for name, each in FORMATS.items() if each.readable]
ABC = MixedGraph(["A", "B", "C"], [("A", "B")], [("B", "C")])
MATRIX = pd.DataFrame([[0, 0, 0], [0.8, 0, np.nan], [0, np.nan, 0]], index=list("ABC"), columns=list("ABC"))


@pytest.mark.parametrize(
    "text",
    [
        "dag { A -> B; B <-> C }",
        "A->B<->C",
        "C <-> B <- A",
        'dag "model" {\nbb="0,0,1,1"\nA [exposure,pos="-1.2,0.5"]\nA -> B [beta=-.3,pos="1,2"]\nC <-> B\n}',
        'dag {\r\ngraph [bb="0,0,1,1"]\r\n{A} -> {B}\r\n{B <-> C}\r\n}\r\n',
        "source,target,type\nA,B,directed\nB,C,bidirected\n",
        "From; To; Edge\n\nB; A; <-\nC; B; <->\n",
        "to\tfrom\tkind\nB\tA\t\nC\tB\tBidirected\n",
        "Graph Nodes:\nA;B;C\n\nGraph Edges:\n1. A --> B\n2. B <-> C\n",
        "Graph Nodes:\nA,B,C\n\nGraph Edges:\n1. B <-- A dd nl\n2. C <-> B\nGraph Attributes:\nBIC: 1",
        '{"nodes": ["A", "B", "C"], "directed": [["A", "B"]], "bidirected": [["C", "B"]]}',
        "Graph Nodes:\nA;B;C\n\nGraph Edges:\n1. A --> B [A --> B]:1.0\n2. A ... C [no edge]\n3. B <-> C",
        "digraph { node [shape=box]; A -> B [color=red]; B <-> C }",
        "C A\nA -> B; B <-> C",
        "A E @0,0\nB O @1,1\nC 1 @2,0\n\nA B @0.5,0.2\nB C\nC B",
        "A E\nB O\nC 1\n\n0 1 0\n0 0 1\n0 1 0",
        "\n".join(nx.generate_gml(to_networkx(ABC))),
        MATRIX.to_csv(),
        MATRIX.to_csv(index=False, na_rep="NA"),
        MATRIX.reset_index(drop=True).to_csv(),
        MATRIX.to_csv(sep="\t", index_label=False, na_rep="NA"),
    ],
)
def test_other_spellings_of_one_graph(text):
    assert parse_graph(text).graph == ABC


def test_dagitty_groups_join_every_member():
    graph = parse_graph("dag { {a b} -> {c d} -> e }").graph
    assert set(graph.directed) == {("a", "c"), ("a", "d"), ("b", "c"), ("b", "d"), ("c", "e"), ("d", "e")}


@pytest.mark.parametrize(
    "text",
    [
        "dag { U [latent] V [latent] A -> U -> V -> B; V -> C; U <-> D }",
        "A E\nB O\nC 1\nD 1\nU U @0,1\nV U\n\nA U\nU V D\nV B C\nD U",
        "Graph Nodes:\nA;B;C;D;(U);(V)\n\nGraph Edges:\n"
        "1. A --> U\n2. U --> V\n3. V --> B\n4. V --> C\n5. U <-> D",
    ],
)
def test_latent_nodes_become_the_edges_they_induce(text):
    with pytest.warns(UserWarning, match="'U' and 'V' as unobserved"):
        graph = read_graph(io.StringIO(text))
    assert graph == MixedGraph("ABCD", [("A", "B"), ("A", "C")], [("B", "C"), ("B", "D"), ("C", "D")])


def test_a_bare_matrix_gets_names_and_says_which_way_it_was_read():
    buffer = io.StringIO()
    np.savetxt(buffer, MATRIX.to_numpy())
    parsed = parse_graph(buffer.getvalue())
    assert parsed.graph == ABC.renamed({"A": "x0", "B": "x1", "C": "x2"})
    assert "each row is a child" in parsed.notices[0]


def test_a_bare_matrix_may_have_gaps_in_its_first_column_and_says_what_they_mean():
    parsed = parse_graph("0.0,,0\n,0.0,0\n1.5,0.0,0\n")
    assert parsed.graph == MixedGraph(["x0", "x1", "x2"], [("x0", "x2")], [("x0", "x1")])
    assert "ParceLiNGAM" in parsed.notices[-1]
    assert "ParceLiNGAM" not in " ".join(parse_graph("0,0\n1,0\n").notices)


@pytest.mark.parametrize(
    "text",
    [
        "Graph Nodes:\nsoil;soil pH;crop;crop yield\n\nGraph Edges:\n1. soil pH --> crop yield dd nl\n",
        "soil 1\nsoil%20pH E\ncrop 1\ncrop%20yield O\n\nsoil%20pH crop%20yield",
        'soil; crop; "soil pH" -> "crop yield"',
        "soil pH E @0,0\ncrop yield O @0,1\n\nsoil pH crop yield",
    ],
)
def test_names_with_spaces(text):
    assert parse_graph(text).graph.directed == (("soil pH", "crop yield"),)


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("dag { S [selected]; X -> S; Y -> S }", "'S' .*selection"),
        ("Graph Nodes:\nX;Y;[S]\n\nGraph Edges:\n1. X --> S\n2. Y --> S", "'S' .*selection"),
        ("mag { X -> S <- Y }", "indirect"),
        ('digraph { S [label="sampled"]; X -> S; Y -> S }', "labels"),
    ],
)
def test_what_the_graph_cannot_hold_is_said(text, notice):
    with pytest.warns(UserWarning, match=notice):
        assert read_graph(text.encode()) == MixedGraph("XYS", [("X", "S"), ("Y", "S")])


def test_square_brackets_that_the_edges_repeat_are_part_of_a_name():
    parsed = parse_graph("Graph Nodes:\n[Ca];y;[K]\n\nGraph Edges:\n1. [Ca] --> y")
    assert (parsed.graph, parsed.notices) == (MixedGraph(["[Ca]", "y", "[K]"], [("[Ca]", "y")]), ())


def test_unread_columns_are_named():
    parsed = parse_graph("source,target,effect,standardized\na,b,0.5,0.4\n")
    assert parsed.graph.directed == (("a", "b"),)
    assert "'effect' and 'standardized'" in parsed.notices[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(encoding):
    assert load_graph("source,target\ngröße,été\n".encode(encoding)).graph.directed == (("größe", "été"),)


def test_the_sachs_truth_has_twenty_edges():
    graph = read_graph(real_data("sachs.2005.ground.truth.graph.txt"))
    assert (len(graph.nodes), len(graph.directed), graph.bidirected) == (11, 20, ())
    assert graph.parents("akt") == {"erk", "pip3", "pka"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" \n", "empty"),
        ("x,y\n1,2\n3,4\n5,6\n7,8\n", "not a graph"),
        ("dag { a -> b -> a }", "cycle"),
        ("dag { a -> a }", "'a' to itself"),
        ("dag {\na -- b }", "Line 2 .* '--'"),
        ("pag { a @-> b }", "'@->'"),
        ("dag { body-mass -> b }", "double quotes"),
        ('dag { "a -> b }', "not closed"),
        ("dag { a -> }", "'}' where a name"),
        ("dag { a -> b", "closing brace"),
        ("dag { a } b", "end of the text"),
        ('dag { a [pos="nan,1"] }', "two numbers"),
        ("dag {" + "{" * 5000, "too deeply"),
        ("dag {" + " ".join(f"v{index}" for index in range(301)) + "}", "at most 300"),
        (export_graph(ABC, "dot").text, "DOT"),
        ("digraph { edge [color=red]; a -> b }", "DOT"),
        ("digraph { subgraph cluster_0 { a b }; a -> b }", "DOT"),
        ("digraph { a -> b [dir=none] }", "DOT"),
        ("digraph { a -> b [style=invis] }", "DOT"),
        ('digraph { u [observed="no"]; u -> b }', "DOT"),
        ("A o-> B", "o-> has an undecided end"),
        ("A o-o B", "o-o has an undecided end"),
        ('dag { "A a" <-o B }', "<-o has an undecided end"),
        ("soil pH -> y", "'soil', which is part of no edge"),
        ("a -> b\nb -> c 0.8", "Line 2 has '0.8'"),
        ("1. a -> b", "'1.'"),
        ("a -> b, c", "'c'"),
        ("X E\nY O\n\nX Z", "'Z', which it does not list"),
        ('graph [ node [ id 0 label "a" ] ]', "undirected"),
        ("source,target,type\na,b,undirected\n", "Line 2 .* 'undirected'"),
        ("source,target\na,b\n,c\n", "Line 3 .* no source"),
        ("source,target\na,b,bidirected\n", "more cells"),
        ("Graph Nodes:\na;b\n\nGraph Edges:\n1. a o-> b\n", "undecided end"),
        ("Graph Nodes:\na;b\n\nGraph Edges:\n1. a --> c\n", "'c', which is not a node"),
        ("Graph Nodes:\na;b\n\nGraph Edges:\n1. a => b\n", "not an edge"),
        ("a,b\n0,nan\n0,0\n", "one of their two cells"),
        ("a,b\nnan,0\n0,0\n", "'a' to itself"),
        (",a,b\nb,0,0\na,1,0\n", "same order"),
        ('{"format_version": 3, "graph": {"nodes": []}}', "version '3'"),
        ('{"nodes": ["a", "b"], "edges": [["a", "b"]]}', "not 'edges'"),
        ('{"nodes": ["\\ud800"]}', "Unicode"),
        ("[" * 100_000, "JSON"),
    ],
    ids=lambda value: ascii(value[:30]),
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_graph(text)


def gives_a_graph_or_an_input_error(read, *arguments):
    try:
        graph = read(*arguments).graph
    except InputError as error:
        assert str(error)
    else:
        assert parse_graph(export_graph(graph, "json").text).graph == graph


PIECES = [
    *'{}[],;="\\\n\t (-',
    "->",
    "<->",
    "-->",
    "a",
    "B",
    "0",
    "1",
    "nan",
    "1e999",
    "dag",
    "pos",
    "latent",
    "\0",
]
noise = st.lists(st.sampled_from(PIECES) | st.text(max_size=2), max_size=8).map("".join)


@pytest.mark.slow
@pytest.mark.parametrize("format", READABLE)
@settings(max_examples=100)
@given(start=st.integers(0, 130), length=st.integers(0, 12) | st.just(1000), inserted=noise)
def test_any_damaged_file_gives_a_graph_or_an_input_error(format, start, length, inserted):
    text = export_graph(ABC, format).text
    start %= len(text)
    for damaged in (text[:start] + inserted + text[start + length :], inserted):
        gives_a_graph_or_an_input_error(parse_graph, damaged, format)
        gives_a_graph_or_an_input_error(parse_graph, damaged)


@settings(max_examples=60)
@given(st.binary(max_size=40))
def test_any_bytes_give_a_graph_or_an_input_error(content):
    gives_a_graph_or_an_input_error(load_graph, content)


json_values = st.recursive(
    st.none() | st.floats() | st.integers() | st.sampled_from(["a", "b", ""]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["nodes", "a"]), inner),
    max_leaves=6,
)


@settings(max_examples=80)
@given(st.sampled_from(["nodes", "directed", "bidirected"]), json_values)
def test_any_json_value_gives_a_graph_or_an_input_error(key, value):
    for document in (value, {"graph": value}, {"nodes": ["a", "b"], key: value}):
        gives_a_graph_or_an_input_error(parse_graph, json.dumps(document), "json")
