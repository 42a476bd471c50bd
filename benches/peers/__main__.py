"""Runs the workloads on Gul, DuckDB, LadybugDB and igraph, and checks that the answers agree.
With --engines it compares Gul's three engines instead.

With GUL_DATA set it uses the public data in that folder, and otherwise generated graphs. It exits
1 if an answer of Gul's is wrong, missing or unconfirmed, 2 if it cannot run, and otherwise 0,
whether or not the targets are met.
"""

import os
import platform
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable, Sequence
from fnmatch import fnmatchcase
from importlib.metadata import distributions, version
from pathlib import Path

from . import chart, engines, frames, report
from .measure import measure, problems
from .model import THREADS, Effort, Failure, Peer
from .run_gul import Gul
from .shelf import Shelf
from .works import GROWTHS, WORKS

QUICK_SCALE = 0.03


def arguments() -> Namespace:
    parser = ArgumentParser("benches/compare", description=__doc__, allow_abbrev=False)
    add = parser.add_argument
    add("--quick", action="store_true", help="small generated graphs, one run each")
    add("--only", metavar="NAME,…", default="*", help="these works, such as 'reduce,q*,growth-*'")
    add("--list", action="store_true", help="name the works, and run none")
    add("--gul", metavar="PATH", type=Path, required=True, help="use this binary, and build none")
    engine = parser.add_mutually_exclusive_group().add_argument
    engine("--engine", help="Gul's engine, if not its default")
    engine("--engines", action="store_true", help="compare the engines, on works of their own")
    add("--peers", metavar="NAME,…", default=",".join(Peer), help="%(default)s, one, or none")
    add("--runs", metavar="N", type=int, help="runs for each median: 5, and fewer of slow works")
    add("--limit", metavar="SECONDS", type=float, default=30, help="for one run: %(default)s")
    add("--markdown", action="store_true", help="print the tables as Markdown")
    add("--json", metavar="FILE", type=Path, help="save every figure")
    add("--chart", metavar="FILE.svg", type=Path, help="draw the times")
    add("--cache", metavar="FOLDER", type=Path, required=True, help="for generated graphs")
    return parser.parse_args()


def chosen_names(only: str, names: Sequence[str]) -> list[str]:
    chosen = set()
    for pattern in only.split(","):
        fitting = {name for name in names if fnmatchcase(name, pattern)}
        if not fitting:
            raise Failure(f"no work is called {pattern!r}; --list names them")
        chosen |= fitting
    return [name for name in names if name in chosen]


def chosen_peers(text: str) -> list[Peer]:
    peers = {peer.lower(): peer for peer in Peer}
    names = [] if text == "none" else text.lower().split(",")
    if not peers.keys() >= set(names):
        raise Failure(f"--peers takes {', '.join(Peer)} or none, not {text!r}")
    return [peers[name] for name in names]


def describe(systems: str, gul: Gul, shelf: Shelf) -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    graphs = "The public data" if shelf.public else f"Generated graphs at scale {shelf.scale:g}"
    return (
        f"{systems}.\n{graphs}; medians of up to {gul.effort.runs}; "
        f"{next(models, platform.machine())}, {os.cpu_count()} cores."
    )


def compare(options: Namespace) -> int:
    offered = [work.name for work in (engines.WORKS if options.engines else WORKS)]
    offered += [] if options.engines else [growth.name for growth in GROWTHS]
    names = chosen_names(options.only, offered)
    if options.list:
        print(*names, sep="\n")
        return 0
    effort = Effort(
        (1 if options.quick else 5) if options.runs is None else options.runs, options.limit
    )
    if effort.runs < 1 or effort.limit <= 0:
        raise Failure("--runs and --limit must be above 0")
    public = None if options.quick else os.environ.get("GUL_DATA")
    scale = QUICK_SCALE if options.quick else 1
    shelf = Shelf(Path(public).absolute() if public else None, options.cache, scale)
    gul = Gul(options.gul, options.engine, effort)
    return (among_engines if options.engines else against_peers)(options, names, shelf, gul)


def against_peers(options: Namespace, names: Sequence[str], shelf: Shelf, gul: Gul) -> int:
    works = [work for work in WORKS if work.name in names]
    lacking = [work.name for work in works if work in frames.WORKS]
    if lacking and not any(distributions(name="gul")):
        print(f"NOT RUN, without Gul's Python package: {', '.join(lacking)}", file=sys.stderr)
        works = [work for work in works if work not in frames.WORKS]
    growths = [growth for growth in GROWTHS if growth.name in names]
    if options.chart and not works:
        raise Failure("--chart shows no growth, so --only must pick another work too")
    systems = (
        f"Gul {gul.version()} ({gul.engine or 'default'} engine), DuckDB {version('duckdb')} and "
        f"LadybugDB {version('ladybug')}, with {THREADS} threads each; igraph {version('igraph')}"
    )
    setting = describe(systems, gul, shelf)
    results = measure(works, growths, shelf, gul, chosen_peers(options.peers))
    faults = list(problems(results))
    return present(
        options,
        setting,
        report.tables(works, growths, results),
        faults,
        to_json=lambda: report.to_json(setting, results, faults),
        draw=lambda: chart.draw(works, results),
    )


def among_engines(options: Namespace, names: Sequence[str], shelf: Shelf, gul: Gul) -> int:
    works = [work for work in engines.WORKS if work.name in names]
    setting = describe(f"The engines of Gul {gul.version()}, with {THREADS} threads", gul, shelf)
    results = engines.measure(works, shelf, gul)
    faults = list(engines.problems(works, shelf, results))
    return present(
        options,
        setting,
        engines.tables(results),
        faults,
        to_json=lambda: engines.to_json(setting, results, faults),
        draw=lambda: engines.draw(results),
    )


def present(
    options: Namespace,
    setting: str,
    tables: Iterable[report.Table],
    faults: Sequence[str],
    to_json: Callable[[], str],
    draw: Callable[[], str],
) -> int:
    """Writes the files, prints the tables, and gives the exit code."""
    # Neither a closed pipe nor a bad path may lose the figures of a long run.
    try:
        if options.json:
            options.json.write_text(to_json())
        if options.chart:
            options.chart.write_text(draw())
    finally:
        texts = (table.render(options.markdown) for table in tables if table.rows)
        print(setting, *texts, sep="\n\n", flush=True)
        print("", *faults or ["All answers agree."], sep="\n", file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    try:
        sys.exit(compare(arguments()))
    except (Failure, OSError) as failure:
        print(f"error: {failure}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
