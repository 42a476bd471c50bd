"""Calls that take much memory. A child's peak starts at its parent's, so the parent stays small."""

import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import TYPE_CHECKING, TypeVar, TypeVarTuple

from .model import THREADS, WARM_UP_BELOW, Answer, Effort, Timing

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

Arguments = TypeVarTuple("Arguments")
Made = TypeVar("Made")


def apart(function: Callable[[*Arguments], Made], *arguments: *Arguments) -> Made:
    """Calls `function` in a process of its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def duckdb_with(*statements: str) -> "DuckDBPyConnection":
    """A new database. The import is here to keep it out of the parent process."""
    import duckdb

    tables = duckdb.connect(config={"threads": THREADS, "preserve_insertion_order": False})
    for statement in ("SET enable_progress_bar = false", *statements):
        tables.execute(statement)
    return tables


def time_calls(effort: Effort, call: Callable[[], Made], read: Callable[[Made], Answer]) -> Timing:
    """Times `call` in this process. What it makes is read and dropped off the clock."""

    def once() -> tuple[float, Made]:
        start = time.perf_counter()
        made = call()
        return time.perf_counter() - start, made

    first, made = once()
    answer = read(made)
    del made
    runs = [] if first < WARM_UP_BELOW and effort.runs > 1 else [first]
    while effort.wants_more(runs):
        runs.append(once()[0])
    return Timing(runs, answer)
