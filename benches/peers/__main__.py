"""Runs the workloads on Gul, DuckDB, LadybugDB and igraph, and checks that the answers agree.

With GUL_DATA set it uses the public data in that folder, and otherwise generated graphs. It exits
1 if an answer of Gul's is wrong, missing or unconfirmed, 2 if it cannot run, and otherwise 0,
whether or not the targets are met.
"""

import os
import platform
import sys
from argparse import ArgumentParser, Namespace
from fnmatch import fnmatchcase
from importlib.metadata import distributions, version
from pathlib import Path

from . import chart, frames, report
from .measure import measure, problems
from .model import THREADS, Effort, Failure, Growth, Peer, Work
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
    add("--engine", help="Gul's engine, if not its default")
    add("--peers", metavar="NAME,…", default=",".join(Peer), help="%(default)s, one, or none")
    add("--runs", metavar="N", type=int, help="runs for each median: 5, and fewer of slow works")
    add("--limit", metavar="SECONDS", type=float, default=30, help="for one run: %(default)s")
    add("--markdown", action="store_true", help="print the tables as Markdown")
    add("--json", metavar="FILE", type=Path, help="save every figure")
    add("--chart", metavar="FILE.svg", type=Path, help="draw the times")
    add("--cache", metavar="FOLDER", type=Path, required=True, help="for generated graphs")
    return parser.parse_args()


def chosen_works(only: str) -> tuple[list[Work], list[Growth]]:
    names = [work.name for work in WORKS] + [growth.name for growth in GROWTHS]
    chosen = set()
    for pattern in only.split(","):
        fitting = {name for name in names if fnmatchcase(name, pattern)}
        if not fitting:
            raise Failure(f"no work is called {pattern!r}; --list names them")
        chosen |= fitting
    return [w for w in WORKS if w.name in chosen], [g for g in GROWTHS if g.name in chosen]


def chosen_peers(text: str) -> list[Peer]:
    peers = {peer.lower(): peer for peer in Peer}
    names = [] if text == "none" else text.lower().split(",")
    if not peers.keys() >= set(names):
        raise Failure(f"--peers takes {', '.join(Peer)} or none, not {text!r}")
    return [peers[name] for name in names]


def describe(gul: Gul, shelf: Shelf) -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    graphs = "The public data" if shelf.public else f"Generated graphs at scale {shelf.scale:g}"
    return (
        f"Gul {gul.version()} ({gul.engine or 'default'} engine), DuckDB {version('duckdb')} and "
        f"LadybugDB {version('ladybug')}, with {THREADS} threads each; "
        f"igraph {version('igraph')}.\n"
        f"{graphs}; medians of up to {gul.effort.runs}; "
        f"{next(models, platform.machine())}, {os.cpu_count()} cores."
    )


def compare(options: Namespace) -> int:
    works, growths = chosen_works(options.only)
    if options.list:
        print(*(work.name for work in works), *(growth.name for growth in growths), sep="\n")
        return 0
    lacking = [work.name for work in works if work in frames.WORKS]
    if lacking and not any(distributions(name="gul")):
        print(f"NOT RUN, without Gul's Python package: {', '.join(lacking)}", file=sys.stderr)
        works = [work for work in works if work not in frames.WORKS]
    effort = Effort(
        (1 if options.quick else 5) if options.runs is None else options.runs, options.limit
    )
    if effort.runs < 1 or effort.limit <= 0:
        raise Failure("--runs and --limit must be above 0")
    if options.chart and not works:
        raise Failure("--chart shows no growth, so --only must pick another work too")
    public = None if options.quick else os.environ.get("GUL_DATA")
    scale = QUICK_SCALE if options.quick else 1
    shelf = Shelf(Path(public).absolute() if public else None, options.cache, scale)
    gul = Gul(options.gul, options.engine, effort)
    setting = describe(gul, shelf)

    results = measure(works, growths, shelf, gul, chosen_peers(options.peers))
    faults = list(problems(results))
    tables = [table for table in report.tables(works, growths, results) if table.rows]
    # Neither a closed pipe nor a bad path may lose the figures of a long run.
    try:
        if options.json:
            options.json.write_text(report.to_json(setting, results, faults))
        if options.chart:
            options.chart.write_text(chart.draw(works, results))
    finally:
        print(
            setting, *(table.render(options.markdown) for table in tables), sep="\n\n", flush=True
        )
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
