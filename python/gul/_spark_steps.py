"""Carrying out the steps that the compiler has written. The driver sees only numbers of rows."""

import logging
import re
import uuid
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

from pyspark.errors import PySparkException
from pyspark.sql import DataFrame, SparkSession

from gul._errors import GaveUpError, error_of, invalid
from gul._spark_folders import Folder
from gul._spark_results import natural

Step = Mapping[str, Any]

SMALL_BYTES = 100_000
MOST_PARTS = 16
"""A view of more stored tables than this is stored too, or a loop's plans would grow for ever."""


@dataclass
class Table:
    frame: DataFrame
    view: str
    parts: int = 1
    has_rows: bool | None = None


class Runner:
    """Its temporary views have names of their own, so runs may share a session."""

    def __init__(self, spark: SparkSession, source: Folder, max_rounds: int) -> None:
        if spark.conf.get("spark.sql.parser.escapedStringLiterals") == "true":
            raise invalid("Gul's SQL needs `spark.sql.parser.escapedStringLiterals` to be false")
        self._spark, self._max_rounds = spark, max_rounds
        self._is_reliable = spark.sparkContext.getCheckpointDir() is not None
        self._tables: dict[str, Table] = {}
        # Opening a file takes longer than reading a small one, so that is done just once.
        parts = MOST_PARTS if source.size() < SMALL_BYTES else 1
        for name, frame in source.read().items():
            self._name(name, frame, parts)

    def __enter__(self) -> "Runner":
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        for table in self._tables.values():
            self._spark.catalog.dropTempView(table.view)
        if isinstance(error, PySparkException) and error.getCondition() == "USER_RAISED_EXCEPTION":
            raise invalid((error.getMessageParameters() or {})["errorMessage"]) from None

    def frame(self, name: str) -> DataFrame:
        return self._tables[name].frame

    def run(self, steps: Sequence[Step]) -> Iterator[DataFrame]:
        """Yields the result of each `return`."""
        for step in steps:
            match step["kind"]:
                case "return":
                    yield natural(self._store(self._query(step["query"])[0])[0], step["columns"])
                case "if":
                    if self._has_rows(step["table"]):
                        yield from self.run(step["steps"])
                case "repeat":
                    yield from self._repeat(step)
                case kind:
                    frame, parts = self._query(step["query"])
                    if kind == "table" or parts > MOST_PARTS:
                        frame, has_rows = self._store(frame.coalesce(self._partitions()))
                        self._name(step["table"], frame, has_rows=has_rows)
                    else:
                        self._name(step["table"], frame, parts)

    def _repeat(self, step: Step) -> Iterator[DataFrame]:
        for rounds in count(1):
            yield from self.run(step["steps"])
            if step["place"]:
                logging.getLogger("gul.spark").info("%s: round %d is done", step["place"], rounds)
            if not self._has_rows(step["table"]):
                return
            if step["place"] and rounds >= self._max_rounds:
                message = f"{step['place']}: this loop has not ended after {rounds} rounds"
                raise error_of(GaveUpError, [(f"error: {message}", message)])

    def _query(self, query: str) -> tuple[DataFrame, int]:
        """With the number of stored tables that it reads."""
        names = re.findall(r"\w+", re.sub(r"'(?:[^'\\]|\\.)*'", "", query))
        read = {name: self._tables[name] for name in names if name in self._tables}
        if read:
            heads = ", ".join(f"{name} AS (TABLE {table.view})" for name, table in read.items())
            rest = f", {query[len('WITH ') :]}" if query.startswith("WITH ") else f" {query}"
            query = f"WITH {heads}{rest}"
        is_empty = query.endswith("LIMIT 0")
        parts = 0 if is_empty else max(1, sum(table.parts for table in read.values()))
        return self._spark.sql(query), parts

    def _partitions(self) -> int:
        return int(self._spark.conf.get("spark.sql.shuffle.partitions") or 200)

    def _store(self, frame: DataFrame) -> tuple[DataFrame, bool]:
        """A checkpoint, and whether it has a row."""
        stored = frame.checkpoint() if self._is_reliable else frame.localCheckpoint()
        # A checkpoint inherits the estimate of its size, which joins multiply from step to step
        # until the arithmetic takes longer than the work. Its bare rows have none.
        rows = stored._jdf.logicalPlan().rdd()
        bare = self._spark._jsparkSession.internalCreateDataFrame(rows, stored._jdf.schema(), False)
        stored, has_rows = DataFrame(bare, self._spark), not rows.isEmpty()
        # Spark can then leave out the joins with it.
        return stored if has_rows else stored.limit(0), has_rows

    def _name(
        self, name: str, frame: DataFrame, parts: int = 1, has_rows: bool | None = None
    ) -> None:
        table = Table(frame, f"gul_{uuid.uuid4().hex}", parts, has_rows if parts else False)
        frame.createTempView(table.view)
        if name in self._tables:
            self._spark.catalog.dropTempView(self._tables[name].view)
        self._tables[name] = table

    def _has_rows(self, name: str) -> bool:
        table = self._tables[name]
        if table.has_rows is None:
            table.has_rows = not table.frame.isEmpty()
        return table.has_rows
