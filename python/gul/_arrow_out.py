"""Results and graphs as Arrow tables."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import pyarrow as pa

from gul import _native
from gul._errors import warn
from gul._flat import Link, Node, flatten
from gul._values import SORTS, Edge, Object, members, rank

# The names in which a header may see a role or a type.
_SPECIAL = re.compile(
    r"(?i:~(id|label|from|to)|:\s*(label|type).*"
    r"|.*:\s*(id|start_id|end_id|ignore|int|integer|long|short|byte|float|double|boolean|bool|date"
    r"|string|char|datetime|localdatetime|time|localtime|duration|point)\s*([(\[{].*[)\]}])?)"
    r"|.*:\s*(LABEL|TYPE)\s*([(\[{].*[)\]}])?",
    re.DOTALL,
)


class Tables(NamedTuple):
    """A table for each combination of classes, and one for each label."""

    nodes: dict[str, pa.Table]
    edges: dict[str, pa.Table]


def array_of_buffers(buffers: "_native._Buffers") -> Any:
    """Wraps the bytes, and copies none but the offsets of texts."""
    kind, length, parts, children = buffers
    items = list(map(array_of_buffers, children))
    array = pa.Array.from_buffers(
        pa.list_(items[0].type) if items else pa.type_for_alias(kind),
        length,
        [None if part is None else pa.py_buffer(part) for part in parts],
        children=items or None,
    )
    fits_string = kind == "large_string" and len(parts[-1] or b"") < 2**31
    return array.cast(pa.string()) if fits_string else array


def array_of_cells(name: str, cells: list[Any]) -> Any:
    kinds = set(map(type, cells)) - {type(None)}
    if list in kinds:
        lists = [None if cell is None else members(cell) for cell in cells]
        return _lists(lists, array_of_cells(name, [item for each in lists for item in each or ()]))
    if kinds and kinds <= {dict, Object, Edge}:
        maps = [_map(cell) for cell in cells]
        keys = sorted({key for each in maps for key in each})
        if not keys:
            return pa.array(cells, pa.struct([]))
        fields = [array_of_cells(f"{name}.{key}", [each.get(key) for each in maps]) for key in keys]
        return pa.StructArray.from_arrays(fields, keys, mask=_nulls(cells))
    if kinds == {int, float} and all(cell is None or float(cell) == cell for cell in cells):
        return pa.array([None if cell is None else float(cell) for cell in cells])
    if len(kinds) > 1:
        warn(f"the column `{name}` has values of several sorts, so it becomes text")
        return pa.array([None if cell is None else str(cell) for cell in cells])
    return pa.array(cells)


def _lists(lists: list[list[Any] | None], items: Any) -> Any:
    """`items` are those of all the lists, end to end."""
    offsets = pa.array(accumulate((len(each or ()) for each in lists), initial=0), pa.int32())
    return pa.ListArray.from_arrays(offsets, items, mask=_nulls(lists))


def _nulls(cells: list[Any]) -> Any:
    return pa.array([cell is None for cell in cells], pa.bool_())


def _map(cell: Object | Edge | dict[str, Any] | None) -> dict[str, Any]:
    if isinstance(cell, Object):
        return {":classes": list(cell.classes), **cell.attributes}
    if isinstance(cell, Edge):
        return {":label": cell.label, **cell.attributes}
    return cell or {}


def tables_of_graph(graph: _native.Graph) -> Tables:
    nodes, links = flatten(graph, nested=False)
    by_classes: defaultdict[str, list[int]] = defaultdict(list)
    by_label: defaultdict[str, list[Link]] = defaultdict(list)
    for position, node in enumerate(nodes):
        by_classes[";".join(sorted(node.classes)) or "Node"].append(position)
    for link in links:
        by_label[link.label].append(link)
    if classless := sum(not node.classes for node in nodes):
        warn(f"nodes without a class, which get the class Node: {classless}")
    classes = {name for node in nodes for name in node.classes}
    names = {name for each in nodes for name in (*each.attributes, *each.lists)}
    names |= {name for each in links for name in each.attributes}
    changed = {name for name in {*classes, *by_label, *names} if not name or name != name.strip()}
    if changed := changed | {name for name in classes if ";" in name}:
        warn(f"these names would not load again as they are: {sorted(changed)}")

    tables = Tables({}, {})
    for name, ids in by_classes.items():
        attributes = _attributes_of_nodes([nodes[at] for at in ids])
        tables.nodes[name] = pa.table({":ID": ids, ":LABEL": [name] * len(ids), **attributes})
    for label, group in by_label.items():
        roles = {
            ":START_ID": [link.source for link in group],
            ":END_ID": [link.target for link in group],
            ":TYPE": [label] * len(group),
        }
        tables.edges[label] = pa.table(roles | _attributes([link.attributes for link in group]))
    return tables


def _attributes_of_nodes(nodes: Sequence[Node]) -> dict[str, Any]:
    """Where one node has a list in order, the others' values under that name are lists too."""
    listed = {name for node in nodes for name in node.lists}
    columns = _attributes(
        [
            {name: node.attributes[name] for name in node.attributes.keys() - listed}
            for node in nodes
        ]
    )
    for name in sorted(listed):
        lists = [
            node.lists.get(name) or sorted(node.attributes.get(name, ()), key=rank) or None
            for node in nodes
        ]
        items = [item for each in lists for item in each or ()]
        values = array_of_cells(name, items)
        if pa.types.is_floating(values.type) and int in map(type, items):
            warn(f"the lists in `{name}` have ints among floats, which become floats")
        first = next((value for value in values.to_pylist() if value is not None), "")
        heading = name if _is_plain(name) else f"{name}:{SORTS[type(first)]}"
        columns[heading] = _lists(lists, values)
    return columns


def _is_plain(name: str) -> bool:
    """Whether a header takes this for the name of an attribute and no more."""
    return not _SPECIAL.fullmatch(name)


def _attributes(rows: Sequence[dict[str, list[Any]]]) -> dict[str, Any]:
    """A column for each name and sort. Its heading has the sort only where it must."""
    columns = {}
    for name in sorted({name for row in rows for name in row}):
        kinds = {type(value) for row in rows for value in row.get(name, ())}
        for kind in sorted(kinds, key=SORTS.__getitem__):
            sets = [sorted(v for v in row.get(name, ()) if type(v) is kind) for row in rows]
            heading = name if len(kinds) == 1 and _is_plain(name) else f"{name}:{SORTS[kind]}"
            if any(len(values) > 1 for values in sets):
                columns[heading] = pa.array([values or None for values in sets])
            else:
                columns[heading] = pa.array([values[0] if values else None for values in sets])
    return columns
