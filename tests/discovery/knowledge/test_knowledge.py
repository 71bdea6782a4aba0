import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bang_core import InputError, Knowledge, MixedGraph, discover, export_graph, read_knowledge, read_table
from bang_core.discovery.knowledge.tetrad_file import format_knowledge, parse_knowledge
from tests.support import real_data
from tests.tables.reading.sample import chain


def forbidden_edges(knowledge):
    return {u + v for u in knowledge.names for v in knowledge.names if knowledge.forbids(u, v)}


@pytest.mark.parametrize(
    ("text", "forbidden"),
    [
        ("/knowledge\naddtemporal\n1 a b\n2 c\nforbiddirect\n\nrequiredirect", {"ca", "cb"}),
        ("addtemporal\n0* a b\n1 c", {"ab", "ba", "ca", "cb"}),
        ("addtemporal\n10 c\n2 a\n2 b\n5", {"ca", "cb"}),
        ("addtemporal\n1- a\n2 b\n3 c", {"ba", "ca", "cb", "ac"}),
        ("addtemporal\n1*- a d\n3 c", {"ad", "da", "ca", "cd", "ac", "dc"}),
        ("// why\r\n  FORBIDDIRECT \r\na\tb\r\n", {"ab"}),
        ("forbiddengroup\na b\nb c", {"ab", "ac", "bc"}),
        ("addtemporal\n1 a\n2 b\ntierstructure sites\n1 c\n2 a", {"ba", "ac"}),
    ],
)
def test_tetrads_ways_to_forbid_edges(text, forbidden):
    assert forbidden_edges(parse_knowledge(text)) == forbidden


def test_required_edges_and_names_with_spaces():
    expected = Knowledge([["soil N", "a, b"]], required=[("soil N", "x"), ("a, b", "x")])
    spaced = '/knowledge\naddtemporal\n1 "soil N" "a, b"\nrequiredgroup\n"soil N" "a, b"\nx'
    commas = '/knowledge comma\naddtemporal\n1 soil N , "a, b"\nrequiredirect\nsoil N, x\n"a, b",x'
    assert parse_knowledge(spaced) == parse_knowledge(commas) == expected


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_encodings(encoding):
    knowledge = read_knowledge("/knowledge\nrequiredirect\nGröße Température\n".encode(encoding))
    assert knowledge.required == (("Größe", "Température"),)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no section"),
        ("a,b\n1,2", "Line 1 .* open a section"),
        ("addtemporal\na b", "Line 2 .* tier's number"),
        ("forbiddirect\n\na b c", "Line 3 .* two different"),
        ("requiredirect\na a", "Line 2 .* two different"),
        ("forbiddengroup\na b", "Line 2 .* targets"),
        ("addtemporal\n1* " + " ".join(f"x{i}" for i in range(501)), "501 names"),
    ],
    ids=range(7),
)
def test_a_bad_file_is_refused_with_its_line(text, message):
    with pytest.raises(InputError, match=message):
        parse_knowledge(text)


WORDS = ["/knowledge", "comma", "addtemporal", "tierstructure", "forbiddengroup", "requiredirect"]
WORDS += ["\n", "\n", " ", "1", "2*", "3-", "²", "a", "b", '"', ",", "//"]


@given(st.binary(max_size=60) | st.lists(st.sampled_from(WORDS)).map(lambda words: "".join(words).encode()))
def test_any_file_gives_knowledge_or_an_input_error(content):
    with contextlib.suppress(InputError):
        assert isinstance(read_knowledge(content), Knowledge)


NAMES = st.text(min_size=1, max_size=5) | st.sampled_from([*WORDS, "a b", "a_b", "[a]", "a*"])
PAIRS = st.lists(st.lists(NAMES, min_size=2, max_size=2, unique=True), max_size=3)


@given(st.builds(Knowledge, st.lists(st.lists(NAMES, max_size=3), max_size=3), PAIRS, PAIRS, PAIRS))
def test_written_knowledge_reads_back(knowledge):
    export = format_knowledge(knowledge, knowledge.names)
    assert parse_knowledge(export.text).matched(knowledge.names) == knowledge


