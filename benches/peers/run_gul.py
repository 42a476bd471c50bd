"""Timing the `gul` command. Every run is a new process, which loads the graph afresh."""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

from .model import THREADS, WORKLOADS, Answer, Data, Effort, Failure, Timing, Work

GAVE_UP = 3
RSS_UNIT = 1 if sys.platform == "darwin" else 1024


def own_peak_bytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * RSS_UNIT


@dataclass(frozen=True)
class Run:
    load: float
    statements: list[float]
    tables: list[Answer]
    peak_bytes: int

    def seconds(self, work: Work) -> float:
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
    done: dict[tuple[Path, Path], list[Run]] = field(default_factory=dict)

    def version(self) -> str:
        return subprocess.check_output([self.binary, "--version"], text=True).split()[-1]

    def time(self, work: Work, data: Data) -> Timing:
        program = WORKLOADS / work.program if isinstance(work.program, str) else work.program(data)
        key = (program, data.folder)
        if key not in self.done:
            self.done[key] = self.repeat(*key)
        runs = self.done[key]
        if not runs:
            return Timing([self.effort.limit], None)
        if any(run.tables != runs[0].tables for run in runs):
            raise Failure(f"{work.name}: Gul's answer changes from run to run")
        peak_bytes = max(run.peak_bytes for run in runs)
        return Timing([run.seconds(work) for run in runs], runs[0].answer(work), peak_bytes)

    def repeat(self, program: Path, folder: Path) -> list[Run]:
        runs: list[Run] = []
        while self.effort.wants_more([sum(run.statements) for run in runs]):
            run = self.run(program, folder)
            if run is None:
                return []
            runs.append(run)
        return runs

    def run(self, program: Path, folder: Path) -> Run | None:
        """One run, or None if it reached the time limit."""
        with tempfile.TemporaryDirectory() as scratch:
            timings, rows, messages = (Path(scratch, name) for name in ("timings", "out", "err"))
            command: list[str | Path] = [self.binary, "run", program, folder, "--format=json"]
            command += [f"--threads={THREADS}", f"--timeout={self.effort.limit}"]
            command += ["--timings", timings, *(["--engine", self.engine] if self.engine else [])]
            start = time.perf_counter()
            with rows.open("w") as stdout, messages.open("w") as stderr:
                process = subprocess.Popen(command, stdout=stdout, stderr=stderr)
                _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            if process.returncode == GAVE_UP and time.perf_counter() - start >= self.effort.limit:
                return None
            if process.returncode != 0:
                raise Failure(
                    f"gul exits {process.returncode} on {program}\n{messages.read_text()}"
                )
            figures = json.loads(timings.read_text())
            tables = [
                tuple(cell for row in json.loads(line) for cell in row.values())
                for line in rows.read_text().splitlines()
            ]
        return Run(figures["load"], figures["statements"], tables, usage.ru_maxrss * RSS_UNIT)
