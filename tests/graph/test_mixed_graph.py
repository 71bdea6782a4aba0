import pickle

import pytest

from bang_core import InputError, MixedGraph


def test_equality_ignores_the_order_of_nodes_edges_and_bidirected_ends():
    first = MixedGraph(["a", "b", "c"], [("a", "b")], [("b", "c")])
    second = MixedGraph(["c", "b", "a"], [["a", "b"]], [{"c", "b"}])
    assert first == second == pickle.loads(pickle.dumps(first))
    assert len({first, second}) == 1
    assert first != MixedGraph(["a", "b", "c"], [("b", "a")], [("b", "c")])


def test_is_immutable():
    with pytest.raises(AttributeError):
        MixedGraph(["a"]).nodes = ("b",)


@pytest.mark.parametrize(
    ("bidirected", "kind"),
    [([], "DAG"), ([("c", "d")], "ancestral"), ([("a", "c")], "bow-free"), ([("a", "b")], "has bows")],
)
def test_kind(bidirected, kind):
    assert MixedGraph("abcd", [("a", "b"), ("b", "c")], bidirected).kind == kind


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("abc", [("a", "b"), ("b", "c"), ("c", "a")]), "a -> b -> c -> a"),
        (("ab", [("a", "z")]), "'z'"),
        (("ab", [], [("a", "a")]), "itself"),
        (("ab", ["ab"]), "pair"),
        (("aba",), "'a'"),
        (([1, 2],), "text"),
    ],
)
def test_errors_name_the_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        MixedGraph(*arguments)


def test_a_notebook_draws_a_graph_unless_it_is_large():
    from IPython.core.formatters import DisplayFormatter

    shown, _ = DisplayFormatter().format(MixedGraph(["<b>", "y"], [("<b>", "y")]))
    assert "&lt;b&gt;</text>" in shown["image/svg+xml"]
    shown, _ = DisplayFormatter().format(MixedGraph(map(str, range(60))))
    assert list(shown) == ["text/plain"]
