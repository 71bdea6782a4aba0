"""Whatever is written is read again: by our reader, by another tool, or by a small parser here."""

import json
import re
import subprocess
from itertools import pairwise
from xml.etree import ElementTree

import networkx as nx
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from bang_core import InputError, MixedGraph, export_graph, to_networkx, to_pyvis
from bang_core.graph.files import FORMATS, load_graph, parse_graph
from bang_core.graph.formats.latex_text import latex_text
from tests.graph.formats.strategies import AWKWARD, EVERYDAY, graphs
from tests.support import program, require_module

READABLE = [name for name, each in FORMATS.items() if each.readable]
SVG = "{http://www.w3.org/2000/svg}"


def chain(names):
    return MixedGraph(names, pairwise(names), zip(names, names[2:], strict=False))


@pytest.mark.parametrize("format", READABLE)
@settings(max_examples=60)
@given(data=st.data())
def test_a_written_graph_is_recognised_and_read_back(format, data):
    graph = data.draw(graphs(bows=format != "lingam"))
    export = export_graph(graph, format)
    parsed = load_graph(export.text.encode())
    assert parsed.graph == graph.renamed(export.renamed)
    assert len(parsed.notices) == (format == "gml" and bool(graph.bidirected))
    assert all(repr(name) in export.notices[0] for name in export.renamed)


@pytest.mark.parametrize("format", READABLE)
def test_every_awkward_name_is_read_back(format):
    for graph in [
        chain(AWKWARD),
        *(chain([name, "other"]) for name in AWKWARD),
        *map(MixedGraph, zip(AWKWARD)),
    ]:
        export = export_graph(graph, format)
        assert load_graph(export.text.encode()).graph == graph.renamed(export.renamed)


@pytest.mark.parametrize("format", ["json", "edges", "dagitty", "lingam", "gml", "dot", "tikz", "svg"])
def test_everyday_names_survive(format):
    assert export_graph(chain(EVERYDAY), format).renamed == {}


def test_renaming_keeps_legal_names_and_never_merges_two():
    assert export_graph(chain(["a b", "a;b", "a_b"]), "tetrad").renamed == {"a b": "a_b_2", "a;b": "a_b_3"}
    assert export_graph(chain(["[Ca]", "(N)"]), "tetrad").renamed == {"[Ca]": "_[Ca]", "(N)": "_(N)"}
    assert export_graph(chain(["été", "7up", "if"]), "lavaan").renamed == {
        "été": "ete",
        "7up": "X7up",
        "if": "Xif",
    }


@pytest.mark.parametrize("format", ["edges", "lingam"])
def test_no_cell_is_a_spreadsheet_formula(format):
    text = export_graph(chain(["=1+1", "+a", "-b", "@c"]), format).text
    assert "'=1+1" in text
    assert not re.search(r'(^|,)"?[=+\-@]', text, re.MULTILINE)


def test_a_matrix_cannot_hold_a_bow():
    with pytest.raises(InputError, match="'a' and 'b' have both"):
        export_graph(MixedGraph(["a", "b"], [("a", "b")], [("a", "b")]), "lingam")


def test_dagitty_keeps_positions():
    positions = {"a b": (1.5, -2.0), "c": (0.0, 30.25)}
    text = export_graph(chain(["a b", "c"]), "dagitty", positions=positions).text
    assert parse_graph(text).positions == positions


@pytest.mark.slow
@settings(max_examples=25)
@given(graphs(bows=False))
@example(chain(EVERYDAY + AWKWARD))
def test_causal_learn_reads_our_tetrad_text(tmp_path_factory, graph):
    require_module("causallearn")
    from causallearn.utils.TXT2GeneralGraph import txt2generalgraph

    export = export_graph(graph, "tetrad")
    path = tmp_path_factory.mktemp("tetrad") / "graph.txt"
    path.write_text(export.text, encoding="utf-8")
    theirs = txt2generalgraph(str(path))
    names = theirs.get_node_names()
    edges = [str(edge).split() for edge in theirs.get_graph_edges()]
    of_kind = {kind: [(u, v) for u, symbol, v in edges if symbol == kind] for kind in ("-->", "<->")}
    assert MixedGraph(names, of_kind["-->"], of_kind["<->"]) == graph.renamed(export.renamed)


@pytest.mark.slow
@settings(max_examples=20)
@given(graphs())
@example(chain(EVERYDAY + AWKWARD))
def test_graphviz_reads_our_dot(graph):
    export = export_graph(graph, "dot")
    run = subprocess.run(
        [program("dot"), "-Tjson"], input=export.text.encode(), capture_output=True, check=True
    )
    drawn = json.loads(run.stdout)
    labels = [next(op["text"] for op in node["_ldraw_"] if op["op"] == "T") for node in drawn["objects"]]
    edges = [(labels[e["tail"]], labels[e["head"]], e.get("dir") == "both") for e in drawn.get("edges", [])]
    directed = [(u, v) for u, v, both in edges if not both]
    bidirected = [(u, v) for u, v, both in edges if both]
    assert MixedGraph(labels, directed, bidirected) == graph.renamed(export.renamed)


@settings(max_examples=40)
@given(graphs())
def test_a_lavaan_model_states_every_edge_and_fixes_every_other_covariance(graph):
    export = export_graph(graph, "lavaan")
    lines = [line.split(" ", 2) for line in export.text.splitlines() if line and not line.startswith("#")]
    covariances = [(left, right) for left, operator, right in lines if operator == "~~"]
    nodes = [left for left, right in covariances if left == right]
    free = [(left, right) for left, right in covariances if left != right and not right.startswith("0*")]
    directed = [(parent, left) for left, op, right in lines if op == "~" for parent in right.split(" + ")]
    assert MixedGraph(nodes, directed, free) == graph.renamed(export.renamed)
    assert len(set(covariances)) == len(nodes) * (len(nodes) + 1) / 2
    assert all(re.fullmatch(r"[A-Za-z][A-Za-z0-9_.]*", node) for node in nodes)


