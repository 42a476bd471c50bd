"""Writing the resulting graph, over nothing but an earlier export."""

import os
import re
import uuid
from typing import Any

from py4j.protocol import Py4JJavaError
from pyspark.errors import PySparkException
from pyspark.sql import DataFrame

from gul._errors import invalid
from gul._spark_folders import COLUMNS, SWAP, Folder, local_name

_TABLES = [f"{name}.parquet" for name in COLUMNS]
_DRAFT = re.compile(r"_gul-[0-9a-f]{32}")
# How the footer of a file that the library wrote starts to name its writer.
_WRITER = "gul version "
# Spark names all the parts of one write after it.
_PART = re.compile(r"part-\d+-(?P<write>.+?)[-.]c\d+\.(\w+\.)?parquet")
_MARKER = re.compile(r"_SUCCESS|_(common_)?metadata|_(started|committed)_\w+|\..*\.crc")


class Target(Folder):
    def prepare(self, source: Folder) -> None:
        """Refuses a folder where writing would destroy something, and mends a half replaced one."""
        self._check_apart_from(source)
        self._settle()
        self._check_replaceable()

    def write(self, classes: DataFrame, edges: DataFrame) -> None:
        """The old tables go only when the new ones are whole and in their place."""
        draft = f"_gul-{uuid.uuid4().hex}"
        try:
            self.files.mkdirs(self.path(draft, "old"))
            for name, frame, kind in zip(
                _TABLES, (classes, edges), ("class", "label"), strict=True
            ):
                # A reader can then skip the row groups of other labels.
                frame.sortWithinPartitions(kind).write.parquet(
                    self.path(draft, "new", name).toString()
                )
            if not self.files.exists(self.path(draft, "old")):
                raise invalid(f"another run has replaced {self.name} meanwhile")
            # The run may have taken long.
            self._check_replaceable()
            self._swap(draft)
        finally:
            self.files.delete(self.path(draft), True)
        for left_by_a_kill in self.entries(self.root):
            if _DRAFT.fullmatch(left_by_a_kill.getName()):
                self.files.delete(left_by_a_kill, True)

    def _swap(self, draft: str) -> None:
        """Old and new tables are never there together, so no reader meets a false graph."""
        self._move(self.path(draft), self.path(SWAP))
        try:
            for name in _TABLES:
                if self.files.exists(self.path(name)):
                    self._move(self.path(name), self.path(SWAP, "old", name))
            for name in _TABLES:
                self._move(self.path(SWAP, "new", name), self.path(name))
        finally:
            self._settle()

    def _settle(self) -> None:
        """Undoes a swap unless it is complete, and tidies up. It may be killed at any step too."""
        if self.is_half_replaced():
            for name in _TABLES:
                if not self.files.exists(self.path(SWAP, "new", name)):
                    self._move(self.path(name), self.path(SWAP, "new", name))
            for table in self.entries(self.path(SWAP, "old")):
                self._move(table, self.path(table.getName()))
        if self.files.exists(self.path(SWAP)):
            # Half deleted under that name, it would look like a swap to undo.
            rubbish = self.path(f"_gul-{uuid.uuid4().hex}")
            self._move(self.path(SWAP), rubbish)
            self.files.delete(rubbish, True)

    def _move(self, origin: Any, place: Any) -> None:
        # Hadoop would move it into a folder that is there.
        if self.files.exists(place) or not self.files.rename(origin, place):
            raise invalid(f"cannot write {self.name}: cannot move {origin} to {place}")

    def _check_apart_from(self, source: Folder) -> None:
        if _holds(self.root, source.root):
            relation = "is" if _holds(source.root, self.root) else "holds"
            raise invalid(f"{self.name} {relation} the source, which is never changed")
        for table in map(source.table, COLUMNS):
            if _holds(source.real(table), self.root):
                raise invalid(f"{self.name} is in a table of the source, which is never changed")
            links = [table, *source.entries(table)] if local_name(table) else []
            if any(_holds(self.root, source.real(link)) for link in links):
                raise invalid(f"{self.name} holds a table of the source, which is never changed")

    def _check_replaceable(self) -> None:
        """Hidden files beside the tables stay where they are, so they do not matter."""
        if self.files.isFile(self.root):
            raise invalid(f"{self.name} holds other things than a graph: write to a new folder")
        for entry in self.entries(self.root):
            name = entry.getName()
            if name[0] not in "_." and not (name in _TABLES and self._is_own(name)):
                raise invalid(
                    f"{self.name} holds other things than a graph that Gul wrote, such as {name}:"
                    " write to a new or empty folder"
                )

    def _is_own(self, name: str) -> bool:
        """Whether the library wrote this table, or else `write` did."""
        table = self.path(name)
        if os.path.islink(local_name(table) or ""):
            return False
        if self.files.isFile(table):
            footer = self._footer(table)
            return footer is not None and (footer.getCreatedBy() or "").startswith(_WRITER)
        classes, edges = (self._fields_of_parts(self.path(each)) for each in _TABLES)
        # Spark takes every column that it reads for optional, so a table that somebody has read
        # and written again differs from the one that Gul's SQL makes in having no required one.
        return (
            list(classes) == list(COLUMNS["classes"])
            and list(edges) == [*COLUMNS["edges"], "attributes"]
            and edges["attributes"] == "REQUIRED"
        )

    def _fields_of_parts(self, table: Any) -> dict[str, str]:
        """The columns and their repetitions, if the folder holds one write of Spark and no more."""
        parts = [path for path in self.entries(table) if not _MARKER.fullmatch(path.getName())]
        named = [_PART.fullmatch(part.getName()) for part in parts]
        if not all(named) or len({name["write"] for name in named if name}) != 1:
            return {}
        if (footer := self._footer(parts[0])) is None:
            return {}
        fields = footer.getSchema().getFields()
        return {field.getName(): field.getRepetition().name() for field in fields}

    def _footer(self, file: Any) -> Any:
        """None if the file is not Parquet."""
        parquet = self.jvm.org.apache.parquet.hadoop
        try:
            footer = parquet.ParquetFileReader.readFooter(self.files.getConf(), file)
        except (Py4JJavaError, PySparkException):
            return None
        return footer.getFileMetaData()


def _holds(folder: Any, path: Any) -> bool:
    """Whether a path is the folder or in it. Neither has a symbolic link in it."""
    while path is not None:
        if _is_same(folder, path):
            return True
        path = path.getParent()
    return False


def _is_same(one: Any, other: Any) -> bool:
    first, second = local_name(one), local_name(other)
    if first and second and os.path.exists(first) and os.path.exists(second):
        # A folder may be mounted twice, or have its name in any case.
        return os.path.samefile(first, second)
    return bool(one.equals(other))
