"""Everyday work on values, with TPC-H's tables as the data. These are not TPC-H results."""

import csv
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from .datasets import duckdb_table
from .model import WORKLOADS, Data, Dataset, Loading, Peer, Query, Work

TYPES = {
    "BIGINT": ("key", "linenumber", "quantity", "size", "availqty", "shippriority"),
    "DOUBLE": ("price", "discount", "tax", "acctbal", "cost"),
    "DATE": ("date",),
}
"""By how a column's name ends. They are what Gul makes of the files, and the rest is text."""


def generate(data: Data, scale: float) -> None:
    generator = Path(sys.executable).with_name("tpchgen-cli")
    # Below this a supplier would supply one part twice.
    size = max(0.01, scale * data.scale)
    subprocess.run([generator, "csv", "-s", str(size)], cwd=data.folder, check=True)


def type_of(column: str) -> str:
    return next((name for name, endings in TYPES.items() if column.endswith(endings)), "TEXT")


OF = "SELECT l.rowid AS a, o.rowid AS b FROM lineitem l JOIN orders o ON l_orderkey = o_orderkey"
ITEM = "SELECT l.rowid AS a, p.rowid AS b FROM lineitem l JOIN part p ON l_partkey = p_partkey"
PLACED = "SELECT c.rowid AS a, o.rowid AS b FROM orders o JOIN customer c ON o_custkey = c_custkey"
BUYS = """SELECT l_orderkey, l_partkey, l_quantity AS quantity, l_extendedprice AS price,
    l_shipmode AS mode FROM lineitem"""


def duckdb(folder: Path) -> Loading:
    read = []
    for path in sorted(folder.glob("*.csv")):
        with path.open() as file:
            columns = {column: type_of(column) for column in next(csv.reader(file))}
        read.append(duckdb_table(path.stem, path, columns, "header = true"))
    return Loading(read, [f"CREATE TABLE buys AS {BUYS}", "ANALYZE"])


def ask(select: str) -> Query:
    return Query(Peer.DUCKDB, select)


def store(select: str, answer: str = "count(*)") -> Query:
    """For a new column a table of its own is quicker than an UPDATE."""
    steps = [f"CREATE TABLE result AS {select}"]
    return Query(Peer.DUCKDB, f"SELECT {answer} FROM result", steps, ["DROP TABLE result"])


TWINS = {
    "sum-revenue": ask("SELECT sum(l_extendedprice * (1 - l_discount)) FROM lineitem"),
    "filter-range": ask("""SELECT count(*), sum(l_extendedprice * l_discount) FROM lineitem
        WHERE l_shipdate >= '1994-01-01' AND l_shipdate < '1995-01-01' AND l_quantity < 24"""),
    "filter-text": ask("SELECT count(*) FROM lineitem WHERE contains(l_comment, 'special')"),
    "group-few": ask("""SELECT l_returnflag, l_linestatus, sum(l_quantity), avg(l_extendedprice),
        count(*) FROM lineitem GROUP BY ALL ORDER BY 1, 2"""),
    "group-many": ask("""SELECT l_orderkey, sum(l_quantity) FROM lineitem
        GROUP BY ALL ORDER BY 2 DESC, 1 LIMIT 3"""),
    "distinct-text": ask("SELECT count(DISTINCT l_comment) FROM lineitem"),
    "top-lines": ask(
        "SELECT l_extendedprice, l_orderkey FROM lineitem ORDER BY 1 DESC, 2 LIMIT 10"
    ),
    "top-orders": ask("SELECT o_clerk, o_orderkey FROM orders ORDER BY 1 DESC, 2 LIMIT 10"),
    "keys-orders": store(OF),
    "keys-parts": store(ITEM),
    "keys-customers": store(PLACED),
    "links-from-edges": store(BUYS),
    "links-from-keys": store("""SELECT s.rowid AS a, p.rowid AS b, ps_availqty, ps_supplycost
        FROM partsupp JOIN supplier s ON ps_suppkey = s_suppkey
        JOIN part p ON ps_partkey = p_partkey"""),
    "links-filter": ask("SELECT count(*), sum(price) FROM buys WHERE quantity < 10"),
    "links-group": ask("SELECT mode, sum(price) FROM buys GROUP BY ALL ORDER BY 1"),
    "join-segments": ask("""SELECT c_mktsegment, sum(l_extendedprice) FROM customer
        JOIN orders ON o_custkey = c_custkey JOIN lineitem ON l_orderkey = o_orderkey
        GROUP BY ALL ORDER BY 1"""),
    "join-brands": ask("""SELECT p_brand, count(*) FROM customer
        JOIN orders ON o_custkey = c_custkey JOIN lineitem ON l_orderkey = o_orderkey
        JOIN part ON l_partkey = p_partkey WHERE c_mktsegment = 'BUILDING'
        GROUP BY ALL ORDER BY 1"""),
    "set-number": store(
        "SELECT l_extendedprice * (1 - l_discount) AS net FROM lineitem", answer="sum(net)"
    ),
    "set-text": store("SELECT upper(o_comment) AS shout FROM orders", answer="max(shout)"),
    "merge-few": store("SELECT DISTINCT l_shipmode FROM lineitem"),
    "merge-many": store("SELECT DISTINCT l_extendedprice FROM lineitem"),
    "delete-quarter": Query(
        Peer.DUCKDB,
        "SELECT count(*) FROM lineitem",
        ["BEGIN", "DELETE FROM lineitem WHERE l_partkey % 4 = 0"],
        ["ROLLBACK"],
    ),
    "equal-text": ask("""SELECT count(*) FROM customer JOIN supplier
        ON substring(c_phone, 1, 6) = substring(s_phone, 1, 6)"""),
    "equal-numbers": ask(
        "SELECT count(*) FROM customer JOIN supplier ON floor(c_acctbal) = floor(s_acctbal)"
    ),
}


def suite(name: str, scale: float) -> Iterator[Work]:
    """Loading, and then a work for each task that the programs name."""
    dataset = Dataset(name, partial(generate, scale=scale), loadings={Peer.DUCKDB: duckdb})
    yield Work(f"{name}-load", dataset, "tpch.gul", [Query(Peer.DUCKDB)], loading=True)
    for program in ("tpch.gul", "tpch-computed.gul"):
        first = 0
        for table, text in enumerate((WORKLOADS / program).read_text().split("// task: ")[1:]):
            task, _, statements = text.partition("\n")
            timed = range(first, first + statements.count("match "))
            yield Work(f"{name}-{task}", dataset, program, [TWINS[task]], timed=timed, table=table)
            first = timed.stop


SMALL = list(suite("tpch", 0.1))
LARGE = list(suite("large-tpch", 1))
