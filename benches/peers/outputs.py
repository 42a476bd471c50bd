"""Getting things out: a graph as tables, many rows as text, and the first ten of many rows."""

import csv
import json
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from . import tpch
from .apart import duckdb_with, time_calls
from .datasets import SOCIAL, VOTES, duckdb_social, duckdb_votes, quoted
from .digests import digest, hash_of_row, rows_of
from .model import Answer, Data, Dataset, Effort, Output, Peer, Query, Timing, Work

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


def time_copies(
    tables: "DuckDBPyConnection",
    sources: Sequence[str],
    ending: str,
    effort: Effort,
    answer: Answer,
) -> Timing:
    """DuckDB's COPY of each source to a new file."""

    def copy() -> TemporaryDirectory[str]:
        scratch = TemporaryDirectory()
        for number, source in enumerate(sources):
            tables.execute(f"COPY {source} TO {quoted(Path(scratch.name, f'{number}.{ending}'))}")
        return scratch

    return time_calls(effort, copy, lambda _: answer)


def stems(folder: Path) -> list[str]:
    return sorted(path.stem for path in folder.glob("*.csv"))


def header(path: Path) -> list[str]:
    with path.open() as file:
        return next(csv.reader(file))


def as_text(*paths: Path) -> str:
    return f"read_csv([{', '.join(map(quoted, paths))}], header = true, all_varchar = true)"


# The TPC-H tables: a hash for each row, of all its values.


def copy_tables(ending: str, data: Data, effort: Effort) -> Timing:
    tables, names = duckdb_with(*tpch.duckdb(data.folder).read), stems(data.folder)
    answer = digest(tables, [rows_of(tables, name) for name in names])
    return time_copies(tables, names, ending, effort, answer)


def objects_in_csv(folder: Path) -> Answer:
    def rows(path: Path) -> str:
        typed = (heading.partition(":") for heading in header(path)[2:])
        columns = ((name, f'"{name}:{kind}"::{kind}') for name, _, kind in typed)
        return f"SELECT {hash_of_row(columns)} FROM {as_text(path)}"

    return digest(duckdb_with(), map(rows, folder.iterdir()))


def objects_in_parquet(folder: Path) -> Answer:
    value = "coalesce(string, int::TEXT, float::TEXT, date::TEXT)"
    edges = quoted(folder / "edges.parquet")
    rows = f"""SELECT bit_xor(hash(label, {value})) FROM {edges}
        WHERE source IN (SELECT node FROM {quoted(folder / "classes.parquet")})
        GROUP BY source"""
    return digest(duckdb_with(), [rows])


# The social network: a hash for each edge, of its label and the ids of its ends.


def copy_edges(ending: str, data: Data, effort: Effort) -> Timing:
    tables, names = duckdb_with(*duckdb_social(data.folder).read), stems(data.folder)
    edges = [f"SELECT hash('{n.split('_')[1]}', a, b) FROM {n}" for n in names if "_" in n]
    return time_copies(tables, names, ending, effort, digest(tables, edges))


def digest_of_edges(ids: str, edges: str) -> Answer:
    rows = f"""SELECT hash(label, s.id::BIGINT, t.id::BIGINT)
        FROM ({edges}) e(source, target, label)
        JOIN ({ids}) s(node, id) ON s.node = source JOIN ({ids}) t(node, id) ON t.node = target"""
    return digest(duckdb_with(), [rows])


def edges_in_csv(folder: Path) -> Answer:
    nodes = [path for path in folder.iterdir() if header(path)[0] == ":ID"]
    edges = [path for path in folder.iterdir() if path not in nodes]
    ids = f'SELECT ":ID", "id:long" FROM {as_text(*nodes)}'
    return digest_of_edges(ids, f"FROM {as_text(*edges)}")


def edges_in_parquet(folder: Path) -> Answer:
    edges = quoted(folder / "edges.parquet")
    ids = f"SELECT source, int FROM {edges} WHERE label = 'id'"
    return digest_of_edges(ids, f"SELECT source, target, label FROM {edges}")


def writing(
    dataset: Dataset,
    ending: str,
    copy: Callable[[str, Data, Effort], Timing],
    read: Callable[[Path], Answer],
) -> Work:
    output = Output("", read, ["--to", ending, "--raw-cells"], writes_graph=True)
    twin = Query(Peer.DUCKDB, measure=partial(copy, ending))
    return Work(f"write-{dataset.name}-{ending}", dataset, output, [twin])


TPCH = tpch.SMALL[0].dataset
WRITING = [
    writing(TPCH, "csv", copy_tables, objects_in_csv),
    writing(TPCH, "parquet", copy_tables, objects_in_parquet),
    writing(SOCIAL, "csv", copy_edges, edges_in_csv),
    writing(SOCIAL, "parquet", copy_edges, edges_in_parquet),
]

PATHS = "match (a)-[:vote]->(b)-[:vote]->(c) return a.id as a, b.id as b, c.id as c"
PATHS_IN_SQL = "(SELECT x.a, x.b, y.b AS c FROM vote x JOIN vote y ON y.a = x.b)"


def copy_paths(ending: str, data: Data, effort: Effort) -> Timing:
    tables = duckdb_with(*duckdb_votes(data.folder).read)
    answer = digest(tables, [rows_of(tables, PATHS_IN_SQL)])
    return time_copies(tables, [PATHS_IN_SQL], ending, effort, answer)


def printed(ending: str, rows: Path) -> Answer:
    tables = duckdb_with()
    return digest(tables, [rows_of(tables, f"read_{ending}({quoted(rows)})")])


PRINTING = [
    Work(
        f"print-{ending}",
        VOTES,
        Output(PATHS, partial(printed, ending), ["--format", ending]),
        [Query(Peer.DUCKDB, measure=partial(copy_paths, ending))],
    )
    for ending in ("csv", "json")
]


def ids_in(rows: Path) -> Answer:
    """An object stands for its id, which is its only value."""
    cells = (cell for row in json.loads(rows.read_text()) for cell in row.values())
    return tuple(cell["id"] if isinstance(cell, dict) else cell for cell in cells)


def first_ten(name: str, result: str, order: str, one_in: int) -> Work:
    """Of the paths of three votes from one in so many voters. Each path is a row of its own."""
    program = f"""match (a)-[:vote]->(b)-[:vote]->(c)-[:vote]->(d) where a.id % {one_in} = 0
        return {result} limit 10"""
    select = f"""SELECT x.a, y.a, z.a, z.b FROM vote x JOIN vote y ON y.a = x.b
        JOIN vote z ON z.a = y.b WHERE x.a % {one_in} = 0 ORDER BY {order} LIMIT 10"""
    output = Output(program, ids_in, ["--format", "json"])
    return Work(name, VOTES, output, [Query(Peer.DUCKDB, select)])


LIMITS = [
    (first_ten(f"limit-{name}", *rest, 100), first_ten(f"limit-{name}-tenfold", *rest, 10))
    for name, rest in {
        "plain": ("a.id, b.id, c.id, d.id", "1, 2, 3, 4"),
        "ordered": ("a.id, b.id, c.id, d.id order by d.id desc", "4 DESC, 1, 2, 3"),
        "objects": ("a, b, c, d", "1, 2, 3, 4"),
    }.items()
]

WORKS = [*WRITING, *PRINTING, *(work for sizes in LIMITS for work in sizes)]
