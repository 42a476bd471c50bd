"""Times `gul same` on hard and on large graphs, with nauty and Traces beside it."""

import json
import os
import re
import shutil
import subprocess
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from math import inf
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

from . import shapes
from .datasets import SOCIAL
from .model import THREADS, Failure
from .report import Table, figure
from .shapes import Question
from .shelf import Shelf

PEERS = {"nauty": "-S", "Traces": "-t"}


def timed(command: Sequence[str | Path], limit: float) -> tuple[float, int, bytes]:
    """The seconds, the exit code and the output of a whole process."""
    start = perf_counter()
    done = subprocess.run(command, capture_output=True, timeout=limit, check=False)
    return perf_counter() - start, done.returncode, done.stdout


def ask_gul(options: Namespace, a: Path, b: Path, is_same: bool, *flags: str | Path) -> float:
    command = [options.gul, "same", a, b, f"--threads={THREADS}", *flags]
    seconds, code, _ = timed(command, options.limit)
    if code != int(not is_same):
        raise Failure(
            f"`gul same` exits with {code} on graphs that are {'not ' * (not is_same)}the same"
        )
    return seconds


def ask_peer(peer: str, file: Path, is_same: bool, limit: float) -> float:
    """Isomorphic graphs get the same canonical labelling. No answer takes forever."""
    with suppress(subprocess.TimeoutExpired):
        seconds, code, output = timed(["nauty-labelg", "-q", PEERS[peer], file], limit)
        if code != 0:
            return inf
        if len(set(output.splitlines())) != 2 - is_same:
            raise Failure(f"{peer} disagrees with the known answer")
        return seconds
    return inf


def family(
    name: str, questions: Iterable[Question], options: Namespace, scratch: Path
) -> list[str]:
    times: dict[str, list[float]] = {system: [] for system in ["Gul", *PEERS]}
    files, both = [scratch / "a.gdm", scratch / "b.gdm"], scratch / "both.s6"
    for a, b, is_same in questions:
        both.write_bytes(b"")
        for file, shape in zip(files, (a, b), strict=True):
            file.write_text(shape.gdm())
            (scratch / "one.dimacs").write_text(shape.dimacs())
            with both.open("ab") as out:
                subprocess.run(["nauty-dimacs2g", scratch / "one.dimacs"], stdout=out, check=True)
        times["Gul"].append(ask_gul(options, files[0], files[1], is_same))
        for peer in PEERS:
            times[peer].append(ask_peer(peer, both, is_same, options.limit))

    def cell(seconds: float) -> str:
        return "no answer" if seconds == inf else figure(1000 * seconds)

    cells = [cell(pick(seconds)) for seconds in times.values() for pick in (median, max)]
    return [name, str(len(times["Gul"])), *cells]


def families(options: Namespace, public: Path | None) -> Iterator[tuple[str, Iterable[Question]]]:
    random = Random(1)
    if public:
        files = sorted((public / "strongly-regular").glob("*.g6"))
        if not files:
            raise Failure(f"{public} has no strongly regular graphs")
        yield from ((file.stem, shapes.strongly_regular(file, random)) for file in files)
    yield "Cai-Fürer-Immerman", shapes.cai_fuerer_immerman(random, 1 if options.quick else 5)
    crowd = 1000 if options.quick else 100_000
    yield f"a hexagon among {crowd:,}", shapes.hexagon_in_a_crowd(crowd, random)


def social(folder: Path, has_ids: bool, options: Namespace, scratch: Path) -> list[str]:
    """Against a copy with its rows shuffled. Without ids, only edges tell nodes apart."""
    random, copies = Random(2), [scratch / "plain", scratch / "shuffled"]
    for copy in copies:
        copy.mkdir(exist_ok=True)
        for file in sorted(folder.glob("*.csv")):
            header, *rows = file.read_text().splitlines()
            rows = random.sample(rows, len(rows)) if copy == copies[1] else rows
            header = header if has_ids else re.sub("^id:ID", ":ID", header)
            (copy / file.name).write_text("\n".join([header, *rows, ""]))
    runs = []
    for _ in range(1 if options.quick else 5):
        ask_gul(options, copies[0], copies[1], True, "--timings", scratch / "timings.json")
        runs.append(json.loads((scratch / "timings.json").read_text()))
    loading, comparing = median(r["load"] for r in runs), median(r["statements"][0] for r in runs)
    name = f"snb {'with' if has_ids else 'without'} ids"
    return [name, figure(1000 * loading), figure(1000 * comparing), f"{comparing / loading:.2f}×"]


def main() -> None:
    parser = ArgumentParser("benches/isomorphism", description=__doc__, allow_abbrev=False)
    add = parser.add_argument
    add("--quick", action="store_true", help="a few generated graphs")
    add("--gul", metavar="PATH", type=Path, required=True, help="use this binary, and build none")
    add("--limit", metavar="SECONDS", type=float, default=30, help="for one run: %(default)s")
    add("--markdown", action="store_true", help="print the tables as Markdown")
    add("--cache", metavar="FOLDER", type=Path, required=True, help="for generated graphs")
    options = parser.parse_args()
    if not shutil.which("nauty-labelg"):
        raise Failure("nauty is missing: apt-get install nauty")
    folder = None if options.quick else os.environ.get("GUL_DATA")
    public = Path(folder).absolute() if folder else None
    data = Shelf(public, options.cache, 0.03 if options.quick else 1).fetch(SOCIAL)
    with TemporaryDirectory() as scratch:
        hard = [family(*entry, options, Path(scratch)) for entry in families(options, public)]
        large = [social(data.folder, ids, options, Path(scratch)) for ids in (True, False)]
    columns = [title for system in ["Gul", *PEERS] for title in (system, "slowest")]
    tables = [
        Table("Milliseconds for a whole process, the median.", ["Graphs", "Pairs", *columns], hard),
        Table("Milliseconds.", ["Graph", "Loading both", "Comparing", "Ratio"], large),
    ]
    print(*(table.render(options.markdown) for table in tables), sep="\n\n")
    print("\nAll answers are the known ones.", file=sys.stderr)


if __name__ == "__main__":
    try:
        main()
    except (Failure, OSError, subprocess.SubprocessError) as failure:
        sys.exit(f"error: {failure}")
