"""To and from NetworkX."""

import datetime
import json

import networkx
import pytest

import gul

# Unmarked, each would give the same records as something else.
LOOKALIKES = [[], [None], {"item": [1]}, {"a": {"index": 0, "item": 7}}]


def test_a_closure_agrees_with_networkx():
    given = networkx.gnp_random_graph(30, 0.05, seed=1, directed=True)
    graph = gul.from_networkx(given)
    graph.run("repeat { match (a)-[:edge]->()-[:edge]->(c) add (a)-[:edge]->(c) }")
    assert sorted(graph.to_networkx().edges()) == sorted(networkx.transitive_closure(given).edges)


def test_attributes_keep_their_sorts():
    given = networkx.MultiDiGraph()
    given.add_node("007", labels=["A", "B"], tags={1, "1"}, home={"n": 1.0}, none=None)
    given.add_edge("007", 7, label="r", on=datetime.date(2024, 2, 29))
    given.add_edges_from([(7, 7), (7, 7)])
    text = """(:A:B {id: "007", tags: [1, "1"], home: {n: 1.0}})
              -[:r {on: date("2024-02-29")}]->(b:Node {id: 7}),
              (b)-[:edge {}]->(b), (b)-[:edge {}]->(b)"""
    assert gul.from_networkx(given).difference(gul.parse(text)) is None


@pytest.mark.parametrize(
    "text", ["", "(:A {id: 5})-[:r {w: [1, 2]}]->(:A:B {id: 6})", '(:A {x: [1, "a"]})-[:r]->(:B)']
)
def test_a_graph_comes_back(text):
    assert gul.from_networkx(gul.parse(text).to_networkx()).same(gul.parse(text))


def test_what_gul_cannot_hold_is_told():
    with pytest.warns(gul.GulWarning) as caught:
        graph = gul.from_networkx(networkx.Graph([((0, 0), (0, 1))], name="grid"))
    told = " ".join(str(warning.message) for warning in caught)
    assert all(loss in told for loss in ("tuple that become text: 2", "undirected", "as a whole"))
    assert graph.same(gul.parse('(:Node {id: "(0, 0)"})-[:edge]->(:Node {id: "(0, 1)"})'))


def test_an_attribute_makes_way_for_the_label():
    with pytest.warns(gul.GulWarning, match="`label_`"):
        out = gul.parse("(:A)-[:r {label: 1}]->(:A)").to_networkx()
    assert [data for *_, data in out.edges(data=True)] == [{"label": "r", "label_": 1}]


def keyed_edges(graph):
    return sorted(graph.edges(keys=True, data="w"), key=repr)


@pytest.mark.parametrize("keys", [("bus", "tram"), (0, 7), (1, 0), (0, "0"), (False, True)])
def test_a_multigraphs_keys_are_kept(keys):
    given = networkx.MultiDiGraph([("a", "b", key, {"w": w}) for w, key in enumerate(keys)])
    graph = gul.from_networkx(given)
    [result] = graph.run("match ()-[e:edge]->() return e.w as w, e.key order by w")
    assert repr(result.rows) == repr(list(enumerate(keys)))
    assert repr(keyed_edges(graph.copy().to_networkx())) == repr(keyed_edges(given))
    assert gul.from_networkx(graph.to_networkx()).same(graph)


def test_keys_make_way_for_an_attribute():
    given = networkx.MultiDiGraph([("a", "b", "bus", {"key": "C major"})])
    with pytest.warns(gul.GulWarning, match="keys become `key_`"):
        out = gul.from_networkx(given).to_networkx()
    assert out.edges["a", "b", "bus"] == {"key": "C major", "label": "edge"}


def test_an_attribute_gives_keys_on_request_and_no_edge_is_lost():
    graph = gul.parse(
        "(a:A {id: 1})-[:r {w: 1}]->(a), (a)-[:s {key: 0}]->(a), (a)-[:t {key: 0}]->(a)"
    )
    assert [key for *_, key in graph.to_networkx().edges(data="key")] == [None, 0, 0]
    assert dict(graph.to_networkx(keys="key")[1][1]) == {
        0: {"label": "s"},
        1: {"label": "r", "w": 1},
        2: {"label": "t", "key": 0},
    }


def with_node(**attributes):
    given = networkx.DiGraph()
    given.add_node(1, **attributes)
    return given


def test_one_warning_names_the_lists_that_lose_something():
    given = with_node(pos=(52.5, 5.75), twice=[1, 1], home={"path": [2, 1]}, fine=[1, 2], s={2, 1})
    given.add_edge(1, 1, bends=[3, 2], straight=[2, 3])
    with pytest.warns(gul.GulWarning) as caught:
        gul.from_networkx(given)
    [told] = [str(warning.message) for warning in caught]
    assert "`path`, `pos`, `twice` (`keep_order=" in told and "`bends` of edges" in told
    assert not any(f"`{name}`" in told for name in ("fine", "s", "straight"))


def test_lists_in_order_are_records_as_in_documents(tmp_path):
    value = [3, None, [2, 1], {"a": [1]}, 3, *LOOKALIKES]
    (tmp_path / "Node.json").write_text(json.dumps({"id": 1, "x": value}))
    graph = gul.from_networkx(with_node(x=value), keep_order=True)
    assert graph.difference(gul.load(tmp_path / "Node.json", keep_order=True)) is None


@pytest.mark.parametrize(
    "value",
    [
        [52.5, 5.75],
        [1, 1],
        ["a"],
        [0, None, "0"],
        [[2, 1], [2, 1]],
        [{"b": [2, 1]}, {}],
        LOOKALIKES,
    ],
)
def test_a_list_in_order_comes_back(value):
    out = gul.from_networkx(with_node(x=value), keep_order=True).to_networkx()
    assert dict(out.nodes) == {1: {"id": 1, "labels": ["Node"], "x": value}}


def test_order_is_kept_for_the_names_given():
    graph = gul.from_networkx(with_node(a=[2, 1], b=[1, 2]), keep_order=["a"])
    text = "(:Node {id: 1, a: [{index: 0, item: 2}, {index: 1, item: 1}], b: [1, 2]})"
    assert graph.difference(gul.parse(text)) is None
    with pytest.warns(gul.GulWarning, match="`keep_order` names `c`"):
        gul.from_networkx(with_node(a=1), keep_order=["c"])


def test_a_dict_that_would_come_back_as_a_list_is_told():
    with pytest.warns(gul.GulWarning, match="would come back as lists"):
        gul.from_networkx(with_node(x={"index": 0, "item": 7}))


def test_records_with_a_gap_in_their_indexes_are_no_list():
    with pytest.warns(gul.GulWarning, match="records that become objects: 1"):
        out = gul.parse("(:A {x: {index: 1, item: 5}})").to_networkx()
    assert out.nodes[1] == {"index": 1, "item": 5, "labels": []}


def test_nan_is_no_value():
    graph = gul.from_networkx(with_node(w=float("nan")))
    assert graph.same(gul.parse("(:Node {id: 1})"))
    assert graph.notes == ["note: NaN is taken as no value in `w`"]
