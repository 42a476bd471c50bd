"""A graph from NetworkX, by way of `.gdm.json`."""

import datetime
import json
import math
import numbers
from collections import Counter
from collections.abc import Container, Iterable, Mapping, Set
from itertools import pairwise
from typing import Any

import networkx

from gul import _native
from gul._errors import invalid, warn, warn_of
from gul._values import MOST_DEPTH, SHAPE, SORTS, Basic, basic, members, rank, sequence

MADE_UP_KEYS = "gul_made_up_keys"
"""On a graph whose nodes' keys `to_networkx` made up, so that they are not taken for ids."""


def read(
    graph: networkx.Graph, keep_order: bool | Set[str]
) -> tuple[_native.Graph, list[str], str | None]:
    """With the notes, and the attribute that holds the keys of edges."""
    if not isinstance(graph, networkx.Graph):
        raise TypeError(f"expected a NetworkX graph, not {type(graph).__name__}")
    draft = _Draft(keep_order)
    has_ids = not graph.graph.get(MADE_UP_KEYS)
    objects = {key: draft.object(key, data, has_ids) for key, data in graph.nodes(data=True)}
    key_name = _key_name(graph)
    if key_name is None:
        for source, target, data in graph.edges(data=True):
            draft.link(objects[source], objects[target], data)
    else:
        for source, target, key, data in graph.edges(keys=True, data=True):
            draft.link(objects[source], objects[target], {**data, key_name: draft.value(key)})
    if not graph.is_directed() and (count := graph.number_of_edges()):
        draft.losses["undirected edges, each stored one way (`-[:edge]-` matches both)"] = count
    if count := len(graph.graph.keys() - {MADE_UP_KEYS}):
        draft.losses["attributes of the graph as a whole that are left out"] = count
    text = json.dumps({"nodes": draft.nodes, "edges": draft.edges})
    loaded, notes = _native.load([("<networkx>", text.encode())], [], [], format="gdm.json")
    draft.warn()
    if key_name not in (None, "key"):
        warn(f"edges have an attribute `key`, so their keys become `{key_name}`")
    if draft.with_nan:
        notes.append(f"note: NaN is taken as no value in {_listed(draft.with_nan)}")
    return loaded, notes, key_name


def free_name(name: str, taken: Container[str]) -> str:
    while name in taken:
        name += "_"
    return name


def _key_name(graph: Any) -> str | None:
    """The attribute for the keys of edges, unless all are the 0, 1, … that NetworkX gives."""
    if not graph.is_multigraph():
        return None
    bundles = (keys for _, neighbours in graph.adjacency() for keys in neighbours.values())
    if all(type(key) is int and key == at for keys in bundles for at, key in enumerate(keys)):
        return None
    return free_name("key", {str(name) for *_, data in graph.edges(data=True) for name in data})


