"""A graph as other tools see one: nodes with attributes, and edges between them."""

import json
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from gul import _native
from gul._errors import warn_of
from gul._values import day


@dataclass
class Node:
    classes: list[str]
    attributes: dict[str, list[Any]] = field(default_factory=dict)


@dataclass
class Link:
    source: int
    label: str
    target: int
    attributes: dict[str, list[Any]]


def flatten(graph: _native.Graph) -> tuple[list[Node], list[Link]]:
    """The ends of a link are positions among the nodes."""
    content = json.loads(graph.gdm_json())
    nodes: list[Node] = []
    links, positions, values = [], {}, {}
    losses: Counter[str] = Counter()
    for node in content["nodes"]:
        if "value" in node:
            values[node["id"]] = _value(node)
            if "classes" in node:
                losses["values whose classes are left out"] += 1
        else:
            positions[node["id"]] = len(nodes)
            nodes.append(Node(node.get("classes", [])))
            if node["sort"] == "record":
                losses["records that become objects"] += 1
    for source, label, target, *rest in content["edges"]:
        if target in values:
            nodes[positions[source]].attributes.setdefault(label, []).append(values[target])
        else:
            given = rest[0].items() if rest else ()
            attributes = {name: [_value(each) for each in several] for name, several in given}
            links.append(Link(positions[source], label, positions[target], attributes))
    warn_of(losses)
    return nodes, links


def _value(entry: Any) -> Any:
    if not isinstance(entry, dict):
        return entry
    return day(entry["value"]) if entry["sort"] == "date" else entry["value"]
