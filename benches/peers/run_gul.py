"""Timing the `gul` command. Every run is a new process, which loads the graph afresh."""

import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from .apart import apart
from .model import (
    THREADS,
    WORKLOADS,
    Answer,
    Command,
    Data,
    Effort,
    Failure,
    InPython,
    Output,
    Source,
    Timing,
    Work,
)

NO = 1
GAVE_UP = 3
RSS_UNIT = 1 if sys.platform == "darwin" else 1024


def own_peak_bytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * RSS_UNIT


def bytes_written(pid: int) -> int | None:
    """Waits for a child, and tells all that it has passed to write calls. Only Linux knows."""
    if sys.platform != "linux":
        return None
    os.waitid(os.P_PID, pid, os.WEXITED | os.WNOWAIT)
    counters = Path(f"/proc/{pid}/io")
    words = counters.read_text().split() if os.access(counters, os.R_OK) else []
    return int(words[words.index("wchar:") + 1]) if words else None


def tables_of(output: Path) -> list[Answer]:
    tables = map(json.loads, output.read_text().splitlines())
    return [tuple(cell for row in table for cell in row.values()) for table in tables]


def first_line(output: Path) -> list[Answer]:
    return [(output.read_text().partition("\n")[0],)]


@dataclass(frozen=True)
class Run:
    load: float
    statements: list[float]
    tables: list[Answer]
    peak_bytes: int
    whole: float
    written_bytes: int | None
    output: float
    """The seconds of printing the rows and writing the graph."""

    def seconds(self, work: Work) -> float:
        if work.source is Source.COMMIT:
            return self.whole
        if work.loading:
            return self.load
        timed = range(len(self.statements)) if work.timed is None else work.timed
        return sum(self.statements[index] for index in timed)

    def answer(self, work: Work) -> Answer:
        if work.loading:
            return ()
        return sum(self.tables, ()) if work.table is None else self.tables[work.table]


