"""Timing a peer: in memory and warm, in a process of its own that a time limit can end."""

import multiprocessing
import time
from collections.abc import Callable, Sequence
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess

from .apart import apart, duckdb_with
from .loops import Igraph
from .model import (
    THREADS,
    WARM_UP_BELOW,
    Answer,
    Data,
    Effort,
    Failure,
    Loading,
    Peer,
    Query,
    Timing,
    Work,
    agree,
)

Execute = Callable[[str], Answer]


def connect(peer: Peer) -> Execute:
    """A new, empty database. The imports are here to keep them out of the parent process."""
    if peer is Peer.DUCKDB:
        tables = duckdb_with()
        return lambda text: tuple(cell for row in tables.execute(text).fetchall() for cell in row)

    if peer is Peer.IGRAPH:
        return Igraph()

    import ladybug

    graph = ladybug.Connection(ladybug.Database(max_num_threads=THREADS), num_threads=THREADS)

    def execute(text: str) -> Answer:
        rows = graph.execute(text)
        assert not isinstance(rows, list), "one statement at a time"
        return tuple(cell for row in rows for cell in row)

    return execute


def serve(peer: Peer, pipe: Connection) -> None:
    """Answers each list of statements with its time and its rows. None starts a new database."""
    execute = connect(peer)
    while True:
        statements = pipe.recv()
        if statements is None:
            execute = connect(peer)
            continue
        start = time.perf_counter()
        try:
            answers = [execute(statement) for statement in statements]
            pipe.send((time.perf_counter() - start, answers))
        except Exception as error:
            pipe.send(str(error))


class Session:
    """One peer, which keeps the last data set that it was asked about."""

    def __init__(self, peer: Peer, effort: Effort) -> None:
        self.peer, self.effort = peer, effort
        self.server: tuple[BaseProcess, Connection] | None = None
        self.loaded: Data | None = None

    def time(self, work: Work, query: Query, data: Data) -> Timing:
        if query.measure:
            return apart(query.measure, data, self.effort)
        loading = work.dataset.loadings[self.peer](data.folder)
        asks = [query.ask] if isinstance(query.ask, str) else query.ask(data)

        def once() -> tuple[float, Answer]:
            if work.loading:
                return self.read(loading), ()
            seconds, answers = self.request([*query.steps, *asks])
            if query.check:
                return seconds, self.request([query.check])[1][0]
            self.request(query.undo)
            return seconds, sum(answers[len(query.steps) :], ())

        try:
            if not work.loading and self.loaded != data:
                self.read(loading)
                self.request(loading.arrange)
                self.loaded = data
            first, answer = once()
            runs = [] if first < WARM_UP_BELOW and self.effort.runs > 1 else [first]
            while self.effort.wants_more(runs):
                seconds, again = once()
                if not agree(answer, again):
                    raise Failure(f"{work.name}: {self.peer} answers {answer}, and then {again}")
                runs.append(seconds)
        except TimeoutError:
            self.close()
            return Timing([self.effort.limit], None)
        return Timing(runs, answer)

    def read(self, loading: Loading) -> float:
        self.loaded = None
        self.pipe().send(None)
        return self.request(loading.read)[0]

    def request(self, statements: Sequence[str]) -> tuple[float, list[Answer]]:
        pipe = self.pipe()
        pipe.send(statements)
        if not pipe.poll(self.effort.limit):
            raise TimeoutError
        try:
            reply: str | tuple[float, list[Answer]] = pipe.recv()
        except (EOFError, ConnectionError):
            reply = "its process died"
        if isinstance(reply, str):
            raise Failure(f"{self.peer} fails: {reply}")
        return reply

    def pipe(self) -> Connection:
        if self.server is None:
            context = multiprocessing.get_context("spawn")
            ours, theirs = context.Pipe()
            process = context.Process(target=serve, args=(self.peer, theirs), daemon=True)
            process.start()
            theirs.close()
            self.server = (process, ours)
        return self.server[1]

    def close(self) -> None:
        if self.server:
            process, pipe = self.server
            process.kill()
            process.join()
            pipe.close()
        self.server = self.loaded = None
