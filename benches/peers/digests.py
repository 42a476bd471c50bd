"""Large outputs as short answers, which DuckDB works out whoever made the output."""

from collections.abc import Iterable
from functools import reduce
from typing import TYPE_CHECKING

from .model import Answer

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


def digest(tables: "DuckDBPyConnection", rows: Iterable[str]) -> Answer:
    """The count and the sum of the hashes that these queries give, one for each row."""
    union = " UNION ALL ".join(f"({query})" for query in rows)
    return tuple(tables.execute(f"SELECT count(*), sum(hash(h)) FROM ({union}) t(h)").fetchall()[0])


def hash_of_row(columns: Iterable[tuple[str, str]]) -> str:
    """Of each name with its expression's text, in whatever order the columns come."""
    hashes = (f"hash('{name}', ({value})::TEXT)" for name, value in columns)
    return reduce(lambda a, b: f"xor({a}, {b})", hashes)


def rows_of(tables: "DuckDBPyConnection", source: str) -> str:
    """The query for the hashes of a table, or of a function that reads a file."""
    names = tables.sql(f"FROM {source}").columns
    return f"SELECT {hash_of_row((name, name) for name in names)} FROM {source}"
