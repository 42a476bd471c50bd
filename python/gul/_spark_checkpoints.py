"""The checkpoints of one run, each kept only while something reads it."""

from collections.abc import Set
from dataclasses import dataclass
from typing import Any

from pyspark.sql import DataFrame, SparkSession


@dataclass(frozen=True)
class Checkpoint:
    frame: DataFrame
    has_rows: bool
    id: int
    """That of its RDD, which no other in the application has."""


class Checkpoints:
    """They are files if Spark has a folder for that, and else the executors hold them."""

    def __init__(self, spark: SparkSession) -> None:
        self._spark = spark
        self._folder = spark.sparkContext.getCheckpointDir()
        self._ids: set[int] = set()

    def store(self, frame: DataFrame) -> Checkpoint:
        return self._store(frame, in_files=self._folder is not None)

    def without_files(self, checkpoint: Checkpoint) -> Checkpoint:
        """One that may outlive the run: Spark frees it when no frame reads it any more."""
        return checkpoint if self._folder is None else self._store(checkpoint.frame, in_files=False)

    def keep_only(self, ids: Set[int]) -> None:
        jvm: Any = self._spark._jvm
        for unused in self._ids - ids:
            # The RDD's own `unpersist` would log a warning each time.
            self._spark._jsc.sc().unpersistRDD(unused, False)
            if self._folder is not None:
                path = jvm.org.apache.hadoop.fs.Path(self._folder, f"rdd-{unused}")
                path.getFileSystem(self._spark._jsc.hadoopConfiguration()).delete(path, True)
            self._ids.remove(unused)

    def _store(self, frame: DataFrame, in_files: bool) -> Checkpoint:
        # Not eagerly, so that one that fails halfway is known too.
        stored = frame.checkpoint(eager=False) if in_files else frame.localCheckpoint(eager=False)
        rows = stored._jdf.logicalPlan().rdd()
        self._ids.add(rows.id())
        rows.doCheckpoint()
        # A checkpoint inherits the estimate of its size, which joins multiply from step to step
        # until the arithmetic takes longer than the work. Its bare rows have none.
        bare = self._spark._jsparkSession.internalCreateDataFrame(rows, stored._jdf.schema(), False)
        stored, has_rows = DataFrame(bare, self._spark), not rows.isEmpty()
        # Spark can then leave out the joins with it.
        return Checkpoint(stored if has_rows else stored.limit(0), has_rows, rows.id())
