"""Spark beyond the fixtures: known answers, odd names, ids, folders, and the printed script."""

import logging
import os
import random
import re
import subprocess
from pathlib import Path

import pyarrow.parquet as pq
import pytest
from spark_support import assert_as_on_one_machine, start

import gul

pytestmark = pytest.mark.spark

CHAIN = ", ".join(f"(n{n}:Cell {{n: {n}}})-[:next]->(n{n + 1})" for n in range(5)) + ", (n5:Cell)"


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    session = start("local[2]", tmp_path_factory.mktemp("spark"))
    yield session
    session.stop()


def export(given, folder):
    (gul.parse(given) if isinstance(given, str) else gul.load(given)).save(folder, "parquet")
    return folder


def rows(frames):
    return [[tuple(row) for row in frame.collect()] for frame in frames]


@pytest.mark.public_data
@pytest.mark.parametrize(
    ("data", "program", "known"),
    [
        ("lsqb-example", "lsqb.gul", [8, 3, 6, 8, 3, 8, 11, 2, 4]),
        ("wordnet", "wordnet-closure.gul", [743_241]),
    ],
)
def test_known_answers(spark, tmp_path, data, program, known):
    public = Path(os.environ["GUL_DATA"])
    source = export(public / data, tmp_path / "source")
    frames = gul.spark.run(spark, public / "../workloads" / program, source)
    assert rows(frames) == [[(count,)] for count in known]


def test_a_loop_of_two_rules_with_checkpoints_on_disk(spark, tmp_path, monkeypatch):
    # So that a short loop has its views stored, as a long one does.
    monkeypatch.setattr("gul._spark_steps.MOST_PARTS", 3)
    program = """
        match (c:Cell {n: 0}) add (c:Seen);
        repeat {
          match (:Seen)-[:next]->(c) add (c:Seen);
          match (c:Seen {n: n}) merge (:Note {of: c, half: n / 2})
        }
        match (note:Note) return count(*), sum(note.half)"""
    kept = []
    monkeypatch.setattr(
        logging.getLogger("gul.spark"),
        "info",
        lambda *_: kept.append(len(list((tmp_path / "checkpoints").glob("*/rdd-*")))),
    )
    spark.sparkContext.setCheckpointDir(str(tmp_path / "checkpoints"))
    try:
        assert_as_on_one_machine(spark, CHAIN, program, tmp_path)
    finally:
        spark.sparkContext._jsc.sc().setCheckpointDir(None)
    assert max(kept) > 0
    assert not list((tmp_path / "checkpoints").glob("*/rdd-*"))
    assert not [table for table in spark.catalog.listTables() if table.isTemporary]


def test_a_record_that_one_rule_adds_and_the_next_merges_away(spark, tmp_path):
    """No later rule may find it, and a round that does no more has changed nothing."""
    program = """repeat {
        match (:A {r: r}), (b:B) add (b {r: r});
        match (:B {r: r}) add (r {m: 2});
        match (:B {r: r}), (c:C) add (c {r: r})
    }"""
    source = export("(:A {r: {n: 1}}), (:B {r: {n: 1, m: 2}}), (:C)", tmp_path / "in")
    gul.spark.run(spark, program, source, tmp_path / "out", max_rounds=2)
    expected = gul.parse("(:A {r: {n: 1}}), (:B {r: {n: 1, m: 2}}), (:C {r: {n: 1, m: 2}})")
    assert gul.load(tmp_path / "out").difference(expected) is None


def test_names_and_values_stay_what_they_are(spark, tmp_path):
    name, text = (
        "`it's \\ ${env:HOME} #0 ``; --`",
        '"\'); DROP TABLE x; \\\\ ${x} \\n#1 \\u0000 🦀"',
    )
    given = f'(:{name} {{{name}: {text}, gul_graph: "a.b|c"}})'
    program = f"""
        match (x:{name} {{{name}: {text}}}) add (x)-[:{name} {{{name}: {text}}}]->(:{name});
        match (x {{{name}: (v string)}})
        return replace(v, {text}, $p) as {name},
          split(x.gul_graph, [".", "|", "$"]), trim(" x\\u00a0")"""
    folder = tmp_path / "a [b] {c}*"
    folder.mkdir()
    assert_as_on_one_machine(spark, given, program, folder, {"p": "'$1\\"})


@pytest.mark.parametrize(
    ("values", "expressions"),
    [
        (
            "0, 7, -15, 9007199254740993, 0.0, 2.5, -2.5, 0.49999999999999994, 1234.5678, 1e7,"
            " 0.0001, 1.5e-7, 1e16, 9007199254740992.0",
            "-v, abs(v), round(v), round(v, 2), round(v, -1), round(v, -30), floor(v), ceil(v),"
            " sqrt(abs(v)), int(v), float(v), string(v), v % 4, v / 3, v * -2, least(v, 1, 2.0),"
            " v > 9007199254740992.0, v = 9007199254740992, v <= [2, 7]",
        ),
        (
            '"", " Straße\\u2003", "a🦀b", "ΟΔΟΣ", "a,,b,"',
            'length(v), lower(v), upper(v), trim(v), split(v, ""), split(v, ","), v + v, v < "a",'
            ' replace(v, "", "-"), substring(v, 1), substring(v, 1, 9000000000), contains(v, "")',
        ),
        (
            '"0000-01-01", "1582-10-10", " 2024-02-29", "9999-12-31"',
            'string(date(v)), year(date(v)), days_between(date(v), date("2000-01-01")),'
            ' date(v) < date("1600-01-01"), int(" +12"), float("-.5e1"), int(true)',
        ),
    ],
)
def test_functions_at_their_edges(spark, tmp_path, values, expressions):
    program = f"match (:A {{v: v}}) return v, {expressions} order by v"
    assert_as_on_one_machine(spark, f"(:A {{v: [{values}]}})", program, tmp_path)


