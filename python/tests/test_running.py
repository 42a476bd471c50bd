"""Running programs: results, parameters, failures and warnings."""

import datetime
import pickle

import numpy
import pytest

import gul

DAY = datetime.date(2024, 2, 29)


@pytest.mark.parametrize("engine", ["indexed", "bitset", "naive"])
def test_each_return_gives_a_result(engine):
    program = "add (:A {n: 1}), (:A {n: 2}); match (a:A) return a.n as n order by n; return 3 as m"
    results = gul.Graph().run(program, engine=engine, threads=1)
    assert [(r.columns, r.rows) for r in results] == [(["n"], [(1,), (2,)]), (["m"], [(3,)])]


@pytest.mark.parametrize("value", [None, True, -(2**63), 1.0, "", "é\0", DAY, [1, 2]])
def test_a_parameter_comes_back_as_it_was(value):
    [(cell,)] = gul.Graph().run("return $x", params={"x": value})[0].rows
    assert (type(cell), cell) == (type(value), value)


@pytest.mark.parametrize("value", [[2, 1, 2], (1, None, 2), {1, 2}, numpy.array([2, 1])])
def test_a_collection_is_a_set(value):
    assert gul.Graph().run("return $x", params={"x": value})[0].rows == [([1, 2],)]


@pytest.mark.parametrize(
    "value", [2**63, float("nan"), datetime.datetime(2024, 1, 1), {"a": 1}, [[1]], b"x"]
)
def test_a_parameter_that_gul_cannot_hold_is_refused(value):
    with pytest.raises(gul.InvalidError, match=r"\$x"):
        gul.Graph().run("return $x", params={"x": value})


def test_records_objects_and_edges():
    graph = gul.parse('(:A:B {home: {city: "Delft"}})-[:paid {sum: 3}]->(:C)')
    [(a, home, edge)] = graph.run("match (a:A)-[e:paid]->() return a, a.home, e")[0].rows
    assert home == a["home"] == {"city": "Delft"}
    assert {a, edge} == {gul.Object(("A", "B"), {"home": home}), gul.Edge("paid", {"sum": 3})}


def test_a_date_in_year_zero_is_text():
    with pytest.warns(gul.GulWarning, match="year 0"):
        assert gul.Graph().run('return date("0000-01-02")')[0].rows == [("0000-01-02",)]


def test_a_long_result_is_whole():
    [result] = gul.Graph().run(
        "add (:A {n: $n}); match (:A {n: n}) return n order by n", params={"n": range(25_000)}
    )
    assert result.rows == [(n,) for n in range(25_000)]


def test_an_error_has_its_text_and_place_even_after_pickling():
    with pytest.raises(gul.InvalidError) as caught:
        gul.Graph().run("match (a:A)\nreturn nobody")
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert (error.file, error.line, error.column) == ("<program>", 2, 8)
        assert error.message in str(error) and "return nobody" in str(error)


@pytest.mark.parametrize(
    ("program", "options", "kind"),
    [
        ("add (:B); return 1 / 0", {}, gul.InvalidError),
        ("repeat { match (:A) add (:A) }", {"max_rounds": 3}, gul.GaveUpError),
        ("add (:B)", {"timeout": 0}, gul.GaveUpError),
        ("repeat { match (:A) add (:A) }", {"max_memory": 1}, gul.GaveUpError),
        ("add (:B)", {"schema": "class A"}, gul.OutsideSchemaError),
        ("add (:B)", {"engine": "steam"}, gul.InvalidError),
        ("add (:B)", {"timeout": -1}, gul.InvalidError),
        ("add (:B)", {"threads": -1}, gul.InvalidError),
    ],
)
def test_a_failed_run_changes_nothing(program, options, kind):
    graph = gul.parse("(:A)")
    with pytest.raises(kind):
        graph.run(program, **options)
    assert graph.same(gul.parse("(:A)"))


def test_a_warning_points_at_the_caller():
    with pytest.warns(gul.GulWarning, match="Persn") as caught:
        gul.parse("(:Person)").run("match (p:Persn) return p")
    assert caught[0].filename == __file__


def test_an_unused_parameter_is_told():
    with pytest.warns(gul.GulWarning, match="spare"):
        [result] = gul.Graph().run("return $x", params={"x": 1, "spare": 2})
    assert result.rows == [(1,)]


def test_a_missing_program_file_is_named():
    with pytest.raises(gul.InvalidError, match=r"cannot read nowhere\.gul"):
        gul.Graph().run("nowhere.gul")
