from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from bang_core.graph.drawing.geometry import box_for, sample, text_width
from bang_core.graph.drawing.layout import Layout, edge_keys, layout_graph
from bang_core.graph.drawing.styles import LABEL_FONT_SIZE, EdgeStyle, draw, effect_styles
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.simulation.graphs import random_graph


def with_long_names(graph):
    words = ["Above-ground biomass (g/m²)", "soil_total_nitrogen_percent_0_10cm", "pH", "種の豊富さ"]
    return graph.renamed({node: f"{words[index % 4]} {node}" for index, node in enumerate(graph.nodes)})


def complete(graph):
    return MixedGraph(graph.nodes, bidirected=combinations(graph.nodes, 2))


STAR = [f"leaf {number}" for number in range(12)]
GRAPHS = {
    "bow": MixedGraph(["a", "b"], [("a", "b")], [("a", "b")]),
    "six": random_graph(6, 6, 6, seed=1),
    "mostly bidirected": with_long_names(random_graph(8, 3, 21, seed=2)),
    "every arrow": random_graph(7, 21, 0, seed=3),
    "star": MixedGraph(["hub", *STAR], [("hub", leaf) for leaf in STAR]),
    "twenty": with_long_names(random_graph(20, 20, 20, seed=4)),
    "forty": random_graph(40, 30, 250, seed=5),
}
each_graph = pytest.mark.parametrize("graph", GRAPHS.values(), ids=GRAPHS)


def crossed_nodes(drawing):
    return [
        (edge.source, edge.target, node.name)
        for edge in drawing.edges
        for points in [sample(np.array(edge.curve), 400)]
        for node in drawing.nodes
        if node.box.contains(points).any()
    ]


@each_graph
def test_causes_come_before_effects(graph):
    boxes = layout_graph(graph).boxes
    across = all(boxes[u].x < boxes[v].x for u, v in graph.directed)
    assert across or all(boxes[u].y < boxes[v].y for u, v in graph.directed)


@each_graph
def test_nodes_keep_apart(graph):
    for a, b in combinations(layout_graph(graph).boxes.values(), 2):
        assert (
            abs(a.x - b.x) > (a.width + b.width) / 2 + 20 or abs(a.y - b.y) > (a.height + b.height) / 2 + 20
        )


@each_graph
def test_no_edge_runs_through_a_node(graph):
    assert crossed_nodes(draw(graph)) == []


def test_edges_that_the_layout_did_not_plan_avoid_nodes_too():
    graph = GRAPHS["twenty"]
    assert crossed_nodes(draw(complete(graph), layout_graph(graph))) == []


@each_graph
def test_arrowheads_touch_their_nodes_and_all_lies_within_the_bounds(graph):
    drawing = draw(graph)
    boxes = {node.name: node.box for node in drawing.nodes}
    left, top, width, height = drawing.bounds
    for edge in drawing.edges:
        pointed_at = [edge.target] if edge.kind == "->" else [edge.target, edge.source]
        for name, head in zip(pointed_at, edge.heads, strict=True):
            assert boxes[name].contains(np.array(head[0]), margin=8)
        points = sample(np.array(edge.curve))
        assert (points > [left, top]).all() and (points < [left + width, top + height]).all()


def test_an_edge_goes_round_a_wall_that_no_single_curve_clears():
    places = {"left": (0, 0), "right": (200, 0)} | {f"w{row}": (100, 40 * row) for row in range(-8, 9)}
    layout = Layout({name: replace(box_for(name), x=x, y=y) for name, (x, y) in places.items()})
    drawing = draw(MixedGraph(places, [("left", "right")]), layout)
    assert crossed_nodes(drawing) == []
    assert len(drawing.edges[0].curve) > 4


def test_nodes_dropped_on_each_other_still_draw():
    graph = GRAPHS["six"]
    drawing = draw(graph, layout_graph(graph).moved(dict.fromkeys(graph.nodes, (0, 0))))
    assert all(np.isfinite(edge.curve).all() and np.isfinite(edge.heads).all() for edge in drawing.edges)


