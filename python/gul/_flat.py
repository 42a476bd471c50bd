"""A graph as other tools see one: nodes with attributes, and edges between them."""

import json
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from gul import _native
from gul._errors import warn_of
from gul._values import MOST_DEPTH, SHAPE, day, shown_as_cell


@dataclass
class Node:
    classes: list[str]
    attributes: dict[str, list[Any]] = field(default_factory=dict)
    lists: dict[str, list[Any]] = field(default_factory=dict)
    """The items, in order, of the attributes that hold records `{index, item}`."""


@dataclass
class Link:
    source: int
    label: str
    target: int
    attributes: dict[str, list[Any]]


def flatten(graph: _native.Graph, *, nested: bool) -> tuple[list[Node], list[Link]]:
    """The ends of a link are positions among the nodes.

    With `nested`, the items of a list may be lists and dicts, and not only basic values.
    """
    content = json.loads(graph.gdm_json())
    shapes = _Shapes(content, nested)
    nodes = {
        node["id"]: Node(node.get("classes", []))
        for node in content["nodes"]
        if "value" not in node
    }
    # A record is left out if nothing but lists holds it.
    kept = {at for at, node in nodes.items() if node.classes or at not in shapes.records}
    waiting = list(kept)
    while waiting:
        source = waiting.pop()
        for label, targets in shapes.targets.get(source, {}).items():
            if (items := shapes.items(targets)) is not None:
                nodes[source].lists[label] = items
            else:
                found = {target for target in targets if target in nodes} - kept
                kept |= found
                waiting += found

    positions = {at: position for position, at in enumerate(sorted(kept))}
    links = []
    for source, label, target, *rest in content["edges"]:
        if source not in kept or label in nodes[source].lists:
            continue
        if target in shapes.values:
            nodes[source].attributes.setdefault(label, []).append(shapes.values[target])
        else:
            given = rest[0].items() if rest else ()
            attributes = {name: [_value(each) for each in several] for name, several in given}
            links.append(Link(positions[source], label, positions[target], attributes))
    classed_values = sum("value" in node and "classes" in node for node in content["nodes"])
    losses = {
        "values whose classes are left out": classed_values,
        "records that become objects": len(kept & shapes.records),
    }
    warn_of(+Counter(losses))
    return [nodes[at] for at in positions], links


class _NoList(Exception):
    """Some records have no form as a list."""


class _Shapes:
    """Tells which records stand for the items of a list."""

    def __init__(self, content: Any, nested: bool) -> None:
        self._nested = nested
        self.values = {node["id"]: _value(node) for node in content["nodes"] if "value" in node}
        self.records = {node["id"] for node in content["nodes"] if node["sort"] == "record"}
        self._classed = {node["id"] for node in content["nodes"] if "classes" in node}
        self.targets: dict[int, dict[str, list[int]]] = {}
        for source, label, target, *_ in content["edges"] if self.records else ():
            self.targets.setdefault(source, {}).setdefault(label, []).append(target)

    def items(self, entries: list[int], depth: int = 0) -> list[Any] | None:
        """The list, if these are records `{index, item}` with the indexes 0, 1, …"""
        by_index = {}
        for entry in entries:
            fields = self._fields(entry, "list")
            if not self._is_bare_record(entry) or fields.keys() - {"item"} != {"index"}:
                return None
            index = self.values.get(fields["index"][0])
            if type(index) is not int or any(len(targets) > 1 for targets in fields.values()):
                return None
            by_index[index] = fields.get("item")
        if sorted(by_index) != list(range(len(entries))):
            return None
        if not any(by_index.values()) and not any(self._is_marked(it, "list") for it in entries):
            return None
        try:
            return [item and self._item(item[0], depth) for _, item in sorted(by_index.items())]
        except _NoList:
            return None

    def _is_bare_record(self, node: int) -> bool:
        return node in self.records and node not in self._classed

    def _is_marked(self, node: int, shape: str) -> bool:
        return [self.values.get(at) for at in self.targets.get(node, {}).get(SHAPE, [])] == [shape]

    def _fields(self, node: int, shape: str) -> dict[str, list[int]]:
        """Without a mark of this shape."""
        fields = self.targets.get(node, {})
        if self._is_marked(node, shape):
            return {label: targets for label, targets in fields.items() if label != SHAPE}
        return fields

    def _item(self, node: int, depth: int) -> Any:
        if node in self.values:
            return self.values[node]
        if not (self._nested and self._is_bare_record(node) and depth < MOST_DEPTH):
            raise _NoList
        if self._is_marked(node, "list") and not self._fields(node, "list"):
            return []
        cells = {}
        for label, targets in self._fields(node, "map").items():
            if (items := self.items(targets, depth + 1)) is None:
                cells[label] = shown_as_cell([self._item(each, depth + 1) for each in targets])
            elif self.targets[node].keys() == {"item"}:
                return items
            else:
                cells[label] = items
        return cells


def _value(entry: Any) -> Any:
    if not isinstance(entry, dict):
        return entry
    return day(entry["value"]) if entry["sort"] == "date" else entry["value"]