@dataclass(frozen=True)
class Gul:
    binary: Path
    engine: str | None
    effort: Effort
    done: dict[tuple[Path, Path, Source], list[Run]] = field(default_factory=dict)

    def version(self) -> str:
        return subprocess.check_output([self.binary, "--version"], text=True).split()[-1]

    def time(self, work: Work, data: Data) -> Timing:
        if isinstance(work.program, Command):
            return self.time_command(work.program, data)
        if isinstance(work.program, Output):
            return self.time_output(work.program, data)
        if isinstance(work.program, InPython):
            return apart(work.program.measure, data, self.effort, self.engine)
        program = WORKLOADS / work.program if isinstance(work.program, str) else work.program(data)
        runs = self.runs(program, data.folder, work.source)
        if not runs:
            return Timing([self.effort.limit], None)
        if any(run.tables != runs[0].tables for run in runs):
            raise Failure(f"{work.name}: Gul's answer changes from run to run")
        if work.source is Source.DATABASE:
            from_files = self.runs(program, data.folder, Source.FILES)
            if any(run.tables != runs[0].tables for run in from_files):
                raise Failure(f"{work.name}: the database and its files give different answers")
        seconds, peak = [run.seconds(work) for run in runs], max(run.peak_bytes for run in runs)
        written = max(filter(None, (run.written_bytes for run in runs)), default=None)
        return Timing(seconds, runs[0].answer(work), peak, written)

    def time_command(self, command: Command, data: Data) -> Timing:
        with tempfile.TemporaryDirectory() as scratch:
            arguments = command.prepare(data, self.ask, Path(scratch))
            runs = self.repeat(lambda: self.start(arguments, first_line, command.is_whole))
        if not runs:
            return Timing([self.effort.limit], None)
        seconds, peak = [sum(run.statements) for run in runs], max(run.peak_bytes for run in runs)
        return Timing(seconds, runs[0].tables[0], peak)

    def time_output(self, output: Output, data: Data) -> Timing:
        answers: list[Answer] = []

        def once() -> Run | None:
            with tempfile.TemporaryDirectory() as scratch:
                graph = Path(scratch, "graph")

                def read(rows: Path) -> list[Answer]:
                    """Only that of the first run, since reading takes longer than writing."""
                    if not answers:
                        left = graph if output.writes_graph else rows
                        answers.append(apart(output.read, left))
                    return answers

                arguments: list[str | Path] = ["run", "-e", output.program, data.folder]
                arguments += output.flags
                if output.writes_graph:
                    arguments += ["-o", graph]
                return self.start(arguments, read)

        runs = self.repeat(once)
        if not runs:
            return Timing([self.effort.limit], None)
        seconds = [sum(run.statements) + run.output for run in runs]
        return Timing(seconds, answers[0], max(run.peak_bytes for run in runs))

    def runs(self, program: Path, folder: Path, source: Source) -> list[Run]:
        key = (program, folder, source)
        if key not in self.done and source is Source.FILES:
            self.done[key] = self.repeat(lambda: self.run(program, folder))
        elif key not in self.done:
            with tempfile.TemporaryDirectory() as scratch:
                database = Path(scratch, "graph.guldb")
                self.ask("convert", folder, "-o", database)
                once = self.commit if source is Source.COMMIT else self.run
                self.done[key] = self.repeat(lambda: once(program, database))
        return self.done[key]

    def ask(self, *arguments: str | Path) -> str:
        """What a command that is not timed prints."""
        done = subprocess.run(
            [self.binary, *arguments], capture_output=True, text=True, check=False
        )
        if done.returncode != 0:
            raise Failure(f"gul {arguments[0]} exits {done.returncode}\n{done.stderr}")
        return done.stdout

    def commit(self, program: Path, database: Path) -> Run | None:
        def edges(path: Path) -> int:
            totals = self.ask("info", path, "--format=json").splitlines()[0]
            return int(json.loads(totals)[0]["edges"])

        copy = database.with_stem("copy")
        shutil.copy(database, copy)
        # Or else the commit would wait for all of the copy to reach the disk.
        with copy.open("r+b") as file:
            os.fsync(file)
        run = self.run(program, copy, "--write")
        return run and replace(run, tables=[(edges(copy) - edges(database),)])

    def repeat(self, once: Callable[[], Run | None]) -> list[Run]:
        runs: list[Run] = []
        while self.effort.wants_more([sum(run.statements) for run in runs]):
            run = once()
            if run is None:
                return []
            runs.append(run)
        return runs

    def run(self, program: Path, graph: Path, *flags: str) -> Run | None:
        return self.start(["run", program, graph, "--format=json", *flags], tables_of)

    def start(
        self,
        arguments: Sequence[str | Path],
        read: Callable[[Path], list[Answer]],
        is_whole: bool = False,
    ) -> Run | None:
        """One run, or None if it reached the time limit."""
        with tempfile.TemporaryDirectory() as scratch:
            timings, rows, messages = (Path(scratch, name) for name in ("timings", "out", "err"))
            command: list[str | Path] = [self.binary, *arguments]
            command += [f"--threads={THREADS}", f"--timeout={self.effort.limit}"]
            command += [] if is_whole else ["--timings", timings]
            command += ["--engine", self.engine] if self.engine else []
            start = time.perf_counter()
            with rows.open("w") as stdout, messages.open("w") as stderr:
                process = subprocess.Popen(command, stdout=stdout, stderr=stderr)
                written = bytes_written(process.pid)
                _, status, usage = os.wait4(process.pid, 0)
            whole = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
            if process.returncode == GAVE_UP and whole >= self.effort.limit:
                return None
            if process.returncode not in ((0, NO) if read is first_line else (0,)):
                told = messages.read_text() or rows.read_text()
                raise Failure(f"gul exits {process.returncode} on {arguments[1]}\n{told}")
            figures = {} if is_whole else json.loads(timings.read_text())
            load, statements = figures.get("load", 0), figures.get("statements", [whole])
            tables = read(rows)
        peak_bytes = usage.ru_maxrss * RSS_UNIT
        output = figures.get("print", 0) + figures.get("write", 0)
        return Run(load, statements, tables, peak_bytes, whole, written, output)
