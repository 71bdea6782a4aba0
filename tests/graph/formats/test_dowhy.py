"""DoWhy is large and holds other packages back, so only `make test-lowest` installs it."""

import pytest

from bang_core import export_graph, to_networkx
from bang_core.graph.adjustment import adjustment_set
from bang_core.graph.files import parse_graph
from bang_core.simulation.model import random_model, simulate

dowhy = pytest.importorskip("dowhy")


@pytest.mark.parametrize(
    "convert",
    [lambda graph: export_graph(graph, "gml").text, lambda graph: to_networkx(graph, latent_nodes=True)],
    ids=["gml", "networkx"],
)
@pytest.mark.parametrize(
    ("text", "instruments"),
    [
        ('x -> y; x <- "soil pH é" <-> y', []),
        ("x -> y; x <-> z <-> y", []),
        ("z -> x -> y; x <-> y", ["z"]),
    ],
    ids=["confounder", "M-bias", "instrument"],
)
def test_dowhy_takes_our_graph_and_adjusts_as_we_do(convert, text, instruments):
    graph = parse_graph(text).graph
    frame = simulate(random_model(graph, seed=0), 100, seed=0)
    model = dowhy.CausalModel(frame, "x", "y", graph=convert(graph))
    estimand = model.identify_effect(method_name="minimal-adjustment")
    theirs = estimand.get_backdoor_variables() if estimand.estimands.get("backdoor") else None
    ours = adjustment_set(graph, "x", "y")
    assert theirs == (ours if ours is None else list(ours))
    # DoWhy also lists instruments that nobody measured.
    assert [name for name in estimand.get_instrumental_variables() if name in frame] == instruments
