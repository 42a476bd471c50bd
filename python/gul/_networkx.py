"""To and from NetworkX, by way of `.gdm.json`."""

import datetime
import json
from collections import Counter
from collections.abc import Mapping
from typing import Any

import networkx

from gul import _native
from gul._errors import invalid, warn_of
from gul._flat import flatten
from gul._values import SORTS, Basic, basic, members

# On a graph whose keys `write` made up, so that `read` does not take them for ids.
_MADE_UP_KEYS = "gul_made_up_keys"
_MOST_DEPTH = 256


def write(graph: _native.Graph) -> networkx.MultiDiGraph:
    nodes, links = flatten(graph)
    out = networkx.MultiDiGraph()
    losses: Counter[str] = Counter()
    ids = [node.attributes.get("id", []) for node in nodes]
    keys = [each[0] for each in ids if len(each) == 1]
    if len(set(keys)) < len(nodes):
        keys, out.graph[_MADE_UP_KEYS] = list(range(len(nodes))), True

    def data(attributes: dict[str, list[Any]], reserved: str, own: object) -> dict[str, Any]:
        cells = {name: _cell(values) for name, values in attributes.items()}
        if reserved in cells:
            free = reserved
            while free in cells:
                free += "_"
            cells[free] = cells[reserved]
            losses[f"attributes `{reserved}` that become `{free}`"] += 1
        return cells | {reserved: own}

    for key, node in zip(keys, nodes, strict=True):
        out.add_nodes_from([(key, data(node.attributes, "labels", sorted(node.classes)))])
    for link in links:
        attributes = data(link.attributes, "label", link.label)
        out.add_edges_from([(keys[link.source], keys[link.target], None, attributes)])
    warn_of(losses)
    return out


def _cell(values: list[Any]) -> Any:
    return values[0] if len(values) == 1 else sorted(values, key=lambda v: (SORTS[type(v)], v))


def read(graph: networkx.Graph) -> tuple[_native.Graph, list[str]]:
    if not isinstance(graph, networkx.Graph):
        raise TypeError(f"expected a NetworkX graph, not {type(graph).__name__}")
    draft = _Draft()
    has_ids = not graph.graph.get(_MADE_UP_KEYS)
    objects = {key: draft.object(key, data, has_ids) for key, data in graph.nodes(data=True)}
    for source, target, data in graph.edges(data=True):
        draft.link(objects[source], objects[target], data)
    if not graph.is_directed() and (count := graph.number_of_edges()):
        draft.losses["undirected edges, each stored one way (`-[:edge]-` matches both)"] = count
    if count := len(graph.graph.keys() - {_MADE_UP_KEYS}):
        draft.losses["attributes of the graph as a whole that are left out"] = count
    text = json.dumps({"nodes": draft.nodes, "edges": draft.edges})
    loaded = _native.load([("<networkx>", text.encode())], [], [], format="gdm.json")
    warn_of(draft.losses)
    return loaded


class _Draft:
    """The content of a `.gdm.json` file."""

    def __init__(self) -> None:
        self.nodes: list[dict[str, Any]] = []
        self.edges: list[list[Any]] = []
        self.losses: Counter[str] = Counter()

    def object(self, key: Any, data: Mapping[Any, Any], has_id: bool) -> int:
        attributes, classes = dict(data), ["Node"]
        given = members(data.get("labels"))
        if data.get("labels") is not None and all(isinstance(name, str) for name in given):
            classes = given
            del attributes["labels"]
        if has_id and "id" not in attributes:
            attributes["id"] = self._value(key)
        elif has_id and basic(attributes["id"]) != key:
            self.losses["keys that are left out, since the node has another `id`"] += 1
        return self._describe(self._node(sort="object", classes=classes), attributes, 0)

    def link(self, source: int, target: int, data: Mapping[Any, Any]) -> None:
        given = dict(data)
        label = given.pop("label") if isinstance(given.get("label"), str) else "edge"
        attributes = {}
        for name, value in given.items():
            values = [self._value(member) for member in self._members(value)]
            if values:
                attributes[str(name)] = [
                    _entry(each) if isinstance(each, datetime.date) else each for each in values
                ]
        self.edges.append([source, label, target, *([attributes] if attributes else [])])

    def _node(self, **entry: Any) -> int:
        self.nodes.append({"id": len(self.nodes), **entry})
        return len(self.nodes) - 1

    def _describe(self, owner: int, attributes: Mapping[Any, Any], depth: int) -> int:
        if depth > _MOST_DEPTH:
            raise invalid(f"dicts are nested more than {_MOST_DEPTH} deep")
        for name, value in attributes.items():
            for member in self._members(value):
                if isinstance(member, Mapping):
                    target = self._describe(self._node(sort="record"), member, depth + 1)
                else:
                    target = self._node(**_entry(self._value(member)))
                self.edges.append([owner, str(name), target])
        return owner

    def _members(self, value: Any) -> list[Any]:
        found = members(value)
        if len(found) > 1 and len(set(map(repr, found))) < len(found):
            self.losses["lists that lose their duplicates"] += 1
        return found

    def _value(self, value: Any) -> Basic:
        if (found := basic(value)) is not None:
            return found
        self.losses[f"values of type {type(value).__name__} that become text"] += 1
        return str(value)


def _entry(value: Basic) -> dict[str, Any]:
    shown = value.isoformat() if isinstance(value, datetime.date) else value
    return {"sort": SORTS[type(value)], "value": shown}
