"""Large patterns in a labelled graph: generating both, and putting the patterns to the peers."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, islice
from random import Random

from .generate import skewed, write
from .model import Answer, Data

PATTERN_NODES = 16
MOST_EMBEDDINGS = 2000


@dataclass(frozen=True)
class Pattern:
    """Distinct nodes by their labels, and undirected edges, each with its lower end first."""

    labels: Sequence[int]
    edges: Sequence[tuple[int, int]]

    def twins(self) -> list[tuple[int, int]]:
        """The nodes that their labels do not already keep apart."""
        pairs = combinations(range(len(self.labels)), 2)
        return [(a, b) for a, b in pairs if self.labels[a] == self.labels[b]]

    def gul(self, name: str) -> str:
        parts = [f"(v{node}:L{label})" for node, label in enumerate(self.labels)]
        parts += [f"(v{a})-[:interacts]-(v{b})" for a, b in self.edges]
        return f"match distinct {', '.join(parts)} return count(*) as {name};\n"

    def steps(self) -> Iterator[tuple[int, list[int]]]:
        """Each node after v0 with its earlier neighbours, those with the most of them first."""
        bound = {0}
        both_ways = [*self.edges, *((b, a) for a, b in self.edges)]
        while len(bound) < len(self.labels):
            reached = [b for a, b in both_ways if a in bound and b not in bound]
            node = max(reached, key=reached.count)
            yield node, [a for a, b in both_ways if a in bound and b == node]
            bound.add(node)

    def sql(self) -> str:
        """One table per edge, which carries the labels of its ends, in the order of `steps`.

        Left as a plain list of tables, the public patterns take over seven times as long.
        """
        column = {0: "e0.a"}
        tables: list[str] = []
        for node, neighbours in self.steps():
            for neighbour in neighbours:
                e = f"e{len(tables)}"
                labels = f"a_label = {self.labels[neighbour]} AND b_label = {self.labels[node]}"
                table = f"(SELECT a, b FROM pair WHERE {labels}) {e}"
                tests = f"{e}.a = {column[neighbour]}"
                tests += f" AND {e}.b = {column[node]}" if node in column else ""
                tables.append(f"JOIN {table} ON {tests}" if tables else table)
                column.setdefault(node, f"{e}.b")
        apart = " AND ".join(f"{column[a]} <> {column[b]}" for a, b in self.twins())
        return f"SELECT count(*) FROM {' '.join(tables)} WHERE {apart or 'true'}"

    def cypher(self) -> str:
        """In the order of `steps`. As one MATCH, the first public pattern takes over 5 seconds."""
        clauses = [f"MATCH (v0:Protein {{label: {self.labels[0]}}})"]
        bound = [0]
        for node, neighbours in self.steps():
            edges = ", ".join(f"(v{neighbour})-[:pair]->(v{node})" for neighbour in neighbours)
            tests = [f"v{node}.label = {self.labels[node]}"]
            tests += [f"v{node} <> v{a}" for a in bound if self.labels[a] == self.labels[node]]
            clauses.append(f"WITH * MATCH {edges} WHERE {' AND '.join(tests)}")
            bound.append(node)
        return " ".join([*clauses, "RETURN count(*)"])


def patterns(data: Data) -> list[Pattern]:
    statements = data.workload("hprd.gul").read_text().split("match distinct")[1:]
    return [
        Pattern(
            [int(label) for label in re.findall(r"\(v\d+:L(\d+)\)", text)],
            [(int(a), int(b)) for a, b in re.findall(r"\(v(\d+)\)-\[:\w+\]-\(v(\d+)\)", text)],
        )
        for text in statements
    ]


def answers(data: Data) -> Answer:
    _, *lines = data.workload("hprd-answers.csv").read_text().split()
    return tuple(int(line.split(",")[1]) for line in lines)


def generate(data: Data) -> None:
    """A clustered graph, and patterns cut out of it, whose embeddings a plain search counts."""
    random = Random(5)
    nodes = range(round(9460 * data.scale))
    labels = [skewed(random, range(307), 2.5) for _ in nodes]
    near: list[list[int]] = [[] for _ in nodes]
    for a in nodes[1:]:
        b = skewed(random, range(a))
        for _ in range(random.randint(1, 7)):
            if b != a and b not in near[a]:
                near[a].append(b)
                near[b].append(a)
            b = random.choice(near[b]) if random.random() < 0.6 else random.randrange(a)
    write(data.folder / "proteins.csv", ":ID,:LABEL", ((a, f"L{labels[a]}") for a in nodes))
    edges = ((a, b) for a in nodes for b in near[a] if a < b)
    write(data.folder / "interacts.csv", ":START_ID,:END_ID", edges)

    def embeddings(pattern: Pattern, bound: list[int]) -> Iterator[list[int]]:
        if len(bound) == len(pattern.labels):
            yield bound
            return
        rows = [set(near[bound[a]]) for a, b in pattern.edges if b == len(bound)]
        for node in set.intersection(*rows) if rows else nodes:
            if labels[node] == pattern.labels[len(bound)] and node not in bound:
                yield from embeddings(pattern, [*bound, node])

    program: list[str] = []
    counts: list[tuple[str, int]] = []
    while len(program) < 100 * data.scale:
        walk = [random.choice(nodes)]
        while len(set(walk)) < PATTERN_NODES:
            walk.append(random.choice(near[walk[-1]]))
        cut = list(dict.fromkeys(walk))
        pairs = combinations(range(PATTERN_NODES), 2)
        pattern = Pattern(
            [labels[a] for a in cut], [p for p in pairs if cut[p[1]] in near[cut[p[0]]]]
        )
        count = sum(1 for _ in islice(embeddings(pattern, []), MOST_EMBEDDINGS))
        if count < MOST_EMBEDDINGS:
            name = f"q{len(program) + 1}"
            program.append(pattern.gul(name))
            counts.append((name, count))
    data.workload("hprd.gul").parent.mkdir()
    data.workload("hprd.gul").write_text("".join(program))
    write(data.workload("hprd-answers.csv"), "query,count", counts)
