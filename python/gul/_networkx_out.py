"""A graph for NetworkX."""

from collections import Counter
from typing import Any

import networkx

from gul import _native
from gul._errors import warn_of
from gul._flat import flatten
from gul._networkx_in import MADE_UP_KEYS, free_name
from gul._values import shown_as_cell


def write(graph: _native.Graph, edge_keys: str | None) -> networkx.MultiDiGraph:
    nodes, links = flatten(graph, nested=True)
    out = networkx.MultiDiGraph()
    losses: Counter[str] = Counter()
    ids = [node.attributes.get("id", []) for node in nodes]
    keys = [each[0] for each in ids if len(each) == 1]
    if len(set(keys)) < len(nodes):
        keys, out.graph[MADE_UP_KEYS] = list(range(len(nodes))), True

    def data(cells: dict[str, Any], reserved: str, own: object) -> dict[str, Any]:
        if reserved in cells:
            free = free_name(reserved, cells)
            cells[free] = cells[reserved]
            losses[f"attributes `{reserved}` that become `{free}`"] += 1
        return cells | {reserved: own}

    for key, node in zip(keys, nodes, strict=True):
        cells = _cells(node.attributes) | node.lists
        out.add_nodes_from([(key, data(cells, "labels", sorted(node.classes)))])
    # These come last, so that the keys which NetworkX makes up take no other's place.
    keyless = []
    for link in links:
        ends, cells = (keys[link.source], keys[link.target]), _cells(link.attributes)
        own = link.attributes.get(edge_keys, []) if edge_keys is not None else []
        if edge_keys is not None and len(own) == 1 and not out.has_edge(*ends, own[0]):
            del cells[edge_keys]
            out.add_edges_from([(*ends, own[0], data(cells, "label", link.label))])
        else:
            keyless.append((*ends, None, data(cells, "label", link.label)))
    out.add_edges_from(keyless)
    warn_of(losses)
    return out


def _cells(attributes: dict[str, list[Any]]) -> dict[str, Any]:
    return {name: shown_as_cell(values) for name, values in attributes.items()}
