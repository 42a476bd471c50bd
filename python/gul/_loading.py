"""The ways to get a graph."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from gul import _native
from gul._errors import require
from gul._graph import Graph, wrap_graph
from gul._texts import Path

if TYPE_CHECKING:
    import networkx

Null: TypeAlias = str | int | float


def load(
    *paths: Path,
    nodes: Path | Iterable[Path] = (),
    edges: Path | Iterable[Path] = (),
    format: str | None = None,
    skip_dangling: bool = False,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header_line: int | None = None,
    keep_order: bool | str | Iterable[str] = False,
    null: Null | Iterable[Null] = (),
    type: Mapping[str, str] | None = None,
    no_header: bool = False,
    columns: Iterable[str] | None = None,
    no_quotes: bool = False,
    keep_blanks: bool = False,
    timeout: float | None = None,
) -> Graph:
    """Loads files and folders into one graph. The keywords are the command's flags."""
    loaded = _native.load(
        _names(paths),
        _names(nodes),
        _names(edges),
        format=format,
        skip_dangling=skip_dangling,
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        header_line=header_line,
        no_header=no_header,
        columns=None if columns is None else _strings(columns),
        no_quotes=no_quotes,
        keep_blanks=keep_blanks,
        timeout=timeout,
        **_cell_keywords(keep_order, null, type),
    )
    return wrap_graph(*loaded)


def parse(text: str) -> Graph:
    """The graph that `.gdm` text describes."""
    return Graph.parse(text)


def from_arrow(
    nodes: Mapping[str, object] | None = None,
    edges: Mapping[str, object] | None = None,
    *,
    skip_dangling: bool = False,
    keep_order: bool | str | Iterable[str] = False,
    null: Null | Iterable[Null] = (),
    type: Mapping[str, str] | None = None,
) -> Graph:
    """Loads tables of objects by class, and tables of edges by label.

    A table is anything that `pyarrow.table` takes. Its column names mean what they do in CSV, and
    the keywords what they do for `load`.
    """
    require("pyarrow", "arrow")
    from gul._arrow_in import tables

    loaded = _native.load(
        [],
        tables({} if nodes is None else nodes),
        tables({} if edges is None else edges),
        skip_dangling=skip_dangling,
        **_cell_keywords(keep_order, null, type),
    )
    return wrap_graph(*loaded)


def from_networkx(
    graph: networkx.Graph, *, keep_order: bool | str | Iterable[str] = False
) -> Graph:
    """An object for each node, with its key as `id`, and an edge for each edge.

    The classes come from the attribute `labels`, and an edge's label from `label`. The keys of a
    multigraph become the attribute `key`, unless they are the 0, 1, … that NetworkX gives.
    """
    require("networkx", "networkx")
    from gul._networkx_in import read

    kept = set(_strings(keep_order)) if isinstance(keep_order, Iterable) else bool(keep_order)
    return wrap_graph(*read(graph, kept))


def _cell_keywords(
    keep_order: bool | str | Iterable[str],
    null: Null | Iterable[Null],
    types: Mapping[str, str] | None,
) -> dict[str, Any]:
    """Those that files and tables share, as the native module takes them."""
    nulls = null if isinstance(null, Iterable) and not isinstance(null, str) else [null]
    return {
        "keep_order": False if isinstance(keep_order, Iterable) else keep_order,
        "keep_order_of": _strings(keep_order) if isinstance(keep_order, Iterable) else [],
        "nulls": [str(each) for each in nulls],
        "types": [] if types is None else list(types.items()),
    }


def _names(paths: Path | Iterable[Path]) -> list[str]:
    several = [paths] if isinstance(paths, str | os.PathLike) else paths
    return [os.fsdecode(path) for path in several]


def _strings(texts: str | Iterable[str]) -> list[str]:
    return [texts] if isinstance(texts, str) else list(texts)
