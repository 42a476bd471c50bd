"""What is measured. A new work is a program in `workloads/` and a row in `WORKS` or `GROWTHS`.

Where Gul's program adds to the graph, a peer too must store what it finds.
"""

from collections.abc import Callable
from dataclasses import replace

from . import airports, frames, generate, loops, lsqb, outputs, proteins, schemas, tpch
from .datasets import AIR_ROUTES, ITEMS, PROTEINS, SOCIAL, SOCIAL_TENFOLD, TAXONOMY, VOTES, chain
from .model import Answer, Data, Growth, Peer, Query, Source, Work


def published(*answer: int) -> Callable[[Data], Answer | None]:
    return lambda data: answer if data.public else None


def sql_into_table(select: str) -> Query:
    steps = [f"CREATE TABLE result AS {select}"]
    return Query(Peer.DUCKDB, "SELECT count(*) FROM result", steps, ["DROP TABLE result"])


def sql_closure(edges: str, union: str, distinct: str = "") -> Query:
    return sql_into_table(f"""WITH RECURSIVE r(a, b) AS
        (FROM {edges} {union} SELECT r.a, e.b FROM r JOIN {edges} e ON e.a = r.b)
        SELECT {distinct} a, b FROM r""")


def cypher_closure(edges: str, cycles: bool) -> Query:
    """Shortest paths are twice as fast as a semi-naive loop, but never end at their start."""
    paths = f"MATCH (a:Node)-[:{edges}* SHORTEST 1..30]->(b:Node) RETURN a.id, b.id"
    loops = f"""MATCH (a:Node)-[:result]->(b:Node), (b)-[:{edges}]->(a)
        WITH DISTINCT a RETURN a.id, a.id AS again"""
    steps = ["CREATE REL TABLE result (FROM Node TO Node)"]
    steps += [f"COPY result FROM ({pairs})" for pairs in [paths] + [loops] * cycles]
    ask = "MATCH ()-[:result]->() RETURN count(*)"
    return Query(Peer.LADYBUG, ask, steps, ["DROP TABLE result"])


LSQB_ANSWERS = {
    2: 66_721,
    3: 23_484,
    4: 661_483,
    5: 863_560,
    6: 36_244_660,
    7: 1_295_606,
    8: 432_435,
    9: 33_076_830,
}
# Two rules that make the class Message come first. The peers make its tables off the clock too.
LSQB = [
    Work(f"q{n}", SOCIAL, "lsqb.gul", lsqb.QUERIES[n], published(count), timed=[n + 1], table=n - 1)
    for n, count in LSQB_ANSWERS.items()
]
LOAD = Work("load", SOCIAL, "lsqb.gul", [Query(peer) for peer in SOCIAL.loadings], loading=True)
OPEN = Work("open", SOCIAL, "lsqb.gul", loading=True, source=Source.DATABASE)
COMMIT = Work("commit", SOCIAL, "one-edge.gul", known=lambda _: (1,), source=Source.COMMIT)

TRIANGLES = [
    # A semi-join is a little faster than a third join, and six times as fast as `list_intersect`.
    Query(
        Peer.DUCKDB,
        """SELECT count(*) FROM pair x JOIN pair y ON y.a = x.b
           SEMI JOIN pair z ON z.a = x.a AND z.b = y.b""",
    ),
    # A hint to join all three at once gains nothing.
    Query(
        Peer.LADYBUG,
        "MATCH (a:Node)-[:pair]->(b:Node)-[:pair]->(c:Node), (a)-[:pair]->(c) RETURN count(*)",
    ),
]
COMMON_NEIGHBOURS = Query(
    Peer.DUCKDB,
    """SELECT x.a, y.a, count(*) FROM vote x JOIN vote y ON y.b = x.b AND x.a < y.a
       GROUP BY ALL ORDER BY 3 DESC, 1, 2 LIMIT 1""",
)
# Without cycles DuckDB may drop duplicates once, at the end, which saves a seventh.
WORDNET_CLOSURE = [
    sql_closure("hypernym", "UNION ALL", "DISTINCT"),
    cypher_closure("hypernym", cycles=False),
]
VOTE_CLOSURE = [sql_closure("vote", "UNION"), cypher_closure("vote", cycles=True)]
REDUCE = [
    # Making the structs after DISTINCT is no faster.
    sql_into_table("""SELECT DISTINCT {ends: {first: x.a, last: y.b}} AS hop
        FROM vote x JOIN vote y ON y.a = x.b"""),
    Query(
        Peer.LADYBUG,
        "MATCH (:Hop) RETURN count(*)",
        [
            "CREATE NODE TABLE Hop (id SERIAL PRIMARY KEY, hop STRUCT(first INT64, last INT64))",
            """COPY Hop FROM (MATCH (a:Node)-[:vote]->(:Node)-[:vote]->(c:Node)
               WITH DISTINCT a.id AS x, c.id AS y RETURN {first: x, last: y})""",
        ],
        ["DROP TABLE Hop"],
    ),
]
HPRD = [
    Query(Peer.DUCKDB, lambda data: [pattern.sql() for pattern in proteins.patterns(data)]),
    Query(Peer.LADYBUG, lambda data: [pattern.cypher() for pattern in proteins.patterns(data)]),
]


