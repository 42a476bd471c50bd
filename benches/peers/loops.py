"""Graph algorithms that are written as a `repeat`, against igraph's own functions."""

import csv
from collections.abc import Callable
from pathlib import Path
from random import Random
from typing import Any

from .generate import write
from .model import Answer, Data, Dataset, Loading, Peer, Query, Work

NODES = 200_000
EDGES_PER_NODE = 10
ISLANDS = 100
DAMPING = 0.85
ROUNDS = 10


def roads(data: Data) -> None:
    """Degrees follow a power law of exponent 2.5, and ids say nothing of them.

    Every node has an edge to leave by, no pair has two, and some pairs are cut off from the rest.
    """
    random, count = Random(7), round(NODES * data.scale)
    ids = list(range(1, count))
    random.shuffle(ids)
    ids.insert(0, 0)
    islands, mainland = ids[-2 * ISLANDS :], ids[: -2 * ISLANDS]

    def hub() -> int:
        return mainland[int(len(mainland) * random.random() ** 3)]

    pairs = {(islands[at], islands[at ^ 1]) for at in range(len(islands))}
    for source in mainland:
        target = hub()
        pairs.add((source, target if target != source else mainland[source == 0]))
    while len(pairs) < count * EDGES_PER_NODE:
        source, target = hub(), hub()
        if source != target:
            pairs.add((source, target))
    write(data.folder / "Node.csv", "id:ID", ([id] for id in range(count)))
    rows = ((*pair, random.randint(1, 100)) for pair in sorted(pairs))
    write(data.folder / "road.csv", ":START_ID,:END_ID,length:int", rows)


class Igraph:
    """Answers to the names of its methods, as a database does to statements."""

    def __init__(self) -> None:
        self.graph: Any = None
        self.found: Any = None

    def __call__(self, text: str) -> Answer:
        name, _, argument = text.partition(" ")
        method: Callable[..., Answer | None] = getattr(self, name)
        return method(*filter(None, [argument])) or ()

    def read(self, path: str) -> None:
        import igraph

        with Path(path).open() as file:
            rows = [tuple(map(int, row)) for row in list(csv.reader(file))[1:]]
        lengths = {"length": [row[2] for row in rows]}
        self.graph = igraph.Graph([row[:2] for row in rows], directed=True, edge_attrs=lengths)

    def components(self) -> None:
        import igraph

        self.found = igraph.GraphBase.connected_components(self.graph, "weak")

    def least_labels(self) -> Answer:
        least: dict[int, int] = {}
        labels = [least.setdefault(component, id) for id, component in enumerate(self.found)]
        return len(least), sum(labels)

    def distances(self) -> None:
        self.found = self.graph.distances(0, weights="length")[0]

    def reached(self) -> Answer:
        finite = [int(distance) for distance in self.found if distance != float("inf")]
        return len(finite), sum(finite)

    def pagerank(self) -> None:
        self.found = self.graph.pagerank(damping=DAMPING)

    def early_ranks(self) -> Answer:
        """igraph goes on until the ranks settle, so the early ones come from the formula."""
        sources, degrees = self.graph.get_adjlist("in"), self.graph.outdegree()
        ranks = [1.0] * len(degrees)
        for _ in range(ROUNDS):
            shares = [rank / degree for rank, degree in zip(ranks, degrees, strict=True)]
            ranks = [1 - DAMPING + DAMPING * sum(shares[u] for u in row) for row in sources]
        return round(max(ranks), 4), round(sum(rank * rank for rank in ranks), 2)


ROADS = Dataset(
    "roads", roads, loadings={Peer.IGRAPH: lambda folder: Loading([f"read {folder / 'road.csv'}"])}
)


def work(name: str, statements: int, check: str) -> Work:
    """The statement that sums up the answer is off the clock, for Gul and for igraph."""
    query = Query(Peer.IGRAPH, name, check=check)
    return Work(name, ROADS, f"{name}.gul", [query], timed=range(statements))


WORKS = [
    work("components", 2, "least_labels"),
    work("distances", 2, "reached"),
    work("pagerank", 3, "early_ranks"),
]
