"""Files, comparison, schemas and display."""

import subprocess
import sys
from xml.etree import ElementTree

import pytest

import gul

SCHEMA = "class Person { age: int functional }  class Author isa Person"


def test_no_input_gives_the_empty_graph():
    assert gul.load().summary() == gul.Graph().summary() == gul.Summary(0, 0, 0, {}, {})


def test_the_reading_flags_are_keywords(tmp_path):
    (tmp_path / "P.dat").write_bytes("title\nid|name|size\n1|Зоя|1,5\n".encode("cp1251"))
    (tmp_path / "k.dat").write_text("title\na|b\n1|1\n1|2\n")
    flags = {"separator": "|", "decimal": ",", "header_line": 2, "encoding": "cp1251"}
    files = {"nodes": tmp_path / "P.dat", "edges": [str(tmp_path / "k.dat")], "format": "csv"}
    with pytest.warns(gul.GulWarning, match="skipped 1 edge"):
        graph = gul.load(**files, **flags, skip_dangling=True)
    assert graph.difference(gul.parse('(p:P {id: 1, name: "Зоя", size: 1.5})-[:k]->(p)')) is None


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(gul.InvalidError, match=r"absent\.csv"):
        gul.load(tmp_path / "absent.csv")


@pytest.mark.parametrize(
    ("name", "format"), [("g.gdm", None), ("g.guldb", None), ("g", "csv"), ("g", "gdm.json")]
)
def test_a_saved_graph_loads_again(name, format, tmp_path):
    graph = gul.parse('(:A {n: "007"})-[:r {w: 1.5}]->(:B)')
    graph.save(tmp_path / name, format)
    assert gul.load(tmp_path / name, format=format).same(graph)


def test_a_database_with_another_writer_is_busy_and_stays(tmp_path):
    path, stored = tmp_path / "g.guldb", gul.parse("(:A)")
    stored.save(path)
    # SQLite's locks are a process's own, so the writer is another one.
    hold = "import sqlite3, sys; c = sqlite3.connect(sys.argv[1]); c.execute('BEGIN IMMEDIATE')"
    command = [sys.executable, "-uc", f"{hold}; print(); sys.stdin.read()", path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        writer.stdout.readline()
        with pytest.raises(gul.BusyError, match=r"g\.guldb"):
            gul.parse("(:B)").save(path)
    assert gul.load(path).same(stored)


def test_a_copy_changes_alone():
    graph = gul.parse("(:A)")
    copy = graph.copy()
    copy.run("add (:B)")
    assert graph.same(copy) is False
    assert "B" in graph.difference(copy)
    assert repr(graph) == "<gul.Graph objects=1 edges=0 classes={'A': 1}>"


def test_a_schema_is_an_object_a_path_or_text(tmp_path):
    path = tmp_path / "my people.schema"
    path.write_text(SCHEMA)
    for schema in (gul.Schema(SCHEMA), SCHEMA, path, str(path)):
        assert gul.parse("(:Person {age: 1})").validate(schema)
        report = gul.parse("(:Person {age: [1, 2]})").validate(schema)
        assert not report and "functional" in report.messages[0]
    with pytest.raises(gul.InvalidError, match=r"absent\.schema"):
        gul.Graph().validate("absent.schema")


def test_check_is_true_only_for_a_proof():
    assert gul.check("match (p:Person) add (p:Author)", SCHEMA)
    report = gul.Graph().check("add (:Author)", SCHEMA)
    assert (bool(report), report.verdict) == (False, "ill-typed")
    assert "TA-NCN" in str(report)


def test_conform_adds_what_the_schema_asks():
    graph = gul.Graph()
    graph.run("add (:Author)", schema=SCHEMA, conform=True)
    assert graph.same(gul.parse("(:Author:Person)"))


def test_notebooks_get_pictures():
    for thing in (gul.parse("(:Person)"), gul.Schema(SCHEMA), gul.Program("add (:Person)")):
        picture = ElementTree.fromstring(thing._repr_svg_())
        assert picture.tag == "{http://www.w3.org/2000/svg}svg"
        assert "Person" in "".join(picture.itertext())


def test_a_result_is_escaped_in_html():
    [result] = gul.Graph().run('return "<b>&" as `<i>`')
    table = ElementTree.fromstring(result._repr_html_())
    assert list(table.itertext()) == ["<i>", "<b>&"]
