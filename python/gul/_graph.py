"""A graph in memory, and what can be done with it."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from gul import _native
from gul._deadline import Deadline
from gul._errors import Diagnostic, require
from gul._result import Result
from gul._texts import (
    Path,
    Program,
    Report,
    Schema,
    check,
    native_program,
    native_schema,
    wrap_schema,
)
from gul._values import parameters

if TYPE_CHECKING:
    import networkx

    from gul._arrow_out import Tables


@dataclass(frozen=True)
class Summary:
    """How many nodes a graph has of each kind and class, and how many edges of each label."""

    objects: int
    records: int
    values: int
    classes: dict[str, int]
    labels: dict[str, int]

    @property
    def edges(self) -> int:
        """The number of edges, attributes included."""
        return sum(self.labels.values())


class Graph:
    """A graph of objects, records and basic values. `Graph()` is the empty one."""

    notes: list[str]
    """What loading presumed or passed over, where that is no cause for a warning."""

    def __init__(self) -> None:
        self._native = _native.Graph()
        self.notes = []
        # The attribute of edges in which `from_networkx` has put a multigraph's keys.
        self._keys: str | None = None

    @staticmethod
    def parse(text: str) -> Graph:
        """The graph that `.gdm` text describes."""
        return wrap_graph(*_native.load([("<graph>", str.encode(text))], [], [], format="gdm"))

    def run(
        self,
        text: Program | Path,
        params: Mapping[str, object] | None = None,
        engine: str | None = None,
        *,
        schema: Schema | Path | None = None,
        conform: bool = False,
        threads: int | None = None,
        timeout: float | None = None,
        max_memory: int | None = None,
        max_rounds: int | None = None,
    ) -> list[Result]:
        """Runs a program as one transaction, and gives a result for each `return`.

        `timeout` is in seconds, waiting for another thread's run included, and `max_memory` in
        bytes of the whole process. After a failure or Ctrl-C the graph is as it was.
        """
        deadline = Deadline(timeout)
        options = _native.Options(
            parameters(params),
            engine=engine,
            schema=None if schema is None else native_schema(schema, deadline.left()),
            conform=conform,
            threads=threads,
            timeout=deadline.left(),
            max_memory=max_memory,
            max_rounds=max_rounds,
        )
        return [Result(table) for table in self._native.run(native_program(text), options)]

    def save(
        self,
        path: Path,
        format: str | None = None,
        *,
        raw_cells: bool = False,
        timeout: float | None = None,
    ) -> None:
        """Writes a file, whole or not at all, in `format` or else that of its ending."""
        self._native.save(os.fsdecode(path), format, raw_cells, timeout)

    def same(self, other: Graph) -> bool:
        """Whether the two graphs are the same but for the identities of their nodes."""
        return self.difference(other) is None

    def difference(self, other: Graph) -> str | None:
        """Something that sets the two graphs apart, in words, or None if they are the same."""
        if not isinstance(other, Graph):
            raise TypeError(f"expected a gul.Graph, not {type(other).__name__}")
        return self._native.difference(other._native)

    def validate(self, schema: Schema | Path) -> Report:
        """Whether the graph belongs to the schema, and if not, why."""
        found = tuple(Diagnostic(*each) for each in self._native.validate(native_schema(schema)))
        return Report("not valid" if found else "valid", found)

    def check(
        self,
        program: Program | Path,
        schema: Schema | Path | None = None,
        *,
        params: Mapping[str, object] | None = None,
        timeout: float | None = None,
    ) -> Report:
        """As `gul.check`. Without a schema it takes the one that `infer` gives."""
        deadline = Deadline(timeout)
        if schema is None:
            schema = wrap_schema(self._native.infer(deadline.left()))
        return check(program, schema, params=params, timeout=deadline.left())

    def infer(self) -> Schema:
        """A schema that the graph belongs to, with the constraints that hold."""
        return wrap_schema(self._native.infer(None))

    def copy(self) -> Graph:
        """A graph that changes apart from this one."""
        return wrap_graph(self._native.copy(), list(self.notes), self._keys)

    def summary(self) -> Summary:
        """The classes and labels, and their sizes."""
        objects, records, values, classes, labels = self._native.summary()
        return Summary(objects, records, values, dict(classes), dict(labels))

    def to_arrow(self) -> Tables:
        """The pair `(nodes, edges)` of Arrow tables by name, as `from_arrow` takes them."""
        require("pyarrow", "arrow")
        from gul._arrow_out import tables_of_graph

        return tables_of_graph(self._native)

    def to_networkx(self, *, keys: str | None = None) -> networkx.MultiDiGraph:
        """The objects and the edges between them, with `labels` on nodes and `label` on edges.

        The attribute `keys` gives the keys of edges. By default that is the one in which
        `from_networkx` has put them, if any.
        """
        require("networkx", "networkx")
        from gul._networkx_out import write

        return write(self._native, self._keys if keys is None else keys)

    def __copy__(self) -> Graph:
        return self.copy()

    def __deepcopy__(self, memo: object) -> Graph:
        return self.copy()

    def __repr__(self) -> str:
        sizes = self.summary()
        return f"<gul.Graph objects={sizes.objects} edges={sizes.edges} classes={sizes.classes}>"

    def _repr_svg_(self) -> str:
        return self._native.svg()


def wrap_graph(native: _native.Graph, notes: list[str], keys: str | None = None) -> Graph:
    graph = Graph()
    graph._native, graph.notes, graph._keys = native, notes, keys
    return graph
