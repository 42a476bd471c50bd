"""Ids, indexes, gaps and lists of data frames."""

import datetime

import pandas
import pyarrow as pa
import pytest

import gul

BIG = 12_000_000_000
NAN = float("nan")


def assert_is(graph, text):
    assert graph.difference(gul.parse(text)) is None


@pytest.mark.parametrize("convert", [lambda frame: frame, pa.table], ids=["pandas", "arrow"])
@pytest.mark.parametrize("index", [pandas.RangeIndex(1, 3), pandas.Index([1, 2])], ids=repr)
def test_a_named_index_is_a_column(convert, index):
    people = convert(pandas.DataFrame({"name": ["Ann", "Bob"]}, index=index.rename("id")))
    graph = gul.from_arrow({"P": people}, {"r": {"source": [2], "target": [1]}})
    assert_is(graph, '(:P {id: 2, name: "Bob"})-[:r]->(:P {id: 1, name: "Ann"})')


def test_an_index_may_be_all_there_is_or_have_levels():
    frame = pandas.DataFrame(index=pandas.RangeIndex(4, 0, -2, name="id"))
    assert_is(gul.from_arrow({"A": frame}), "(:A {id: 4}), (:A {id: 2})")
    ends = pandas.DataFrame({"source": [1, 2], "target": [2, 3], "w": [5, 6]})
    graph = gul.from_arrow(edges={"r": ends.set_index(["source", "target"])})
    assert_is(graph, "(:Node {id: 1})-[:r {w: 5}]->(:Node {id: 2})-[:r {w: 6}]->(:Node {id: 3})")


def test_an_index_that_is_left_out_is_told():
    frame = pandas.DataFrame({"id": [1, 2]})
    assert_is(
        gul.from_arrow({"A": frame.set_index("id", drop=False)}), "(:A {id: 1}), (:A {id: 2})"
    )
    for index in (pandas.RangeIndex(2, name="id"), pandas.Index([7, 3], name="id")):
        with pytest.warns(gul.GulWarning, match="index `id` of `A` is left out"):
            gul.from_arrow({"A": frame.set_axis(index)})
    with pytest.warns(gul.GulWarning, match="rows have come or gone"):
        gul.from_arrow({"A": pa.table(frame.rename_axis("n"))[1:]})


@pytest.mark.parametrize(("ids", "spelling"), [([1, BIG], "{}"), (["1", str(BIG)], '"{}"')])
def test_ends_that_a_gap_made_floats_find_their_ids(ids, spelling):
    links = pandas.DataFrame({"source": [1, BIG], "target": [BIG, None]})
    with pytest.warns(gul.GulWarning, match="skipped 1 edge"):
        graph = gul.from_arrow({"A": {"id": ids}}, {"r": links}, skip_dangling=True)
    assert_is(graph, f"(:A {{id: {spelling.format(1)}}})-[:r]->(:A {{id: {spelling.format(BIG)}}})")


@pytest.mark.parametrize(
    ("source", "expected"), [(BIG, str(BIG)), (str(BIG), f'"{BIG}"'), (float(BIG), f"{BIG}.0")]
)
def test_a_whole_float_end_is_the_same_object_as_the_other(source, expected):
    graph = gul.from_arrow(edges={"r": {"source": [source], "target": [float(BIG)]}})
    assert_is(graph, f"(a:Node {{id: {expected}}})-[:r]->(a)")


def test_ints_beside_floats_stay_exact_and_doubtful_floats_are_told():
    large = 2**62 + 1
    edges = {"r": {"source": [large], "target": [1]}, "s": {"source": [1.0], "target": [1.0]}}
    assert_is(
        gul.from_arrow(edges=edges), f"(:Node {{id: {large}}})-[:r]->(a:Node {{id: 1}})-[:s]->(a)"
    )
    with pytest.warns(gul.GulWarning, match="row 1, column `id`: .* may have been rounded"):
        gul.from_arrow({"A": {"id": [float(large)]}})


def test_nan_is_no_value():
    graph = gul.from_arrow({"A": {"x": [1.5, NAN], "y": [[NAN, 2.0], None]}})
    assert_is(graph, "(:A {x: 1.5, y: 2.0}), (:A)")
    [note] = graph.notes
    assert "NaN is taken as no value, 2 times in `x`, `y`" in note


@pytest.mark.parametrize(
    ("table", "told"),
    [
        ({"x": [1.0, float("inf")]}, "column `x`: Gul has no infinity"),
        ({"x": pa.array([0, 3_000_000], pa.date32())}, "column `x`: Gul has dates only"),
        ({"x:int": ["1", "one"]}, "column `x:int`: `one` is not of sort int"),
        ({"x:int": [[1.0], [1.5]]}, "column `x:int`: `1.5` is not of sort int"),
        ({"id": [7, 7]}, "column `id`: the id `7` is given twice"),
    ],
)
def test_an_error_names_the_table_the_row_and_the_column(table, told):
    with pytest.raises(gul.InvalidError, match=f"table `A`, row 2, {told}"):
        gul.from_arrow({"A": table})


