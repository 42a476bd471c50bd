"""Objects for the ends of edges that come without tables of objects.

The CSV reader would make them too, but would guess the sort of their ids from the text.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

_MARKED_END = re.compile(r"~from|~to|.*:(?:start|end)_id(?:\((.*)\))?", re.IGNORECASE)
_ATTRIBUTE = re.compile(r"(.*):(?:bool|int|float|date|string)")

Columns = list[tuple[str, Any]]


def objects_at_ends(edge_tables: Iterable[Columns]) -> list[pa.Table]:
    """A table for each group of ids. The columns are those of the typed CSV."""
    groups: defaultdict[str, list[Any]] = defaultdict(list)
    for columns in edge_tables:
        for group, ids in _ends(columns):
            groups[group].append(ids.drop_null())
    return [_objects(group, ends) for group, ends in groups.items()]


def _ends(columns: Columns) -> Columns:
    marks = ((_MARKED_END.fullmatch(heading), ids) for heading, ids in columns)
    if marked := [((mark[1] or "").strip(), ids) for mark, ids in marks if mark]:
        return marked
    names = ((_ATTRIBUTE.fullmatch(heading), ids) for heading, ids in columns)
    plain = {name[1].lower(): ids for name, ids in names if name}
    others = [name for name in plain if name not in ("id", "label", "")]
    for pair in (["source", "target"], ["from", "to"], others[:2], list(plain)[:2]):
        if len(pair) == 2 and set(pair) <= plain.keys():
            return [("", plain[name]) for name in pair]
    return []


def _objects(group: str, ends: list[Any]) -> pa.Table:
    kinds = {ids.type for ids in ends if len(ids)}
    if len(kinds) == 1:
        [kind] = kinds
    else:
        # pandas makes floats of a column of ints that has a gap.
        kind = pa.float64() if kinds == {pa.int64(), pa.float64()} else pa.large_string()
    ids = pa.concat_tables(pa.table({"id": each.cast(kind)}) for each in ends)["id"]
    return pa.table({f"id:ID({group})": pc.unique(ids)})