def graph_in_picture(boxes, arrows):
    """Join each arrow's ends to the nearest boxes; a box is (x, y, width, height) by name."""

    def owner(x, y):
        def gap(name):
            left, top, width, height = boxes[name]
            return max(abs(x - left) - width / 2, abs(y - top) - height / 2)

        return min(boxes, key=gap)

    edges = [((owner(*start), owner(*end)), dashed) for start, end, dashed in arrows]
    return MixedGraph(boxes, [e for e, dashed in edges if not dashed], [e for e, dashed in edges if dashed])


def squeezed(graph, renamed):
    return graph.renamed({node: "".join(renamed.get(node, node).split()) for node in graph.nodes})


def points(text):
    return [(float(x), float(y)) for x, y in re.findall(r"(-?[\d.]+),(-?[\d.]+)", text)]


pictures = graphs(st.sampled_from([*EVERYDAY, "<b>&", "50%_{x}", "a\\b", "\x01", "long name " * 12]))


@settings(max_examples=12)
@given(pictures)
def test_the_svg_shows_the_graph(graph):
    export = export_graph(graph, "svg")
    boxes, arrows = {}, []
    for group in ElementTree.fromstring(export.text).iter(f"{SVG}g"):
        if (box := group.find(f"{SVG}rect")) is not None:
            x, y, width, height = (float(box.get(key)) for key in ("x", "y", "width", "height"))
            label = "".join("".join(text.text for text in group.iter(f"{SVG}text")).split())
            boxes[label] = (x + width / 2, y + height / 2, width, height)
        else:
            path = group.find(f"{SVG}path")
            tip = points(group.find(f"{SVG}polygon").get("points"))[0]
            arrows.append((points(path.get("d"))[0], tip, "stroke-dasharray" in path.attrib))
    assert graph_in_picture(boxes, arrows) == squeezed(graph, export.renamed)


@settings(max_examples=12)
@given(pictures)
def test_the_tikz_picture_shows_the_graph(graph):
    export = export_graph(graph, "tikz")
    words = {"backslash": "\\", "less": "<", "greater": ">", "quotedbl": '"'}
    boxes = {}
    node = r"\\node\[observed, minimum width=(.+?)pt, minimum height=(.+?)pt\] at (\(.+?\)) \{\{(.*)\}\};"
    for width, height, place, text in re.findall(node, export.text):
        text = re.sub(r"\\bangunicode\{(.)\}", r"\1", text).replace("}\\\\{", "")
        assert not re.search(r"[\\#$%&_{}]", re.sub(r"\\text\w+\{\}|\\.", "", text))
        label = re.sub(r"\\text(\w+)\{\}|\\(.)", lambda match: match[2] or words[match[1]], text)
        boxes["".join(label.split())] = (*points(place)[0], float(width) / 0.7, float(height) / 0.7)
    curves = re.findall(r"\\draw\[(\w+),.*?\] (.*);", export.text)
    arrows = [(points(curve)[0], points(curve)[-1], kind == "bidirected") for kind, curve in curves]
    assert graph_in_picture(boxes, arrows) == squeezed(graph, export.renamed)


@pytest.mark.slow
def test_pdflatex_compiles_any_name(tmp_path):
    blocks = [(0x20, 0x250), (0x370, 0x420), (0x2010, 0x2270), (0x6E29, 0x6E2A)]
    every = "\n".join(
        latex_text(chr(code)) for block in blocks for code in range(*block) if chr(code).isprintable()
    )
    plain, foreign = (export_graph(chain(names), "tikz") for names in (["NO₃⁻ ≥ 5", "δ¹³C ‰"], ["温度"]))
    assert r"NO\textsubscript{3}\textsuperscript{$-$}" in plain.text
    assert plain.notices == ()
    assert "'温度'" in foreign.notices[0]
    start = r"\documentclass{article}\usepackage{tikz}\usepackage[T1]{fontenc}\begin{document}"
    text = "\n".join([start, plain.text, foreign.text, every, r"\end{document}"])
    (tmp_path / "graph.tex").write_text(text, encoding="utf-8")
    command = [program("pdflatex"), "-draftmode", "-interaction=nonstopmode", "graph.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, re.findall(r"(?m)^!.*", run.stdout)


def test_latent_nodes_make_a_dag_and_take_no_name_that_is_in_use():
    dag = to_networkx(MixedGraph(["U1", "b"], [("U1", "b")], [("U1", "b")]), latent_nodes=True)
    assert nx.is_directed_acyclic_graph(dag)
    assert dict(dag.nodes(data="observed")) == {"U1": "yes", "b": "yes", "U2": "no"}
    assert set(dag.edges) == {("U1", "b"), ("U2", "U1"), ("U2", "b")}


def test_an_interactive_arrow_bends_round_a_node_in_its_way():
    graph = MixedGraph("abc", [("a", "b"), ("b", "c"), ("a", "c")])
    network = to_pyvis(graph, positions={"a": (0, 0), "b": (5, 100), "c": (0, 200)})
    assert [(edge["from"], edge["to"]) for edge in network.edges if edge["smooth"]] == [("a", "c")]


def test_networkx_gets_both_edges_of_a_bow():
    converted = to_networkx(MixedGraph(["a", "b", "c"], [("a", "b")], [("a", "b")]))
    assert list(converted) == ["a", "b", "c"]
    assert set(converted.edges(data="kind")) == {
        ("a", "b", "directed"),
        ("a", "b", "bidirected"),
        ("b", "a", "bidirected"),
    }
