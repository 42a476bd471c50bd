"""To and from NetworkX."""

import datetime

import networkx
import pytest

import gul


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