def test_knowledge_and_graphs_have_the_same_names_in_tetrad():
    nodes = ["soil pH", "[Ca]", "soil_pH"]
    export = format_knowledge(Knowledge([["soil pH"], ["[Ca]"]]), nodes)
    assert "1 soil_pH_2\n2 _[Ca]\n" in export.text
    assert export.notices == export_graph(MixedGraph(nodes), "tetrad").notices != ()


@pytest.mark.parametrize(
    ("text", "forbidden"),
    [
        ("forbiddirect\nX* Y", {"X1Y", "X2Y"}),
        ("forbiddirect\nY *", {"YX1", "YX2", "Y[Z]*"}),
        ("addtemporal\n1* X*\n2 Y", {"X1X2", "X2X1", "YX1", "YX2"}),
        ("forbiddirect\n[Z]* Y", {"[Z]*Y"}),
        ("forbiddirect\n[* Y", {"[Z]*Y"}),
    ],
)
def test_wildcards_are_matched_against_the_columns(text, forbidden):
    assert forbidden_edges(parse_knowledge(text).matched(["X1", "X2", "Y", "[Z]*"])) == forbidden


def test_discovery_obeys_a_wildcard_and_refuses_one_that_matches_nothing():
    result = discover(chain(400), knowledge=read_knowledge(b"forbiddirect\nr* *"))
    assert set(result.settings.knowledge.forbidden) == {("rain", "grass"), ("rain", "hares")}
    assert not any(source == "rain" for source, _ in result.graph.directed)
    with pytest.raises(InputError, match=r"'z\*'"):
        discover(chain(400), knowledge=read_knowledge(b"forbiddirect\nz* z*"))


@pytest.mark.parametrize(
    ("knowledge", "message"),
    [
        (Knowledge([["rain", "soill"]]), r"'soill' \(did you mean 'soil'\?\)"),
        (Knowledge([["rain"], ["rain"]]), "'rain' is in more than one tier"),
        (Knowledge(forbidden=[("rain", "soil")], required=[("rain", "soil")]), "both required and forbidden"),
        (Knowledge([["rain"], ["soil"]], required=[("soil", "rain")]), "'soil' is in a later tier"),
        (Knowledge(required=[("rain", "soil"), ("soil", "rain")]), "cycle: rain -> soil -> rain"),
    ],
)
def test_contradictions_and_unknown_names_are_named(knowledge, message):
    with pytest.raises(InputError, match=message):
        knowledge.check(["rain", "soil"])


@pytest.mark.parametrize(
    "fields", [{"tiers": ["ab"]}, {"tiers": None}, {"required": [("a",)]}, {"forbidden": [("a", 1)]}]
)
def test_malformed_knowledge_is_refused(fields):
    with pytest.raises(InputError, match=next(iter(fields))):
        Knowledge(**fields)


def test_dropping_a_variable_keeps_the_rest():
    knowledge = Knowledge([["a"], ["b"], ["c"]], required=[("a", "b"), ("a", "c")], unconfounded=[("c", "b")])
    assert knowledge.without(["b"]) == Knowledge([["a"], ["c"]], required=[("a", "c")])


@pytest.mark.parametrize(
    ("table", "file", "tier_sizes", "n_required"),
    [
        ("auto-mpg.data.mixed.max.3.categories.txt", "auto-mpg.knowledge.txt", [3, 1, 1, 1, 2], 0),
        ("yacht.hydrodynamics.continuous.txt", "yacht-hydrodynamics.knowledge.txt", [3, 3, 1], 1),
        ("winequality-red.continuous.txt", "wine.quality.knowledge.txt", [11, 1], 2),
    ],
)
def test_real_knowledge_files_load_and_are_obeyed(table, file, tier_sizes, n_required):
    knowledge = read_knowledge(real_data(file))
    assert (list(map(len, knowledge.tiers)), len(knowledge.required)) == (tier_sizes, n_required)
    result = discover(read_table(real_data(table)), knowledge=knowledge, max_set_size=2)
    tier = {name: index for index, names in enumerate(knowledge.tiers) for name in names}
    for graph in (result.graph, result.bang_graph):
        assert graph.directed
        assert all(tier[source] <= tier[target] for source, target in graph.directed)
        assert all(graph.relation(*edge) == "->" for edge in knowledge.required)
