"""Carrying out the steps that the compiler has written. The driver sees only numbers of rows."""

import logging
import re
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from pyspark.errors import PySparkException
from pyspark.sql import DataFrame, SparkSession

from gul._errors import GaveUpError, error_of, invalid
from gul._spark_checkpoints import Checkpoint, Checkpoints
from gul._spark_folders import Folder
from gul._spark_results import natural

Step = Mapping[str, Any]

SMALL_BYTES = 100_000
MOST_PARTS = 16
"""A view of more stored tables than this is stored too, or a loop's plans would grow for ever."""


@dataclass
class Table:
    frame: DataFrame
    parts: int
    """How many stored tables it reads."""
    checkpoints: frozenset[int] = frozenset()
    """The ids of those that it reads."""
    has_rows: bool | None = None
    view: str = field(default_factory=lambda: f"gul_{uuid.uuid4().hex}")


class Runner:
    """Its temporary views have names of their own, so runs may share a session."""

    def __init__(self, spark: SparkSession, source: Folder, max_rounds: int) -> None:
        if spark.conf.get("spark.sql.parser.escapedStringLiterals") == "true":
            raise invalid("Gul's SQL needs `spark.sql.parser.escapedStringLiterals` to be false")
        self._spark, self._max_rounds = spark, max_rounds
        self._checkpoints = Checkpoints(spark)
        self._tables: dict[str, Table] = {}
        # Each with its columns, as `natural` takes them.
        self._results: list[tuple[Checkpoint, Any]] = []
        # Opening a file takes longer than reading a small one, so that is done just once.
        parts = MOST_PARTS if source.size() < SMALL_BYTES else 1
        for name, frame in source.read().items():
            self._name(name, Table(frame, parts))

    def __enter__(self) -> "Runner":
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        for table in self._tables.values():
            self._spark.catalog.dropTempView(table.view)
        self._checkpoints.keep_only(set() if error else {rows.id for rows, _ in self._results})
        if isinstance(error, PySparkException) and error.getCondition() == "USER_RAISED_EXCEPTION":
            raise invalid((error.getMessageParameters() or {})["errorMessage"]) from None

    def frame(self, name: str) -> DataFrame:
        return self._tables[name].frame

    def results(self) -> list[DataFrame]:
        """That of each `return`, to be read after the run."""
        self._results = [
            (self._checkpoints.without_files(rows), columns) for rows, columns in self._results
        ]
        return [natural(rows.frame, columns) for rows, columns in self._results]

    def run(self, steps: Sequence[Step]) -> None:
        for step in steps:
            match step["kind"]:
                case "return":
                    rows = self._checkpoints.store(self._query(step["query"]).frame)
                    self._results.append((rows, step["columns"]))
                case "if":
                    if self._has_rows(step["table"]):
                        self.run(step["steps"])
                case "repeat":
                    self._repeat(step)
                case kind:
                    table = self._query(step["query"])
                    if kind == "table" or table.parts > MOST_PARTS:
                        rows = self._checkpoints.store(table.frame.coalesce(self._partitions()))
                        table = Table(rows.frame, 1, frozenset([rows.id]), rows.has_rows)
                    self._name(step["table"], table)

    def _repeat(self, step: Step) -> None:
        for rounds in count(1):
            self.run(step["steps"])
            if step["place"]:
                logging.getLogger("gul.spark").info("%s: round %d is done", step["place"], rounds)
            if not self._has_rows(step["table"]):
                return
            if step["place"] and rounds >= self._max_rounds:
                message = f"{step['place']}: this loop has not ended after {rounds} rounds"
                raise error_of(GaveUpError, [(f"error: {message}", message)])

    def _query(self, query: str) -> Table:
        names = re.findall(r"\w+", re.sub(r"'(?:[^'\\]|\\.)*'", "", query))
        read = {name: self._tables[name] for name in names if name in self._tables}
        if read:
            heads = ", ".join(f"{name} AS (TABLE {table.view})" for name, table in read.items())
            rest = f", {query[len('WITH ') :]}" if query.startswith("WITH ") else f" {query}"
            query = f"WITH {heads}{rest}"
        frame = self._spark.sql(query)
        checkpoints = frozenset(each for table in read.values() for each in table.checkpoints)
        if query.endswith("LIMIT 0"):
            return Table(frame, 0, has_rows=False)
        return Table(frame, max(1, sum(table.parts for table in read.values())), checkpoints)

    def _partitions(self) -> int:
        return int(self._spark.conf.get("spark.sql.shuffle.partitions") or 200)

    def _name(self, name: str, table: Table) -> None:
        table.frame.createTempView(table.view)
        if name in self._tables:
            self._spark.catalog.dropTempView(self._tables[name].view)
        self._tables[name] = table
        in_use = {each for named in self._tables.values() for each in named.checkpoints}
        self._checkpoints.keep_only(in_use | {rows.id for rows, _ in self._results})

    def _has_rows(self, name: str) -> bool:
        table = self._tables[name]
        if table.has_rows is None:
            table.has_rows = not table.frame.isEmpty()
        return table.has_rows
