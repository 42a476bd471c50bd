"""Undirected graphs that make isomorphism hard, in pairs whose answer is known."""

import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from random import Random

Edge = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Shape:
    size: int
    edges: list[Edge]

    def shuffled(self, random: Random) -> "Shape":
        images = random.sample(range(self.size), self.size)
        edges = [(images[a], images[b]) for a, b in self.edges]
        return Shape(self.size, random.sample(edges, len(edges)))

    def gdm(self) -> str:
        nodes = [f"(n{node}:V)" for node in range(self.size)]
        edges = [f"(n{a})-[:e]->(n{b})-[:e]->(n{a})" for a, b in self.edges]
        return ",\n".join(nodes + edges)

    def dimacs(self) -> str:
        edges = "".join(f"e {a + 1} {b + 1}\n" for a, b in self.edges)
        return f"p edge {self.size} {len(self.edges)}\n{edges}"


Question = tuple[Shape, Shape, bool]
"""Two graphs, and whether they are the same."""


def strongly_regular(file: Path, random: Random) -> Iterator[Question]:
    """No two graphs of such a file are isomorphic."""
    # nauty allows a header on the first line only.
    graph6 = file.read_text().replace(">>graph6<<", "")
    listed = subprocess.check_output(["nauty-listg", "-q", "-e", "-l0"], input=graph6, text=True)
    lines = [list(map(int, line.split())) for line in listed.splitlines()]
    shapes = [
        Shape(sizes[0], list(zip(ends[::2], ends[1::2], strict=True)))
        for sizes, ends in zip(lines[::2], lines[1::2], strict=True)
    ]
    yield from ((a, b, False) for a, b in combinations(shapes, 2))
    yield from ((shape, shape.shuffled(random), True) for shape in shapes)


def ring(first: int, length: int) -> list[Edge]:
    return [(first + at, first + (at + 1) % length) for at in range(length)]


def cubic(size: int, random: Random) -> list[Edge]:
    """A ring with a random chord at each node."""
    while True:
        ends = random.sample(range(size), size)
        chords = list(zip(ends[::2], ends[1::2], strict=True))
        if all(abs(a - b) not in (1, size - 1) for a, b in chords):
            return chords + ring(0, size)


def twisted(base: list[Edge], twists: int) -> Shape:
    """The graph of Cai, Fürer and Immerman: ten nodes for each one of a cubic `base`."""
    size = len(base) * 2 // 3
    edges = [
        (10 * node + 6 + middle, 10 * node + 2 * pair + (choice >> pair & 1))
        for node in range(size)
        for middle, choice in enumerate([0b000, 0b011, 0b101, 0b110])
        for pair in range(3)
    ]
    free = [[10 * node + 2 * pair for pair in range(3)] for node in range(size)]
    for number, (source, target) in enumerate(base):
        a, b, twist = free[source].pop(), free[target].pop(), int(number < twists)
        edges += [(a, b + twist), (a + 1, b + 1 - twist)]
    return Shape(10 * size, edges)


def cai_fuerer_immerman(random: Random, repeats: int) -> Iterator[Question]:
    """Of 40 to 200 nodes. Two are isomorphic when their twists differ by an even number."""
    for size in list(range(4, 21, 2)) * repeats:
        base = cubic(size, random)
        for twists in (1, 2):
            other = twisted(base, twists).shuffled(random)
            yield twisted(base, 0).shuffled(random), other, twists == 2


def hexagon_in_a_crowd(crowd: int, random: Random) -> Iterator[Question]:
    hexagon = Shape(crowd + 6, ring(0, 6)).shuffled(random)
    yield hexagon, Shape(crowd + 6, ring(0, 3) + ring(3, 3)).shuffled(random), False
    yield hexagon, hexagon.shuffled(random), True
