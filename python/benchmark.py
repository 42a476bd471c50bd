"""Times Spark beside Gul on the public data that GUL_DATA names, and prints Markdown tables."""

import logging
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from pyspark.sql import SparkSession

import gul

CORES = 2
WORKS = [("wordnet", "wordnet-closure.gul"), ("snb", "lsqb.gul")]
Rows = list[list[tuple[Any, ...]]]


def peak_bytes() -> int:
    """Of this process alone, which `getrusage` would start at its parent's."""
    status = Path("/proc/self/status").read_text()
    return 1024 * int(status.partition("VmHWM:")[2].split()[0])


def on_one_machine(source: Path, program: Path) -> tuple[float, Rows, int, int]:
    """The seconds with loading, the rows, the edges at the end, and the memory that it all took."""
    before, start = peak_bytes(), time.perf_counter()
    graph = gul.load(source)
    rows = [result.rows for result in graph.run(program, threads=CORES)]
    return time.perf_counter() - start, rows, graph.summary().edges, peak_bytes() - before


class Shuffles(logging.Handler):
    """Notes after each round of a loop how many bytes Spark has shuffled so far."""

    def __init__(self, spark: SparkSession) -> None:
        super().__init__()
        self.context: Any = spark.sparkContext._jsc.sc()
        self.marks: list[int] = []

    def so_far(self) -> int:
        self.context.listenerBus().waitUntilEmpty()
        return int(self.context.statusStore().executorList(True).apply(0).totalShuffleWrite())

    def emit(self, record: logging.LogRecord) -> None:
        self.marks.append(self.so_far())


def row(spark: SparkSession, data: Path, program: Path, scratch: Path) -> list[str]:
    source = scratch / data.name
    gul.load(data).save(source, "parquet")
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        ours, expected, edges, memory = pool.submit(on_one_machine, source, program).result()
    logger, shuffles = logging.getLogger("gul.spark"), Shuffles(spark)
    logger.setLevel(logging.INFO)
    logger.addHandler(shuffles)
    before, start = shuffles.so_far(), time.perf_counter()
    rows = [
        [tuple(row) for row in frame.collect()] for frame in gul.spark.run(spark, program, source)
    ]
    theirs = time.perf_counter() - start
    logger.removeHandler(shuffles)
    if rows != expected:
        sys.exit(f"error: on {data.name} Spark gives {rows}, and Gul {expected}")
    rounds = [(b - a) / 1e6 for a, b in zip(shuffles.marks, shuffles.marks[1:], strict=False)]
    return [
        f"{program.name} on {data.name}",
        f"{edges:,}",
        f"{ours:.2f}",
        f"{memory / edges:.0f}",
        f"{theirs:.0f}",
        f"{(shuffles.so_far() - before) / 1e6:,.0f}",
        f"{min(rounds):.0f} to {max(rounds):.0f}, in {len(rounds) + 1} rounds" if rounds else "-",
    ]


def main() -> None:
    public = Path(os.environ["GUL_DATA"]).resolve()
    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    settings: dict[str, Any] = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.memory": "8g",
        "spark.ui.enabled": False,
        "spark.ui.showConsoleProgress": False,
        "spark.sql.shuffle.partitions": 2 * CORES,
    }
    spark = SparkSession.builder.master(f"local[{CORES}]").config(map=settings).getOrCreate()
    print(f"Spark {spark.version}, {CORES} cores\n")
    print(
        "| Work | Edges at the end | Gul, s | Gul, bytes per edge | Spark, s |",
        "Shuffled, MB | MB per round |",
    )
    print("| --- |" + " ---: |" * 6)
    with TemporaryDirectory() as scratch:
        # The first run would pay for starting the JVM's compiler.
        row(spark, public / "lsqb-example", public.parent / "workloads/lsqb.gul", Path(scratch))
        for data, program in WORKS:
            cells = row(spark, public / data, public.parent / "workloads" / program, Path(scratch))
            print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
