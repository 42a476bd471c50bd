"""A real Spark on loopback, and comparing what it gives with what the engines do."""

import math
import os
import sys
from collections import Counter

from pyspark.sql import Row, SparkSession

import gul

JAVA_OPTIONS = "-XX:+UseParallelGC -Xms3g -XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=512m"
NODE = "an object or a record"


def start(master, folder, **settings):
    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    os.environ["PYSPARK_PYTHON"] = sys.executable
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.driver.memory": "3g",
        "spark.driver.extraJavaOptions": JAVA_OPTIONS,
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.log.level": "OFF",
        "spark.sql.codegen.cache.maxEntries": "5000",
        "spark.sql.maxPlanStringLength": "100",
        "spark.sql.ui.explainMode": "simple",
        "spark.sql.shuffle.partitions": "2",
        "spark.sql.warehouse.dir": str(folder / "warehouse"),
        **settings,
    }
    return SparkSession.builder.master(master).config(map=settings).getOrCreate()


def plain(cell):
    """A cell of either system. Spark shows a node as its id, and a float sum may be rounded."""
    if isinstance(cell, Row):
        [(field, value)] = [item for item in cell.asDict().items() if item[1] is not None]
        return NODE if field == "node" else plain(value)
    if isinstance(cell, gul.Object | dict):
        return NODE
    if isinstance(cell, list):
        return tuple(map(plain, cell))
    return type(cell).__name__, f"{cell:.12g}" if isinstance(cell, float) and math.isfinite(
        cell
    ) else cell


def comparable(theirs, ours):
    """Spark's rows, with each column in the form that the engine gives it."""

    def members(cell):
        return cell if isinstance(cell, list) else [cell]

    columns = []
    for cells, expected in zip(zip(*theirs, strict=True), zip(*ours, strict=True), strict=True):
        if any(isinstance(m, gul.Object | dict) for cell in expected for m in members(cell)):
            ids = lambda cell: {} if isinstance(cell, int) else cell  # noqa: E731
            cells = [
                list(map(ids, cell)) if isinstance(cell, list) else ids(cell) for cell in cells
            ]
        # In a column with lists, Spark makes a list of a single value too.
        if any(cell is not None and not isinstance(cell, list) for cell in expected):
            cells = [
                cell[0] if isinstance(cell, list) and len(cell) == 1 else cell for cell in cells
            ]
        columns.append(map(plain, cells))
    return list(zip(*columns, strict=True))


def assert_same_rows(frame, result, is_ordered):
    theirs = frame.collect()
    assert (frame.columns, len(theirs)) == (result.columns, len(result.rows))
    theirs, ours = comparable(theirs, result.rows), [tuple(map(plain, row)) for row in result.rows]
    # The engines order nodes by what they hold.
    if is_ordered and NODE not in str(ours):
        assert theirs == ours
    else:
        assert Counter(theirs) == Counter(ours)


def assert_as_on_one_machine(spark, given, program, folder, params=None):
    graph = gul.parse(given)
    graph.save(folder / "source", "parquet")
    results = graph.run(program, params)
    frames = gul.spark.run(
        spark, program, folder / "source", folder / "target", params=params, max_rounds=200
    )
    assert graph.difference(gul.load(folder / "target")) is None
    for frame, result in zip(frames, results, strict=True):
        assert_same_rows(frame, result, program.count("order by") == len(results))
