"""Every public name, method and keyword of the Python package."""

import copy
import dataclasses
import datetime
import inspect
import shutil
import subprocess
import sys
from pathlib import Path

import networkx
import pandas
import pyarrow
import pytest

import gul

HERE = Path(__file__).parent
PEOPLE = "(:Person {id: 1, name: 'Ann'})-[:knows {since: 2020}]->(:Person {id: 2, name: 'Bob'})"
SCHEMA = """class Person { id: int, name: string, knows: Person with { since: int } }
            class Author isa Person"""

# A later release may warn of more.
pytestmark = pytest.mark.filterwarnings("ignore::gul.GulWarning")


def assert_graph(graph: gul.Graph, expected: str) -> None:
    assert graph.difference(gul.parse(expected)) is None


def written(path: Path, content: str | bytes) -> Path:
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def test_names() -> None:
    errors = "BusyError Error GaveUpError GulWarning InvalidError OutsideSchemaError"
    classes = "Diagnostic Edge Graph Object Program Report Result Schema Summary"
    others = "check from_arrow from_networkx load parse spark"
    for name in f"{errors} {classes} {others}".split():
        assert name in gul.__all__ and hasattr(gul, name)
    assert "run" in gul.spark.__all__
    assert (Path(gul.__file__).parent / "py.typed").exists()


def test_graphs() -> None:
    graph = gul.parse(text=PEOPLE)
    assert graph.same(other=gul.Graph.parse(text=PEOPLE))
    assert not graph.same(gul.Graph())
    assert isinstance(graph.difference(other=gul.Graph()), str)
    assert gul.Graph().notes == []
    for twin in graph.copy(), copy.copy(graph), copy.deepcopy(graph):
        twin.run("add (:More)")
        assert_graph(twin, f"{PEOPLE}, (:More)")
    assert_graph(graph, PEOPLE)
    assert "Graph" in repr(graph) and "<svg" in graph._repr_svg_()

    summary = graph.summary()
    classes, labels = {"Person": 2}, {"id": 2, "knows": 1, "name": 2}
    assert (summary.objects, summary.records, summary.values, summary.edges) == (2, 0, 4, 5)
    assert (summary.classes, summary.labels) == (classes, labels)
    assert summary == gul.Summary(2, 0, 4, classes, labels)
    assert summary == gul.Summary(objects=2, records=0, values=4, classes=classes, labels=labels)


def test_loading(tmp_path: Path) -> None:
    people = written(tmp_path / "Person.csv", "id,name\n1,Ann\n2,Bob\n")
    knows = written(tmp_path / "knows.csv", "source,target,since\n1,2,2020\n")
    assert_graph(gul.load(tmp_path), PEOPLE)
    assert_graph(gul.load(people, str(knows)), PEOPLE)
    assert_graph(gul.load(nodes=people, edges=[knows]), PEOPLE)
    assert_graph(gul.load(nodes=[str(people)], edges=str(knows)), PEOPLE)

    written(knows, "source,target,since\n1,2,2020\n1,3,2021\n")
    assert_graph(gul.load(tmp_path, skip_dangling=True), PEOPLE)
    written(tmp_path / "passed.over", "")
    notes = gul.load(tmp_path, skip_dangling=True).notes
    assert notes and all(isinstance(note, str) for note in notes)

    odd = written(tmp_path / "A.gdm", b"x!y\na!b\n1,234!\xe4\xe0\n")
    graph = gul.load(
        odd, format="csv", encoding="windows-1251", separator="!", decimal=",", header_line=2
    )
    assert_graph(graph, "(:A {a: 1.234, b: '\u0434\u0430'})")
    document = written(tmp_path / "A.json", '{"l": [7]}')
    assert_graph(gul.load(document, keep_order=True), "(:A {l: {index: 0, item: 7}})")
    assert_graph(gul.load(document, keep_order=False), "(:A {l: 7})")


@pytest.mark.parametrize("name", ["graph.gdm", "graph.gdm.json", "graph.guldb", "graph.parquet"])
def test_stored_files(name: str) -> None:
    expected = (HERE / "by-hand/graph.gdm").read_text("utf-8")
    assert_graph(gul.load(HERE / "stored" / name), expected)


def test_saving(tmp_path: Path) -> None:
    for name in "a.gdm", "a.gdm.json", "a.guldb", "a.parquet", "a.graphml":
        gul.parse(PEOPLE).save(tmp_path / name)
        assert_graph(gul.load(tmp_path / name), PEOPLE)
    formula = gul.parse("(:A {s: '=1'})")
    formula.save(str(tmp_path / "safe"), "csv")
    formula.save(path=tmp_path / "raw", format="csv", raw_cells=True)
    assert_graph(gul.load(tmp_path / "safe"), '(:A {s: "\'=1"})')
    assert gul.load(tmp_path / "raw").same(formula)


