from bang_core import MixedGraph, export_graph

NAME = "</script><img src=x onerror=alert(1)> href é"


def test_the_interactive_graph_opens_offline_with_names_as_text(context, tmp_path):
    graph = MixedGraph([NAME, "b", "c"], [(NAME, "b"), ("b", "c")], [("b", "c")])
    path = tmp_path / "graph.html"
    path.write_text(export_graph(graph, "html").text, encoding="ascii")
    with context.new_page() as page:
        requests, errors = [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(path.as_uri())
        assert page.evaluate("Object.values(network.body.nodes).map(node => node.options.label)") == [
            NAME,
            "b",
            "c",
        ]
        assert page.evaluate("network.body.edgeIndices.length") == 3
        assert (page.locator("canvas").count(), page.locator("img").count()) == (1, 0)
    assert (requests, errors) == ([path.as_uri()], [])
