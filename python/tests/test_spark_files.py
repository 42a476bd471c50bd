"""What a run on Spark replaces, refuses to replace, and leaves behind."""

import os
import shutil

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from spark_support import start

import gul

pytestmark = pytest.mark.spark

# It fails once the work starts, so another error shows that none did.
DOOMED = "match (a:A) add (a {m: 1 / a.n})"


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    session = start("local[2]", tmp_path_factory.mktemp("spark"))
    yield session
    session.stop()


@pytest.fixture
def source(tmp_path):
    return export("(:A {n: 0})", tmp_path / "in")


@pytest.fixture(scope="module")
def earlier_result(spark, tmp_path_factory):
    folder = tmp_path_factory.mktemp("earlier")
    gul.spark.run(spark, "add (:Old {n: 1})", export("", folder / "in"), folder / "out")
    return folder / "out"


def export(given, folder):
    gul.parse(given).save(folder, "parquet")
    return folder


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def assert_refused(spark, source, target, cause, tmp_path):
    before = contents(tmp_path)
    with pytest.raises(gul.InvalidError, match=cause):
        gul.spark.run(spark, DOOMED, source, target)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("name", ["edges.parquet", "classes.parquet", "edges"])
def test_somebody_elses_file_stays(spark, source, tmp_path, name):
    (target := tmp_path / "out").mkdir()
    (target / name).write_text("not even Parquet")
    assert_refused(spark, source, target, f"such as {name}", tmp_path)
    pq.write_table(pa.table({"source": [1], "target": [2]}), target / name)
    assert_refused(spark, source, target, f"such as {name}", tmp_path)


def test_somebody_elses_tables_stay_even_in_guls_layout(spark, source, earlier_result, tmp_path):
    (tmp_path / "by-arrow").mkdir()
    for name in ("classes.parquet", "edges.parquet"):
        pq.write_table(pq.read_table(source / name), tmp_path / "by-arrow" / name)
        copy = spark.read.parquet(str(earlier_result / name))
        copy.write.parquet(str(tmp_path / "by-spark" / name))
    for target in ("by-arrow", "by-spark"):
        assert_refused(spark, source, tmp_path / target, "holds other things", tmp_path)


def test_what_somebody_has_added_to_a_result_stays(spark, source, earlier_result, tmp_path):
    for target in ("notes", "rows"):
        shutil.copytree(earlier_result, tmp_path / target)
    (tmp_path / "notes/edges.parquet/_notes.txt").write_text("keep")
    rows = spark.read.parquet(str(source / "edges.parquet"))
    rows.write.mode("append").parquet(str(tmp_path / "rows/edges.parquet"))
    for target in ("notes", "rows"):
        assert_refused(spark, source, tmp_path / target, "holds other things", tmp_path)


def test_the_source_is_known_by_any_name(spark, source, tmp_path):
    (link := tmp_path / "a link").symlink_to(source)
    (tmp_path / "above").symlink_to(tmp_path)
    working = spark._jvm.System.getProperty("user.dir")
    names = [link, tmp_path / "above/in", f"file:{link}", f"file://{link}/", f"{link}/../in/."]
    for name in [*names, os.path.relpath(link, working)]:
        assert_refused(spark, source, name, "is the source", tmp_path)
        assert_refused(spark, name, source, "is the source", tmp_path)


def test_a_target_may_not_overlap_the_source(spark, source, earlier_result, tmp_path):
    inner = export("(:A {n: 0})", source / "_inner")
    assert_refused(spark, inner, source, "holds the source", tmp_path)
    parts = shutil.copytree(earlier_result, tmp_path / "parts")
    assert_refused(spark, parts, parts / "edges.parquet/out", "in a table of the source", tmp_path)
    (links := tmp_path / "links").mkdir()
    for name in ("classes.parquet", "edges.parquet"):
        (links / name).symlink_to(source / name)
    assert_refused(spark, links, source, "holds a table of the source", tmp_path)
    assert_refused(spark, source, links, "holds other things", tmp_path)


def test_an_earlier_result_is_replaced_through_a_link(spark, source, earlier_result, tmp_path):
    target = shutil.copytree(earlier_result, tmp_path / "out")
    (target / ".mine").write_text("keep")
    (tmp_path / "link").symlink_to(target)
    gul.spark.run(spark, "add (:B)", source, tmp_path / "link")
    assert gul.load(target).same(gul.parse("(:A {n: 0}), (:B)"))
    assert sorted(os.listdir(target)) == [".mine", "classes.parquet", "edges.parquet"]


def break_moves(monkeypatch, is_broken):
    """Lets the moves of files fail whose numbers, from 0, satisfy `is_broken`."""
    from gul._spark_target import Target

    move, numbers = Target._move, iter(range(100))

    def move_or_fail(*arguments):
        if is_broken(next(numbers)):
            raise OSError("the disk is gone")
        move(*arguments)

    monkeypatch.setattr(Target, "_move", move_or_fail)


def test_a_failure_at_the_last_step_leaves_the_old_graph(spark, source, tmp_path, monkeypatch):
    before = contents(target := export("(:Old)", tmp_path / "out"))
    break_moves(monkeypatch, lambda number: number == 4)
    with pytest.raises(OSError, match="disk"):
        gul.spark.run(spark, "add (:B)", source, target)
    assert contents(target) == before


@pytest.mark.parametrize("moves", [2, 4])
def test_the_old_graph_outlives_a_kill(spark, source, tmp_path, monkeypatch, moves):
    """As after a kill, nothing more is moved."""
    before = contents(target := export("(:Old {n: 1})", tmp_path / "out"))
    break_moves(monkeypatch, lambda number: number >= moves)
    with pytest.raises(OSError, match="disk"):
        gul.spark.run(spark, "add (:B)", source, target)
    monkeypatch.undo()
    with pytest.raises(gul.InvalidError):
        gul.load(target)
    [frame] = gul.spark.run(spark, "match (:Old {n: n}) return n", target)
    assert frame.collect() == [(1,)]
    with pytest.raises(gul.InvalidError, match="has no value"):
        gul.spark.run(spark, DOOMED, source, target)
    assert contents(target) == before


@pytest.mark.parametrize("in_files", [True, False])
def test_checkpoints_go_but_for_those_of_others(spark, source, tmp_path, in_files):
    context, folder = spark.sparkContext, tmp_path / "checkpoints"

    def held():
        return set(context._jsc.getPersistentRDDs().keys())

    context._jsc.sc().setCheckpointDir(str(folder) if in_files else None)
    try:
        theirs = spark.range(3).checkpoint() if in_files else spark.range(3).localCheckpoint()
        files, blocks = contents(folder), held()
        with pytest.raises(gul.InvalidError, match="has no value"):
            gul.spark.run(spark, f"add (:B); match (b:B) return count(*); {DOOMED}", source)
        assert contents(folder) == files and held() <= blocks
        [frame] = gul.spark.run(spark, "add (:B {n: 7}); match (:B {n: n}) return n", source)
        assert contents(folder) == files and len(held() - blocks) == 1
        assert (frame.collect(), theirs.count()) == ([(7,)], 3)
    finally:
        context._jsc.sc().setCheckpointDir(None)