def test_programs(tmp_path: Path) -> None:
    text = "match (p:Person) where p.id >= $least return count(*) as n"
    path, graph = written(tmp_path / "count.gul", text), gul.parse(PEOPLE)
    programs = [gul.Program(text=text), gul.Program.parse(text=text), gul.Program.load(path=path)]
    for program in programs:
        assert str(program) == text
        assert "Program" in repr(program) and "<svg" in program._repr_svg_()
    for given in [*programs, text, path, str(path)]:
        assert graph.run(given, {"least": 2}, "naive")[0].rows == [(1,)]
    for engine in "indexed", "bitset", "naive":
        [result] = graph.run(
            text=text,
            params={"least": 0},
            engine=engine,
            threads=2,
            timeout=600.5,
            max_memory=2**40,
            max_rounds=9,
        )
        assert result.rows == [(2,)]


def test_values() -> None:
    for value in True, 1, 1.5, "a", datetime.date(2024, 2, 29), None, [1, 2]:
        [(cell,)] = gul.Graph().run("return $x", params={"x": value})[0]
        assert cell == value and type(cell) is type(value)
    for several in (2, 1), {2, 1}:
        assert gul.Graph().run("return $x", params={"x": several})[0].rows == [([1, 2],)]

    graph = gul.parse("(:A:B {home: {city: 'Oslo'}})-[:paid {amount: 5}]->(:C)")
    [(owner, edge, home)] = graph.run("match (a)-[x:paid]->() return a, x, a.home")[0]
    assert home == {"city": "Oslo"}
    assert (owner.classes, owner.attributes) == (("A", "B"), {"home": home})
    assert (edge.label, edge.attributes) == ("paid", {"amount": 5})
    assert owner["home"] == home and "home" in owner
    assert edge["amount"] == 5 and "home" not in edge
    assert {owner, edge} == {
        gul.Object(("A", "B"), {"home": home}),
        gul.Edge("paid", {"amount": 5}),
    }
    assert owner == gul.Object(classes=("A", "B"), attributes={"home": home})
    assert edge == gul.Edge(label="paid", attributes={"amount": 5})
    assert dataclasses.asdict(edge)["label"] == "paid"


def test_results() -> None:
    results = gul.parse(PEOPLE).run(
        "return 1; match (p:Person) return p.name as name order by name"
    )
    assert isinstance(results, list) and len(results) == 2
    result = results[1]
    assert isinstance(result, gul.Result) and len(result) == 2
    assert result.columns == ["name"]
    assert result.rows == list(result) == [("Ann",), ("Bob",)]
    assert "Ann" in repr(result) and "<table" in result._repr_html_()
    columns = {"name": ["Ann", "Bob"]}
    assert result.to_arrow().to_pydict() == columns
    assert result.to_pandas().to_dict("list") == columns
    assert pyarrow.table(result).to_pydict() == columns
    assert result.__arrow_c_stream__(requested_schema=None) is not None


def test_schemas(tmp_path: Path) -> None:
    path, graph = written(tmp_path / "people.schema", SCHEMA), gul.parse(PEOPLE)
    schemas = [gul.Schema(text=SCHEMA), gul.Schema.parse(text=SCHEMA), gul.Schema.load(path=path)]
    for schema in schemas:
        assert str(schema) == SCHEMA
        assert "Schema" in repr(schema) and "<svg" in schema._repr_svg_()
    adding = "add (:Person {id: $id})"
    for given in [*schemas, SCHEMA, path, str(path)]:
        assert graph.validate(schema=given).verdict == "valid"
        assert gul.check(program=adding, schema=given, params={"id": 1}, timeout=600)
        assert graph.check(program=adding, schema=given, params={"id": 1}, timeout=600)
    assert isinstance(graph.infer(), gul.Schema) and graph.validate(graph.infer())
    assert graph.check("match (p:Person) return p").verdict == "well-typed"
    assert graph.check("add (:Author)", SCHEMA).verdict == "ill-typed"
    assert gul.check("match (x:Stranger) delete x", SCHEMA).verdict == "never matches"

    with pytest.raises(gul.OutsideSchemaError):
        graph.run("add (:Author)", schema=SCHEMA)
    graph.run("add (:Author)", schema=path, conform=True)
    assert_graph(graph, f"{PEOPLE}, (:Author:Person)")


