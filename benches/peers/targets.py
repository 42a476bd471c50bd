"""The speed and the memory that Gul aims for. A target whose works were not run is left out."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from statistics import geometric_mean

from . import frames, loops, outputs, tpch
from .model import Engine, EngineResults, Growth, Peer, Results, Work
from .works import COUNTING, GROWTHS, LSQB, OPERATIONS, PLAIN_ADD

MOST_GROWTH = 20
MOST_MEMORY_GROWTH = 1.1
MOST_BITSET_SLOWDOWN = 10


@dataclass(frozen=True)
class Verdict:
    work: str
    target: str
    measured: str
    met: bool


Target = Callable[[Results], Iterator[Verdict]]


def speedup(results: Results, name: str, peer: Peer | None, by_hand: bool | None) -> float | None:
    """How many times faster Gul is. Against a peer that was cut off, it is at least that."""
    theirs = results[name].best(peer, by_hand) if name in results else None
    if theirs is None or results[name].gul.cut_off:
        return None
    return theirs.seconds / results[name].gul.seconds


def faster(name: str, factor: float, peer: Peer = Peer.DUCKDB) -> Target:
    def judge(results: Results) -> Iterator[Verdict]:
        if ratio := speedup(results, name, peer, None):
            yield Verdict(name, f"{factor}× {peer}", f"{ratio:.2f}×", ratio >= factor)

    return judge


def faster_than_work(name: str, factor: float, other: str) -> Target:
    def judge(results: Results) -> Iterator[Verdict]:
        if all(work in results and not results[work].gul.cut_off for work in (name, other)):
            ratio = results[other].gul.seconds / results[name].gul.seconds
            yield Verdict(name, f"{factor}× Gul's {other}", f"{ratio:.2f}×", ratio >= factor)

    return judge


def writes(name: str, megabytes: int) -> Target:
    def judge(results: Results) -> Iterator[Verdict]:
        if name in results:
            written, target = results[name].gul.written_bytes, f"writes under {megabytes} MB"
            if written is None:
                yield Verdict(name, target, "not measured", False)
            else:
                yield Verdict(name, target, f"{written / 1e6:.2f} MB", written < megabytes * 1e6)

    return judge


def on_average(
    title: str,
    works: Sequence[Work],
    factor: float,
    least: float | None,
    by_hand: bool | None = None,
) -> Target:
    """`factor` is for the geometric mean, and `least` for each work."""

    def judge(results: Results) -> Iterator[Verdict]:
        ratios = {w.name: r for w in works if (r := speedup(results, w.name, None, by_hand))}
        target = f"{factor}× the faster peer, geometric mean"
        if any(w.name in results and results[w.name].gul.cut_off for w in works):
            yield Verdict(title, target, "cut off", False)
        elif len(ratios) == len(works):
            mean, worst = geometric_mean(ratios.values()), min(ratios, key=ratios.__getitem__)
            yield Verdict(title, target, f"{mean:.2f}×", mean >= factor)
            if least is not None:
                measured = f"{ratios[worst]:.2f}× on {worst}"
                yield Verdict(title, f"none under {least}×", measured, ratios[worst] >= least)

    return judge


def per_answer(name: str, milliseconds: float) -> Target:
    def judge(results: Results) -> Iterator[Verdict]:
        if name in results and (answer := results[name].gul.answer):
            each = 1000 * results[name].gul.seconds / len(answer)
            target = f"under {milliseconds} ms a pattern"
            yield Verdict(name, target, f"{each:.2f} ms", each < milliseconds)

    return judge


def within(name: str, milliseconds: float) -> Target:
    def judge(results: Results) -> Iterator[Verdict]:
        if name in results:
            took = 1000 * results[name].gul.seconds
            yield Verdict(name, f"under {milliseconds} ms", f"{took:.1f} ms", took < milliseconds)

    return judge


def near_plain_add(name: str, factor: float) -> Target:
    def judge(results: Results) -> Iterator[Verdict]:
        if name in results and PLAIN_ADD.name in results:
            ratio = results[name].gul.seconds / results[PLAIN_ADD.name].gul.seconds
            yield Verdict(name, f"at most {factor}× a plain add", f"{ratio:.2f}×", ratio <= factor)

    return judge


def memory(title: str, megabytes: int, names: Sequence[str] = ()) -> Target:
    """The peak of the process that runs the works `names`, or else the work `title`."""

    def judge(results: Results) -> Iterator[Verdict]:
        peaks = [results[name].gul.peak_bytes for name in names or [title] if name in results]
        if peak := max(filter(None, peaks), default=0) / 1e6:
            yield Verdict(title, f"peak of {megabytes} MB", f"{peak:.0f} MB", peak <= megabytes)

    return judge


def steady_memory(small: str, large: str) -> Target:
    """`large` has ten times the matches of `small`."""

    def judge(results: Results) -> Iterator[Verdict]:
        peaks = [results[name].gul.peak_bytes for name in (small, large) if name in results]
        if len(peaks) == 2 and peaks[0] and peaks[1]:
            target = f"at most {MOST_MEMORY_GROWTH}× the peak of {small}"
            factor = peaks[1] / peaks[0]
            yield Verdict(large, target, f"{factor:.2f}×", factor <= MOST_MEMORY_GROWTH)

    return judge


def growth_factor(results: Results, growth: Growth) -> float:
    return results[growth.large.name].gul.seconds / results[growth.small.name].gul.seconds


def linear(title: str, growths: Sequence[Growth]) -> Target:
    def judge(results: Results) -> Iterator[Verdict]:
        if run := [growth for growth in growths if growth.large.name in results]:
            worst = max(run, key=lambda growth: growth_factor(results, growth))
            factor = growth_factor(results, worst)
            ended = not any(results[growth.large.name].gul.cut_off for growth in run)
            measured = f"{factor:.1f}× on {worst.name}" if ended else "cut off"
            target = f"at most {MOST_GROWTH}× at ten times the size"
            yield Verdict(title, target, measured, ended and factor <= MOST_GROWTH)

    return judge


TARGETS = [
    on_average("q2 to q9", LSQB, 10, least=1),
    on_average("q2 to q9, none by hand", LSQB, 10, least=1, by_hand=False),
    on_average("tpch-…", tpch.SMALL, 1.5, least=0.33),
    on_average("large-tpch-…", tpch.LARGE, 1, least=None),
    *(faster(work.name, 0.33, Peer.IGRAPH) for work in loops.WORKS),
    faster("triangles", 10),
    faster("common-neighbours", 0.5),
    faster("wordnet-closure", 3),
    faster("vote-closure", 20),
    faster("reduce", 1),
    faster("load", 1),
    faster_than_work("open", 5, "load"),
    *(faster(work.name, 0.5) for work in [*outputs.WRITING, *frames.WORKS]),
    writes("commit", 1),
    per_answer("hprd", 0.5),
    *(faster(work.name, 1) for work in COUNTING if "links" not in work.name),
    *(near_plain_add(work.name, 5) for work in OPERATIONS),
    faster_than_work("validate", 1, "load"),
    within("check", 100),
    memory("lsqb.gul", 200, ["load", *(work.name for work in LSQB)]),
    memory("vote-closure", 400),
    memory("reduce", 500),
    *(memory(work.name, 200) for work in outputs.PRINTING),
    *(steady_memory(small.name, large.name) for small, large in outputs.LIMITS),
    memory("tpch-…", 400, [work.name for work in tpch.SMALL]),
    memory("large-tpch-…", 3000, [work.name for work in tpch.LARGE]),
    linear("loops, routes and recursion", [growth for growth in GROWTHS if not growth.additive]),
    linear("loading and matching", [growth for growth in GROWTHS if growth.additive]),
]


def verdicts(results: Results) -> list[Verdict]:
    return [verdict for target in TARGETS for verdict in target(results)]


def engine_verdicts(results: EngineResults) -> Iterator[Verdict]:
    """`bitset` against `indexed`, on all of lsqb.gul and in the geometric mean of its queries."""
    target = f"bitset takes at most {MOST_BITSET_SLOWDOWN}× as long as indexed"
    for title, names in ("lsqb.gul", ["lsqb.gul"]), ("q2 to q9", [work.name for work in LSQB]):
        if not results.keys() >= set(names):
            continue
        pairs = [(results[name][Engine.BITSET], results[name][Engine.INDEXED]) for name in names]
        if any(timing.cut_off for pair in pairs for timing in pair):
            yield Verdict(title, target, "cut off", False)
        else:
            ratio = geometric_mean(bitset.seconds / indexed.seconds for bitset, indexed in pairs)
            yield Verdict(title, target, f"{ratio:.2f}×", ratio <= MOST_BITSET_SLOWDOWN)
