"""The figures as tables, for a terminal or for Markdown, and as JSON."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass

from .model import Growth, Peer, Result, Results, Timing, Work
from .run_gul import own_peak_bytes
from .targets import Verdict, growth_factor, verdicts


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: bool = True

    def render(self, markdown: bool) -> str:
        widths = [max(map(len, column)) for column in zip(self.header, *self.rows, strict=True)]
        right = [self.numeric and column > 0 for column in range(len(widths))]

        def line(row: Sequence[str]) -> str:
            layout = zip(row, widths, right, strict=True)
            cells = [cell.rjust(width) if r else cell.ljust(width) for cell, width, r in layout]
            return f"| {' | '.join(cells)} |" if markdown else "  ".join(cells).rstrip()

        ends = [":" if r and markdown else "-" for r in right]
        rule = [end.rjust(width, "-") for end, width in zip(ends, widths, strict=True)]
        return "\n".join([self.title, "", *map(line, [self.header, rule, *self.rows])])


def figure(value: float) -> str:
    """About three digits."""
    return f"{value:,.{0 if value >= 100 else 1 if value >= 10 else 2}f}"


def milliseconds(timing: Timing | None) -> str:
    if timing is None:
        return "-"
    return f"over {timing.seconds:g} s" if timing.cut_off else figure(1000 * timing.seconds)


def ratio(result: Result, peer: Peer | None) -> str:
    theirs = result.best(peer)
    if theirs is None or result.gul.cut_off:
        return "-"
    return f"{'over ' * theirs.cut_off}{figure(theirs.seconds / result.gul.seconds)}×"


def megabytes(timing: Timing) -> str:
    """A child's peak starts at its parent's, so anything lower is only known as a bound."""
    if timing.peak_bytes is None:
        return "-"
    return f"{'≤ ' * (timing.peak_bytes <= own_peak_bytes())}{timing.peak_bytes / 1e6:,.0f}"


def tables(works: Sequence[Work], growths: Sequence[Growth], results: Results) -> Iterator[Table]:
    asked = [p for p in Peer if any(q.peer is p for work in works for q in work.queries)]

    def work_row(work: Work) -> list[str]:
        result = results[work.name]
        peers = [result.best(peer, by_hand=False) for peer in asked]
        times = map(milliseconds, [result.gul, *peers, result.best(by_hand=True)])
        return [work.name, *times, *(ratio(result, peer) for peer in asked), megabytes(result.gul)]

    def growth_row(growth: Growth) -> list[str]:
        small, large = results[growth.small.name].gul, results[growth.large.name].gul
        factor = "-" if large.cut_off else f"{figure(growth_factor(results, growth))}×"
        return [growth.name, milliseconds(small), milliseconds(large), factor, megabytes(large)]

    yield Table(
        "Milliseconds, and how many times faster Gul is than each peer's best query.\n"
        "By hand: DuckDB, with a query rewritten to multiply counts instead of listing rows.",
        ["Work", "Gul", *asked, "By hand", *(f"vs {peer}" for peer in asked), "Gul's MB"],
        [work_row(work) for work in works],
    )
    yield Table(
        "Gul alone, in milliseconds, on a graph and on one ten times as large.",
        ["Work", "Small", "Large", "Growth", "Large, MB"],
        [growth_row(growth) for growth in growths],
    )
    yield verdict_table(verdicts(results))


def verdict_table(verdicts: Iterable[Verdict]) -> Table:
    return Table(
        "Targets.",
        ["Work", "Target", "Measured", "Verdict"],
        [[v.work, v.target, v.measured, "met" if v.met else "MISSED"] for v in verdicts],
        numeric=False,
    )


def timing_entry(timing: Timing) -> dict[str, object]:
    return {"seconds": timing.seconds, "cut_off": timing.cut_off, **asdict(timing)}


def to_json(setting: str, results: Results, problems: Sequence[str]) -> str:
    works = {
        name: {
            "gul": timing_entry(result.gul),
            "peers": [
                {"peer": q.peer, "by_hand": q.by_hand, **timing_entry(t)} for q, t in result.peers
            ],
            "known": result.known,
        }
        for name, result in results.items()
    }
    targets = [asdict(verdict) for verdict in verdicts(results)]
    figures = {"setting": setting, "works": works, "targets": targets, "problems": problems}
    return json.dumps(figures, indent=1, default=str) + "\n"