def test_columns_get_the_types_of_their_cells(spark, tmp_path):
    given = '(:A {s: "x", n: 1, many: [1, 2], mixed: 1}), (:A {s: "y", many: 3, mixed: "z"})'
    program = "match (a:A) return a.s as s, a.n as n, a.many as many, a.mixed as mixed order by s"
    [frame] = gul.spark.run(spark, program, export(given, tmp_path / "source"))
    assert [kind[:7] for _, kind in frame.dtypes] == ["string", "bigint", "array<b", "struct<"]
    first, second = frame.collect()
    assert (first[:3], first.mixed.int) == (("x", 1, [1, 2]), 1)
    assert (second[:3], second.mixed.string) == (("y", None, [3]), "z")


def test_new_ids_depend_on_neither_partitions_nor_order(spark, tmp_path):
    """Those are all that can differ when a task runs again."""
    source = export(
        ", ".join(f"(:A {{n: {n}, r: {{m: {n}}}}})" for n in range(60)), tmp_path / "in"
    )
    program = """
        match (a:A {r: r}), (b:A) add (:Pair {left: a, copy: r})-[:to]->(:Right {of: b});
        match (a:A {n: n}) merge (:Rest {of: n % 7})"""
    made = []
    for partitions in (1, 5):
        table = pq.read_table(source / "edges.parquet")
        order = random.Random(partitions).sample(range(len(table)), len(table))
        pq.write_table(table.take(order), source / "edges.parquet", row_group_size=7)
        spark.conf.set("spark.sql.shuffle.partitions", partitions)
        gul.spark.run(spark, program, source, tmp_path / "out")
        made.append(sorted(map(str, pq.read_table(tmp_path / "out/edges.parquet").to_pylist())))
    spark.conf.set("spark.sql.shuffle.partitions", 2)
    assert made[0] == made[1]
    summary = gul.load(tmp_path / "out").summary()
    assert (summary.objects, summary.records) == (60 + 2 * 3600 + 7, 60 + 3600)


def test_a_failed_run_leaves_the_target_as_it_was(spark, tmp_path):
    source, target = export("(:A {n: 0})", tmp_path / "in"), export("(:Old)", tmp_path / "out")
    with pytest.raises(gul.InvalidError, match=r"line 2, column \d+: an expression has no value"):
        gul.spark.run(spark, "add (:B);\nmatch (a:A) add (a {m: 1 / a.n})", source, target)
    with pytest.raises(gul.GaveUpError, match="after 2 rounds"):
        gul.spark.run(spark, "repeat { add (:B) }", source, target, max_rounds=2)
    assert gul.load(target).same(gul.parse("(:Old)"))


def test_folders_that_will_not_do(spark, tmp_path):
    source = export("(:A)", tmp_path / "in")
    (tmp_path / "notes").mkdir()
    (tmp_path / "notes/mine.txt").write_text("keep")
    for origin, target, cause in [
        (tmp_path / "missing", None, r"has no classes\.parquet"),
        (source, tmp_path / "notes/../in", "is the source"),
        (source, tmp_path / "notes", "holds other things"),
        (source, tmp_path / "notes/mine.txt", "holds other things"),
    ]:
        with pytest.raises(gul.InvalidError, match=cause):
            gul.spark.run(spark, "add (:B)", origin, target)
    pq.write_table(pq.read_table(source / "edges.parquet").drop("int"), source / "edges.parquet")
    with pytest.raises(gul.InvalidError, match="no column `int`"):
        gul.spark.run(spark, "add (:B)", source)


def test_a_refusal_names_the_construct_and_needs_no_session():
    token = "repeat { match (a:Here)-[:next]->(b) add (b:Here) delete a:Here }"
    with pytest.raises(gul.InvalidError, match="`repeat` whose fixpoint needs an isomorphism test"):
        gul.spark.run(None, token, "nowhere")


def test_the_script_that_the_command_prints_runs_as_it_is(spark, root, tmp_path):
    given = "(a:A {r: {n: 1}})-[:e]->(:A)-[:e]->(:A)-[:e]->(:A)"
    program = """
        repeat { match (a)-[:e]->()-[:e]->(c) add (a)-[:e]->(c) }
        match ()-[:e]->() return count(*) as `all; ${x}`"""
    command = os.environ.get("GUL_BINARY", root / "target/debug/gul")
    script = subprocess.check_output([command, "sql", "-e", program], text=True)
    source = export(given, tmp_path / "in")
    for name in ("classes", "edges"):
        spark.read.parquet(str(source / f"{name}.parquet")).createTempView(name)
    spark.conf.set("spark.sql.scripting.enabled", True)
    spark.sql(script)
    assert rows([spark.table("result_1")]) == [[(6,)]]
    for name in ("classes", "edges"):
        spark.catalog.dropTempView(name)
        spark.table(f"new_{name}").write.parquet(str(tmp_path / f"out/{name}.parquet"))
    graph = gul.parse(given)
    graph.run(program)
    assert gul.load(tmp_path / "out").same(graph)


def test_the_example_of_the_manual(spark, root, tmp_path, monkeypatch, capsys):
    """The page's own session is this one, since `getOrCreate` finds it."""
    [block] = re.findall(
        r"^```python\n(.*?)^```", (root / "docs/spark.md").read_text(), re.M | re.S
    )
    monkeypatch.chdir(root)
    exec(
        re.sub(r'"(bicycle|bicycle-after)"', lambda name: repr(str(tmp_path / name[1])), block), {}
    )
    assert re.search(r"Cargo bike\s*\|\s*8\|", capsys.readouterr().out)