class _Draft:
    """The content of a `.gdm.json` file."""

    def __init__(self, keep_order: bool | Set[str]) -> None:
        self.nodes: list[dict[str, Any]] = []
        self.edges: list[list[Any]] = []
        self.losses: Counter[str] = Counter()
        self._keep_order = keep_order
        # Names of attributes: all of them, those with a NaN, and those whose lists lost something.
        self._names: set[str] = set()
        self.with_nan: set[str] = set()
        self._disordered: set[str] = set()
        self._disordered_on_edges: set[str] = set()

    def object(self, key: Any, data: Mapping[Any, Any], has_id: bool) -> int:
        attributes, classes = dict(data), ["Node"]
        given = members(data.get("labels"))
        if data.get("labels") is not None and all(isinstance(name, str) for name in given):
            classes = given
            del attributes["labels"]
        if has_id and "id" not in attributes:
            attributes["id"] = self.value(key)
        elif has_id and basic(attributes["id"]) != key:
            self.losses["keys that are left out, since the node has another `id`"] += 1
        return self._describe(self._node(sort="object", classes=classes), attributes, 0)

    def link(self, source: int, target: int, data: Mapping[Any, Any]) -> None:
        given = dict(data)
        label = given.pop("label") if isinstance(given.get("label"), str) else "edge"
        attributes = {}
        for name, value in given.items():
            self._names.add(name := str(name))
            values = [self.value(member) for member in self._members(name, value)]
            if _loses_order(value, values):
                self._disordered_on_edges.add(name)
            if values:
                attributes[name] = [
                    _entry(each) if isinstance(each, datetime.date) else each for each in values
                ]
        self.edges.append([source, label, target, *([attributes] if attributes else [])])

    def value(self, value: Any) -> Basic:
        if (found := basic(value)) is not None:
            return found
        self.losses[f"values of type {type(value).__name__} that become text"] += 1
        return str(value)

    def warn(self) -> None:
        warn_of(self.losses)
        parts = []
        if names := self._disordered:
            parts.append(f"{_listed(names)} (`keep_order={sorted(names)}` keeps them)")
        if names := self._disordered_on_edges:
            parts.append(f"{_listed(names)} of edges (`keep_order` cannot: edges hold no records)")
        if parts:
            warn(f"lists lose their order or their duplicates in {', and in '.join(parts)}")
        if not isinstance(self._keep_order, bool) and (unused := self._keep_order - self._names):
            warn(f"`keep_order` names {_listed(unused)}, but there is no such attribute")

    def _node(self, **entry: Any) -> int:
        self.nodes.append({"id": len(self.nodes), **entry})
        return len(self.nodes) - 1

    def _describe(self, owner: int, attributes: Mapping[Any, Any], depth: int) -> int:
        for name, value in attributes.items():
            self._names.add(name := str(name))
            items = sequence(value)
            if items is not None and self._keeps_order(name):
                targets = self._entries(name, items, depth)
            else:
                given = self._members(name, value)
                found = [each if isinstance(each, Mapping) else self.value(each) for each in given]
                if _loses_order(value, found):
                    self._disordered.add(name)
                targets = [self._target(each, depth) for each in found]
                if _look_like_entries(found):
                    self._tell_from_list(targets[0])
            self.edges += ([owner, name, target] for target in targets)
        return owner

    def _mark(self, record: int, shape: str) -> None:
        self.edges.append([record, SHAPE, self._node(**_entry(shape))])

    def _tell_from_list(self, record: int) -> None:
        if self._keep_order:
            self._mark(record, "map")
        else:
            self.losses[
                "dicts `{index, item}` that would come back as lists (see `keep_order`)"
            ] += 1

    def _keeps_order(self, name: str) -> bool:
        return self._keep_order if isinstance(self._keep_order, bool) else name in self._keep_order

    def _entries(self, name: str, items: list[Any], depth: int) -> list[int]:
        """A record `{index, item}` for each item. A list among them is a record of its `item`s."""
        entries, is_all_null = [], True
        for index, item in enumerate(items):
            entries.append(entry := self._record(depth))
            self.edges.append([entry, "index", self._target(index, depth)])
            if (target := self._item(name, item, depth + 1)) is not None:
                self.edges.append([entry, "item", target])
                is_all_null = False
        if entries and is_all_null:
            self._mark(entries[0], "list")
        return entries

    def _item(self, name: str, item: Any, depth: int) -> int | None:
        if (inner := sequence(item)) is not None:
            holder = self._record(depth)
            self.edges += [[holder, "item", at] for at in self._entries(name, inner, depth + 1)]
            if not inner:
                self._mark(holder, "list")
            return holder
        if not isinstance(item, Set) and not self._members(name, item):
            return None
        target = self._target(item, depth)
        is_wrapper = isinstance(item, Mapping) and list(item) == ["item"]
        if is_wrapper and self._keeps_order("item") and sequence(item["item"]):
            self._mark(target, "map")
        return target

    def _target(self, member: Any, depth: int) -> int:
        if isinstance(member, Mapping):
            return self._describe(self._record(depth), member, depth + 1)
        return self._node(**_entry(self.value(member)))

    def _record(self, depth: int) -> int:
        if depth >= MOST_DEPTH:
            raise invalid(f"dicts are nested more than {MOST_DEPTH} deep")
        return self._node(sort="record")

    def _members(self, name: str, value: Any) -> list[Any]:
        given = members(value)
        found = [each for each in given if not _is_nan(each)]
        if len(found) < len(given):
            self.with_nan.add(name)
        return found


def _is_nan(value: object) -> bool:
    # An int may be too large for `isnan`.
    return not isinstance(value, int) and isinstance(value, numbers.Real) and math.isnan(value)


def _look_like_entries(values: list[Any]) -> bool:
    """Whether these are dicts `{index, item}` that count from 0."""
    if not all(isinstance(each, Mapping) and set(each) <= {"index", "item"} for each in values):
        return False
    indexes = {index for each in values if type(index := each.get("index")) is int}
    return indexes == set(range(len(values))) and any("item" in each for each in values)


def _loses_order(given: object, values: list[Any]) -> bool:
    """Whether a list would not come back as it is from the set of its values."""
    if len(values) < 2 or isinstance(given, Set):
        return False
    if any(isinstance(value, Mapping) for value in values):
        return True
    ranks = [rank(value) for value in values]
    return any(one >= following for one, following in pairwise(ranks))


def _listed(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in sorted(names))


def _entry(value: Basic) -> dict[str, Any]:
    shown = value.isoformat() if isinstance(value, datetime.date) else value
    return {"sort": SORTS[type(value)], "value": shown}
