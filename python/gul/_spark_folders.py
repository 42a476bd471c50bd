"""Reading a Parquet export, on any file system that Spark has."""

import os
import re
from typing import Any

from pyspark.sql import DataFrame, SparkSession

from gul._errors import invalid

VALUES = {"string": "string", "int": "bigint", "float": "double", "bool": "boolean", "date": "date"}
COLUMNS = {
    "classes": {"class": "string", "node": "bigint", **VALUES},
    "edges": {"source": "bigint", "label": "string", "target": "bigint", **VALUES},
}
HELP = "`gul convert INPUT --to parquet -o FOLDER` writes such a folder"

SWAP = "_gul-swap"
"""Holds `old` and `new` while a folder's tables are replaced. That is done once `new` is empty."""


class Folder:
    """Paths and the file system are Hadoop's, so a relative path starts where the JVM did."""

    def __init__(self, spark: SparkSession, name: str) -> None:
        if not hasattr(spark, "_jsc"):
            raise invalid("Gul needs a classic SparkSession, and not one of Spark Connect")
        self.spark, self.name = spark, name
        jvm: Any = spark._jvm
        self.jvm, self._path_of = jvm, jvm.org.apache.hadoop.fs.Path
        self.files = self._path_of(name).getFileSystem(spark._jsc.hadoopConfiguration())
        self.root = self.real(self.files.makeQualified(self._path_of(name)))

    def path(self, *names: str) -> Any:
        return self._path_of(self.root, "/".join(names))

    def entries(self, folder: Any) -> list[Any]:
        """The paths in a folder, if there is one."""
        if not self.files.isDirectory(folder):
            return []
        return [entry.getPath() for entry in self.files.listStatus(folder)]

    def real(self, path: Any) -> Any:
        """Where a path leads, which need not exist."""
        if (local := local_name(path)) is not None:
            # Hadoop sees no symbolic links on the local file system.
            return self._path_of(self.jvm.java.io.File(os.path.realpath(local)).toURI())
        return self.files.resolvePath(path) if self.files.exists(path) else path

    def is_half_replaced(self) -> bool:
        return bool(self.entries(self.path(SWAP, "new")))

    def table(self, name: str) -> Any:
        """Where the table is, even after a run was killed while it replaced it."""
        aside = self.path(SWAP, "old", f"{name}.parquet")
        is_aside = self.is_half_replaced() and self.files.exists(aside)
        return aside if is_aside else self.path(f"{name}.parquet")

    def size(self) -> int:
        tables = filter(self.files.exists, map(self.table, COLUMNS))
        return sum(self.files.getContentSummary(table).getLength() for table in tables)

    def read(self) -> dict[str, DataFrame]:
        return {name: self._read(name) for name in COLUMNS}

    def _read(self, name: str) -> DataFrame:
        table = self.table(name)
        if not self.files.exists(table):
            raise invalid(f"{self.name} has no {name}.parquet: {HELP}")
        # Spark takes a path as a pattern.
        frame = self.spark.read.parquet(re.sub(r"[*?\[\]{}\\]", r"\\\g<0>", table.toString()))
        found = dict(frame.dtypes)
        wrong = [column for column, kind in COLUMNS[name].items() if found.get(column) != kind]
        if name == "edges" and not found.get("attributes", "").startswith("array<struct<"):
            wrong.append("attributes")
        if wrong:
            fault = f"has no column `{wrong[0]}` of the right type"
            raise invalid(f"{name}.parquet in {self.name} {fault}: {HELP}")
        return frame


def local_name(path: Any) -> str | None:
    """What the operating system calls a path, if it is on the local file system."""
    uri = path.toUri()
    if uri.getScheme() != "file":
        return None
    return str(uri.getPath()).removeprefix("/" if os.name == "nt" else "")