def test_an_edge_keeps_its_route_whatever_else_is_drawn():
    graph = GRAPHS["six"]
    layout = layout_graph(graph)
    crowded = {(edge.source, edge.target): edge.curve for edge in draw(complete(graph), layout).edges}
    for pair, curve in crowded.items():
        assert draw(MixedGraph(graph.nodes, bidirected=[pair]), layout.moved({})).edges[0].curve == curve


def test_a_shared_layout_holds_graphs_that_disagree():
    first, second = MixedGraph(["a", "b"], [("a", "b")]), MixedGraph(["b", "a", "c"], [("b", "a")])
    layout = layout_graph(first, second)
    assert set(layout.boxes) == {"a", "b", "c"}
    forward, back = draw(first, layout, edges={("b", "->", "a"): EdgeStyle(tone="bad")}).edges
    assert np.hypot(*np.subtract(forward.label_at, back.label_at)) > 12


def test_a_style_finds_a_bidirected_edge_from_either_end():
    drawing = draw(GRAPHS["bow"], edges={("b", "<->", "a"): EdgeStyle("70%")})
    assert [(edge.kind, edge.style.label) for edge in drawing.edges] == [("->", ""), ("<->", "70%")]


def test_no_label_covers_another_where_three_causes_share_seven_effects():
    arrows = [(cause, f"reading {number}") for cause in ("red", "green", "blue") for number in range(7)]
    graph = MixedGraph(dict.fromkeys(name for arrow in arrows for name in arrow), arrows)
    spots = [edge.label_at for edge in draw(graph, edges=effect_styles(dict.fromkeys(arrows, -0.5))).edges]
    size = text_width("−0.50", 12), 12
    assert all((np.abs(np.subtract(*pair)) >= size).any() for pair in combinations(spots, 2))


@pytest.mark.parametrize("label", ["+0.43 after 1 day", "3 delays, 10 to 120 minutes"])
def test_a_long_label_hides_neither_its_arrow_nor_a_variable_and_is_not_cut_off(label):
    graph = MixedGraph(["rain", "flow"], [("rain", "flow")])
    drawing = draw(graph, edges={("rain", "->", "flow"): EdgeStyle(label)})
    (edge,) = drawing.edges
    half = np.array([text_width(label, LABEL_FONT_SIZE), LABEL_FONT_SIZE]) / 2
    assert not (np.abs(sample(np.array(edge.curve)) - edge.label_at) < half).all(axis=1).any()
    for box in (node.box for node in drawing.nodes):
        apart = np.abs(np.subtract((box.x, box.y), edge.label_at))
        assert (apart - half > (box.width / 2, box.height / 2)).any()
    corner, extent = np.reshape(drawing.bounds, (2, 2))
    assert (corner < edge.label_at - half).all() and (edge.label_at + half < corner + extent).all()


def test_effect_labels_do_not_cover_each_other():
    graph = GRAPHS["six"]
    drawing = draw(graph, edges=effect_styles(dict.fromkeys(graph.directed, -0.5)))
    spots = [edge.label_at for edge in drawing.edges if edge.style.label == "−0.50"]
    assert len(spots) == 6
    assert all(abs(a[0] - b[0]) > 32 or abs(a[1] - b[1]) > 13 for a, b in combinations(spots, 2))


@pytest.mark.parametrize("name", ["pH", "Mean annual temperature", "soil_total_nitrogen_0_10cm", "x" * 45])
def test_a_box_holds_its_whole_name(name):
    box = box_for(name)
    assert "".join(box.lines).replace(" ", "") == name.replace(" ", "")
    assert max(map(text_width, box.lines)) < box.width <= 160


def test_a_very_long_name_keeps_its_ending():
    lines = box_for("a very long question from a survey " * 5 + "wave 2").lines
    assert len(lines) == 3 and lines[1].endswith("…") and lines[2].endswith("2")


@pytest.mark.parametrize("names", [[], ["alone"], [" "]])
def test_graphs_without_edges_draw(names):
    graph = MixedGraph(names)
    assert [node.name for node in draw(graph).nodes] == names
    assert edge_keys(graph) == ()
