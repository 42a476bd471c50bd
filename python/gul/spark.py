"""Runs programs on Spark, over a graph in a folder of Parquet tables."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING

from gul import _native
from gul._errors import invalid, require
from gul._texts import Path, Program, native_program
from gul._values import parameters

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession

__all__ = ["run"]


def run(
    spark: SparkSession,
    program: Program | Path,
    source: Path,
    target: Path | None = None,
    *,
    params: Mapping[str, object] | None = None,
    max_rounds: int = 1_000_000,
) -> list[DataFrame]:
    """Runs a program on the graph in `source`, and gives a DataFrame for each `return`.

    The resulting graph is written to `target`, if there is one and the run succeeds. Both are paths
    or URLs that Spark can reach. A program with a construct that SQL does not cover is refused
    before any work starts, and so is a target that holds the source or what Gul did not write.
    """
    steps = json.loads(native_program(program).sql_steps(_native.Options(parameters(params))))
    if max_rounds < 1:
        raise invalid(f"`max_rounds` cannot be {max_rounds}")
    require("pyspark", "spark")
    from gul._spark_folders import Folder
    from gul._spark_steps import Runner
    from gul._spark_target import Target

    origin = Folder(spark, os.fsdecode(source))
    destination = None if target is None else Target(spark, os.fsdecode(target))
    if destination:
        destination.prepare(origin)
    with Runner(spark, origin, max_rounds) as runner:
        runner.run(steps)
        results = runner.results()
        if destination:
            destination.write(runner.frame("new_classes"), runner.frame("new_edges"))
    return results