def test_text_that_is_not_utf8_is_refused():
    with pytest.raises(gul.InvalidError, match="column `x` of `A`"):
        gul.from_arrow({"A": {"x": pa.array([b"\xff"]).view(pa.string())}})


def test_null_names_texts_and_numbers():
    table = {"s": ["?", "a"], "n": [-999, 1], "f": [float("inf"), -999.0], "l": [["?", "b"], []]}
    graph = gul.from_arrow({"A": table}, null=["?", -999, "inf"])
    assert_is(graph, '(:A {l: "b"}), (:A {s: "a", n: 1})')


def test_type_converts_a_column():
    table = {"on": ["01/02/2024"], "n": [float(BIG)], "zip": [1234], "l": [["1", "2"]]}
    types = {"on": "date:%d/%m/%Y", "n": "int", "zip": "string", "l": "int"}
    graph = gul.from_arrow({"A": table}, type=types)
    assert_is(graph, f'(:A {{on: date("2024-02-01"), n: {BIG}, zip: "1234", l: [1, 2]}})')


def test_one_warning_names_the_lists_that_lose_something():
    table = {"pos": [[52.5, 5.75]], "fine": [["a", "b"]], "twice": [[1, 1]]}
    with pytest.warns(gul.GulWarning) as caught:
        gul.from_arrow({"A": table})
    [told] = [str(warning.message) for warning in caught]
    assert "lists in `pos`, `twice` lose" in told and 'keep_order=["pos", "twice"]' in told


@pytest.mark.parametrize(
    "lists",
    [
        [[52.5, 5.75], [5.75], None],
        [["b", "", "a;b", "b", None, " c"]],
        [[True, False, True], [None, None]],
        [[datetime.date(2024, 2, 29), datetime.date(1999, 1, 1)]],
    ],
)
def test_a_list_in_order_comes_back(lists):
    graph = gul.from_arrow({"A": {"x": lists}}, keep_order=True)
    nodes, edges = graph.to_arrow()
    assert (list(nodes), edges, nodes["A"]["x"].to_pylist()) == (["A"], {}, lists)
    assert gul.from_arrow(nodes, keep_order=True).same(graph)


def test_order_is_kept_for_the_names_given_but_not_on_edges():
    graph = gul.from_arrow({"A": {"a": [[2, 1]], "b": [[1, 2]]}}, keep_order=["a"])
    assert_is(graph, "(:A {a: [{index: 0, item: 2}, {index: 1, item: 1}], b: [1, 2]})")
    with pytest.warns(gul.GulWarning, match="a link holds no records"):
        gul.from_arrow(edges={"r": {"from": [1], "to": [1], "w": [[2, 1]]}}, keep_order=True)


def test_a_list_of_ints_and_floats_is_told():
    graph = gul.parse("(:A {x: [{index: 0, item: 2.5}, {index: 1, item: 1}]})")
    with pytest.warns(gul.GulWarning, match="ints among floats"):
        assert graph.to_arrow().nodes["A"]["x"].to_pylist() == [[2.5, 1.0]]


def test_a_table_is_never_the_header_or_a_part_of_another():
    empty = pa.table({"n": pa.array([], pa.int64())})
    assert_is(gul.from_arrow({"order_header": empty, "order": {"m": [1]}}), "(:`order` {m: 1})")
    nodes = {"p_0_0": {"id": [1], "x": [0.5]}, "p_1_0": {"id": [2], "x": [1.5]}}
    graph = gul.from_arrow(nodes, {"p_r_p": {"P1.id": [1], "P2.id": [2]}})
    assert_is(graph, "(:p {id: 1, x: 0.5})-[:r]->(:p {id: 2, x: 1.5})")


def test_a_table_of_both_objects_and_edges_keeps_its_rows_apart():
    both = {
        "_id": [None, 1],
        "_labels": [None, ":A"],
        "x": [None, 0.5],
        "_start": [1, None],
        "_end": [1, None],
        "_type": ["r", None],
        "w": [True, None],
    }
    assert_is(gul.from_arrow(edges={"all": both}), "(a:A {x: 0.5})-[:r {w: true}]->(a)")


@pytest.mark.parametrize("name", ["a:int(single)", "a: int", "a:ID{x}", "a:LABEL[]", "dc:title"])
def test_an_attribute_that_looks_like_a_heading_comes_back(name):
    graph = gul.parse(f'(:A {{`{name}`: "x"}})')
    assert gul.from_arrow(*graph.to_arrow()).difference(graph) is None
