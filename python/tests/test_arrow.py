"""To and from Arrow, pandas and Polars."""

import datetime
import decimal

import pandas
import polars
import pyarrow as pa
import pytest

import gul

DAY = datetime.date(2024, 2, 29)
TEXTS = ["007", "", " a ", "a;b", 'a",\r\nb', "=1", "true", "2024-01-01", "\0", "é", "# c", "\r"]


def cells(column):
    graph = gul.from_arrow({"T": pa.table({"at": range(len(column)), "x": column})})
    return [x for _, x in graph.run("match (t:T) return t.at as at, t.x order by at")[0]]


@pytest.mark.parametrize(
    "column",
    [
        pa.array([*TEXTS, None]),
        pa.array(["007", None], pa.string_view()),
        pa.array(["1", "1"]).dictionary_encode(),
        pa.array([2**63 - 1, -(2**63), None]),
        pa.array([1.0, 0.1, 1e300, 5e-324]),
        pa.array([0.1], pa.float32()),
        pa.array([True, None, False]),
        pa.array([DAY, datetime.date.min, None]),
        pa.array([DAY], pa.date64()),
        pa.array([sorted(TEXTS), None, ["1", "2"]]),
        pa.array([[1.0, 2.5]], pa.list_(pa.float64(), 2)),
        pa.chunked_array([[[1, 2]], [None, [3, 4]]]),
        pa.array(["cut", "a", None, "é"], pa.large_string())[1:],
        pa.chunked_array([pa.array([9, 1, None])[1:], pa.array([], pa.int64()), [2]]),
        pa.array(["NA", "null", "1"]),
    ],
    ids=lambda column: str(column.type),
)
def test_types_are_kept_exactly(column):
    assert repr(cells(column)) == repr(column.to_pylist())


def test_a_list_is_a_set():
    with pytest.warns(gul.GulWarning, match="lists in `x` lose"):
        assert cells(pa.array([[2, None, 1, 2], [], [3]])) == [[1, 2], None, 3]


@pytest.mark.parametrize(
    "column",
    [
        [datetime.datetime(2024, 1, 1)],
        [decimal.Decimal(1)],
        [b"x"],
        [{"a": 1}],
        [[[1]]],
        pa.array([2**63], pa.uint64()),
    ],
)
def test_what_gul_lacks_is_refused_by_name(column):
    with pytest.raises(gul.InvalidError, match="column `x` of `T`"):
        cells(column)


def test_rows_of_nulls_are_objects_and_empty_tables_load():
    nodes = {"A": pa.table({"x": [None, None]}), "B": pa.table({"x": pa.array([], pa.int8())})}
    assert gul.from_arrow(nodes).same(gul.parse("(:A), (:A)"))


@pytest.mark.parametrize("name", ["a.b", "x.csv", "http://example.com/Person", "a b"])
def test_the_key_is_the_class_or_label_as_it_stands(name):
    graph = gul.from_arrow({name: {"id": [1]}}, {name: {"source": [1], "target": [1]}})
    assert graph.same(gul.parse(f"(a:`{name}` {{id: 1}})-[:`{name}`]->(a)"))
    assert gul.from_arrow(*graph.to_arrow()).same(graph)


@pytest.mark.parametrize("frame", [pa.table, pandas.DataFrame, polars.DataFrame])
def test_headers_mean_what_they_do_in_csv(frame):
    people = {"code:ID(P)": ["1", "2"], ":LABEL": [["A", "B"], None], "n:int": ["5", None]}
    knows = {":START_ID(P)": [1, 1], ":END_ID(P)": [2, 2], "label": ["likes", None]}
    graph = gul.from_arrow({"Person": frame(people)}, {"knows": frame(knows)})
    text = '(a:A:B {code: "1", n: 5})-[:likes]->(b:Person {code: "2"}), (a)-[:knows]->(b)'
    assert graph.difference(gul.parse(text)) is None


@pytest.mark.parametrize("ends", [("source", "target"), ("~from", "~to"), ("a", "b")])
@pytest.mark.parametrize(("ids", "one", "two"), [(["1", "2"], '"1"', '"2"'), ([1, 2], 1, 2)])
def test_edges_alone_make_objects_with_ids_of_their_type(ends, ids, one, two):
    graph = gul.from_arrow(edges={"r": {ends[0]: ids, ends[1]: ids[::-1]}})
    text = f"(a:Node {{id: {one}}})-[:r]->(:Node {{id: {two}}})-[:r]->(a)"
    assert graph.difference(gul.parse(text)) is None


def test_edges_alone_keep_their_groups_apart():
    graph = gul.from_arrow(edges={"r": {":START_ID(A)": ["1"], ":END_ID(B)": [1]}})
    assert graph.same(gul.parse('(:Node {id: "1"})-[:r]->(:Node {id: 1})'))


def test_categories_load_and_a_nameless_index_does_not():
    frames = [
        pandas.DataFrame({"x": pandas.Categorical(["1", "2"])}, index=[7, 3]),
        polars.DataFrame({"x": ["1", "2"]}, schema={"x": polars.Categorical}),
    ]
    for frame in frames:
        assert gul.from_arrow({"A": frame}).same(gul.parse('(:A {x: "1"}), (:A {x: "2"})'))


def test_a_graph_comes_back_from_its_tables():
    graph = gul.parse(
        """(a:A:B {x: [1, 1.5, "", "a;b"], `y:int`: "t", id: 1, source: 2, target: 3}),
           (b:A {x: date("2024-02-29"), id: 1}),
           (a)-[:r {label: "l", w: [1, 2]}]->(b), (a)-[:r {}]->(b), (b)-[:s]->(b)"""
    )
    assert gul.from_arrow(*graph.to_arrow()).difference(graph) is None


def test_records_become_objects_with_a_warning():
    with pytest.warns(gul.GulWarning) as caught:
        nodes, edges = gul.parse("(:A {home: {n: 1}})").to_arrow()
    assert "records that become objects: 1" in str(caught[0].message)
    assert (nodes["Node"]["n"].to_pylist(), edges["home"].num_rows) == ([1], 1)


def test_a_result_goes_to_each_library():
    graph = gul.parse("(:A {at: 1, n: 9007199254740993, t: [1, 2], h: {c: 1}}), (:A {at: 2, t: 3})")
    [result] = graph.run("match (a:A) return a.n as n, a.t as t, a.h as h order by a.at")
    columns = {"n": [2**53 + 1, None], "t": [[1, 2], [3]], "h": [{"c": 1}, None]}
    assert result.to_arrow().to_pydict() == pa.table(result).to_pydict() == columns
    assert polars.DataFrame(result).to_dict(as_series=False) == columns
    assert result.to_polars().to_dict(as_series=False) == columns
    assert result.to_pandas()["n"].tolist() == columns["n"]


def test_objects_are_structs_and_mixed_sorts_are_text():
    graph = gul.parse('(:A {x: 1}), (:A {x: "b"})')
    with pytest.warns(gul.GulWarning, match="`a.x` has values of several sorts"):
        table = graph.run("match (a:A) return a order by a.x")[0].to_arrow()
    assert table["a"].to_pylist() == [{":classes": ["A"], "x": x} for x in ("1", "b")]