def test_reports() -> None:
    report = gul.parse("(:Stranger)").validate(SCHEMA)
    assert not report and report.verdict == "not valid"
    assert report.diagnostics and report.messages == [each.message for each in report.diagnostics]
    assert report.messages[0] in str(report) and "Report" in repr(report)
    assert report == gul.Report("not valid", report.diagnostics)
    assert gul.Report(verdict="valid", diagnostics=())


def test_errors(tmp_path: Path) -> None:
    for kind in gul.InvalidError, gul.GaveUpError, gul.BusyError, gul.OutsideSchemaError:
        assert issubclass(kind, gul.Error)
    assert issubclass(gul.Error, Exception) and issubclass(gul.GulWarning, UserWarning)

    path = written(tmp_path / "wrong.gul", "return 1;\nreturn nobody")
    with pytest.raises(gul.InvalidError) as caught:
        gul.Program.load(path)
    error, first = caught.value, caught.value.diagnostics[0]
    assert (error.file, error.line, error.column) == (str(path), 2, 8)
    assert (first.file, first.line, first.column) == (str(path), 2, 8)
    assert (error.message, error.help) == (first.message, first.help)
    assert first.message in first.text and str(first) == first.text and first.text in str(error)
    assert gul.Diagnostic("t", "m", "h", "f", 1, 2) == gul.Diagnostic(
        text="t", message="m", help="h", file="f", line=1, column=2
    )
    assert gul.Diagnostic("t", "m").help is None

    graph = gul.parse(PEOPLE)
    with pytest.raises(gul.GaveUpError):
        graph.run("repeat { add (:More) }", max_rounds=9)
    assert_graph(graph, PEOPLE)
    with pytest.warns(gul.GulWarning):
        graph.run("match (p:Persn) return p")


def test_a_busy_database(tmp_path: Path) -> None:
    path = shutil.copyfile(HERE / "stored/graph.guldb", tmp_path / "a.guldb")
    # In a process of its own, since a process's locks do not keep that process out.
    holding = "import sqlite3, sys; c = sqlite3.connect(sys.argv[1]); c.execute('begin immediate')"
    command = [sys.executable, "-c", f"{holding}; print(flush=True); sys.stdin.read()", str(path)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        assert writer.stdout and writer.stdout.readline()
        with pytest.raises(gul.BusyError):
            gul.Graph().save(path)


def test_arrow() -> None:
    people = {"Person": pandas.DataFrame({"id": [1, 2], "name": ["Ann", "Bob"]})}
    knows = pyarrow.table({"source": [1, 1], "target": [2, 3], "since": [2020, 2021]})
    assert_graph(gul.from_arrow(people, {"knows": knows.slice(0, 1)}), PEOPLE)
    assert_graph(gul.from_arrow(nodes=people, edges={"knows": knows}, skip_dangling=True), PEOPLE)
    assert_graph(gul.from_arrow(), "")

    nodes, edges = gul.parse(PEOPLE).to_arrow()
    assert {":ID", ":LABEL"} <= set(nodes["Person"].column_names)
    assert {":START_ID", ":END_ID", ":TYPE"} <= set(edges["knows"].column_names)
    assert_graph(gul.from_arrow(nodes, edges), PEOPLE)


def test_networkx() -> None:
    given = networkx.DiGraph()
    given.add_node(1, labels="Person", name="Ann")
    given.add_node(2, labels=["Person"], name="Bob")
    given.add_edge(1, 2, label="knows", since=2020)
    graph = gul.from_networkx(graph=given)
    assert_graph(graph, PEOPLE)
    back = graph.to_networkx()
    assert isinstance(back, networkx.MultiDiGraph)
    assert back.edges[1, 2, 0] == {"label": "knows", "since": 2020}
    assert_graph(gul.from_networkx(back), PEOPLE)


def test_spark_without_a_session() -> None:
    bind = inspect.signature(gul.spark.run).bind
    given = {"spark": "session", "program": "return 1", "source": "in", "target": "out"}
    assert bind(*given.values()).arguments == given
    assert bind(**given, params={}, max_rounds=9).arguments["max_rounds"] == 9
    least = bind("session", "return 1", "in")
    least.apply_defaults()
    assert [least.arguments[name] for name in ("target", "params")] == [None, None]
    assert least.arguments["max_rounds"] == 1_000_000
    with pytest.raises(gul.InvalidError):
        gul.spark.run(None, "return nobody", "in")
