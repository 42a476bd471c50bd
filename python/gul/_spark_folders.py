"""Reading and writing a Parquet export, on any file system that Spark has."""

import re
import uuid
from typing import Any

from pyspark.sql import DataFrame, SparkSession

from gul._errors import invalid

VALUES = {"string": "string", "int": "bigint", "float": "double", "bool": "boolean", "date": "date"}
COLUMNS = {
    "classes": {"class": "string", "node": "bigint", **VALUES},
    "edges": {"source": "bigint", "label": "string", "target": "bigint", **VALUES},
}
HELP = "`gul convert INPUT --to parquet -o FOLDER` writes such a folder"


class Folder:
    def __init__(self, spark: SparkSession, path: str) -> None:
        if not hasattr(spark, "_jsc"):
            raise invalid("Gul needs a classic SparkSession, and not one of Spark Connect")
        jvm: Any = spark._jvm
        self._spark, self._name, self._path_of = spark, path, jvm.org.apache.hadoop.fs.Path
        self._files = self._path_of(path).getFileSystem(spark._jsc.hadoopConfiguration())
        self._root = self._files.makeQualified(self._path_of(path))

    def _table(self, name: str) -> Any:
        return self._path_of(self._root, f"{name}.parquet")

    def size(self) -> int:
        tables = filter(self._files.exists, map(self._table, COLUMNS))
        return sum(self._files.getContentSummary(table).getLength() for table in tables)

    def read(self) -> dict[str, DataFrame]:
        return {name: self._read(name) for name in COLUMNS}

    def _read(self, name: str) -> DataFrame:
        if not self._files.exists(self._table(name)):
            raise invalid(f"{self._name} has no {name}.parquet: {HELP}")
        # Spark takes a path as a pattern.
        frame = self._spark.read.parquet(
            re.sub(r"[*?\[\]{}\\]", r"\\\g<0>", self._table(name).toString())
        )
        found = dict(frame.dtypes)
        wrong = [column for column, kind in COLUMNS[name].items() if found.get(column) != kind]
        if name == "edges" and not found.get("attributes", "").startswith("array<struct<"):
            wrong.append("attributes")
        if wrong:
            fault = f"has no column `{wrong[0]}` of the right type"
            raise invalid(f"{name}.parquet in {self._name} {fault}: {HELP}")
        return frame

    def check_writable(self, source: "Folder") -> None:
        """Only an earlier export is replaced."""
        if not self._files.exists(self._root):
            return
        if source._files.exists(source._root) and self._real() == source._real():
            raise invalid(f"{self._name} is the source, which is never changed")
        names = [entry.getPath().getName() for entry in self._files.listStatus(self._root)]
        others = [
            name
            for name in names
            if name[0] not in "_." and name.removesuffix(".parquet") not in COLUMNS
        ]
        if others or not self._files.getFileStatus(self._root).isDirectory():
            raise invalid(f"{self._name} holds other things than a graph: write to a new folder")

    def _real(self) -> str:
        return str(self._files.resolvePath(self._root).toString())

    def write(self, classes: DataFrame, edges: DataFrame) -> None:
        """Old and new tables are never there together, so a failure leaves no false graph."""
        draft = self._path_of(self._root, f"_{uuid.uuid4().hex}")
        try:
            for name, frame, kind in (("classes", classes, "class"), ("edges", edges, "label")):
                # A reader can then skip the row groups of other labels.
                frame.sortWithinPartitions(kind).write.parquet(
                    self._path_of(draft, name).toString()
                )
            for name in COLUMNS:
                self._files.delete(self._table(name), True)
            for name in COLUMNS:
                if not self._files.rename(self._path_of(draft, name), self._table(name)):
                    raise invalid(f"cannot write {name}.parquet in {self._name}")
        finally:
            self._files.delete(draft, True)
