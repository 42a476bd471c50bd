"""A million rows into pandas and into Polars, through the Python package."""

from functools import partial
from typing import Any

from . import tpch
from .apart import duckdb_with, time_calls
from .digests import digest, rows_of
from .model import THREADS, Answer, Data, Dataset, Effort, InPython, Peer, Query, Timing, Work

DUCKDB_METHODS = {"pandas": "df", "polars": "pl"}
COLUMNS = {
    "numbers": ["l_orderkey", "l_quantity", "l_extendedprice", "l_discount"],
    "mixed": ["l_orderkey", "l_extendedprice", "l_shipdate", "l_shipmode", "l_comment"],
}
LINES = Dataset("million-lines", partial(tpch.generate, scale=0.17))
"""At this scale `lineitem` has just over a million rows."""


def digest_of(frame: Any) -> Answer:  # noqa: ANN401
    tables = duckdb_with()
    tables.register("frame", frame)
    # DuckDB gives pandas a date as a time.
    days = "REPLACE (l_shipdate::DATE AS l_shipdate)" if "l_shipdate" in frame.columns else ""
    return digest(tables, [rows_of(tables, f"(SELECT * {days} FROM frame)")])


def of_gul(library: str, kind: str, data: Data, effort: Effort, engine: str | None) -> Timing:
    import gul

    graph = gul.load(data.folder / "lineitem.csv")
    columns = ", ".join(f"l.{name} as {name}" for name in COLUMNS[kind])
    program = f"match (l:lineitem) return {columns}"

    def frame() -> object:
        [result] = graph.run(program, threads=THREADS, engine=engine)
        return getattr(result, f"to_{library}")()

    return time_calls(effort, frame, digest_of)


def of_duckdb(library: str, kind: str, data: Data, effort: Effort) -> Timing:
    tables = duckdb_with(*tpch.duckdb(data.folder).read)
    select = f"SELECT {', '.join(COLUMNS[kind])} FROM lineitem"
    method = DUCKDB_METHODS[library]
    return time_calls(effort, lambda: getattr(tables.sql(select), method)(), digest_of)


WORKS = [
    Work(
        f"frame-{library}-{kind}",
        LINES,
        InPython(partial(of_gul, library, kind)),
        [Query(Peer.DUCKDB, measure=partial(of_duckdb, library, kind))],
    )
    for library in DUCKDB_METHODS
    for kind in COLUMNS
]