def after_operations(data: Data) -> Answer:
    items = round(generate.ITEM_COUNT * data.scale)
    keys = -(-items // generate.ITEMS_PER_KEY)
    return (keys, items, keys, keys)


PLAIN_ADD, *OPERATIONS = (
    Work(name, ITEMS, "operations.gul", known=after_operations, timed=[number])
    for number, name in enumerate(["plain-add", "merge-per", "merge", "abstract", "contract"])
)
COUNTING = [
    Work(name, AIR_ROUTES, "counting.gul", [query], timed=[number], table=number)
    for number, (name, query) in enumerate(airports.QUERIES.items())
]

WORKS = [
    LOAD,
    OPEN,
    COMMIT,
    *LSQB,
    Work("triangles", VOTES, "triangles.gul", TRIANGLES, published(608_389), timed=[1]),
    Work("common-neighbours", VOTES, "common-neighbours.gul", [COMMON_NEIGHBOURS]),
    Work("wordnet-closure", TAXONOMY, "wordnet-closure.gul", WORDNET_CLOSURE, published(743_241)),
    Work("vote-closure", VOTES, "vote-closure.gul", VOTE_CLOSURE, published(11_947_132)),
    Work("reduce", VOTES, "reduce.gul", REDUCE, published(1_831_112)),
    Work("hprd", PROTEINS, lambda data: data.workload("hprd.gul"), HPRD, proteins.answers),
    *COUNTING,
    PLAIN_ADD,
    *OPERATIONS,
    schemas.VALIDATE,
    schemas.CHECK,
    *loops.WORKS,
    *outputs.WORKS,
    *frames.WORKS,
    *tpch.SMALL,
    *tpch.LARGE,
]


def along_chain(
    loop: str, answer: Callable[[int], Answer], awkward: bool, most: int = 200_000
) -> Growth:
    """`answer` is a function of the number of cells."""
    name = f"growth-{loop}{'-awkward' * awkward}"

    def work(cells: int) -> Work:
        def known(data: Data) -> Answer:
            return answer(round(cells * data.scale))

        return Work(f"{name}-{cells}", chain(cells, awkward), f"chain-{loop}.gul", known=known)

    return Growth(name, work(most // 10), work(most))


def tenfold(work: Work) -> Growth:
    large = replace(work, name=f"{work.name}-tenfold", dataset=SOCIAL_TENFOLD, queries=())
    return Growth(f"growth-{work.name}", work, large, additive=True)


LOOPS: dict[str, Callable[[int], Answer]] = {
    "spread": lambda cells: (cells,),
    "set": lambda cells: (cells,),
    "token-class": lambda cells: (1, cells),
    "token-object": lambda cells: (1, cells),
    "delete-class": lambda cells: (1, cells),
    "delete-first": lambda cells: (1, cells),
}
GROWTHS = [
    *(along_chain(*loop, awkward) for loop in LOOPS.items() for awkward in (False, True)),
    along_chain("route", lambda cells: (cells - 1,), awkward=False, most=1_000_000),
    along_chain("recursion", lambda cells: (cells,), awkward=False, most=100_000),
    *map(tenfold, [LOAD, *LSQB]),
]
