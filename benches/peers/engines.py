"""Gul's engines side by side: on a graph small enough for `naive`, and on large ones without it."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from random import Random

from . import chart
from .datasets import SOCIAL
from .generate import skewed, write
from .model import Data, Dataset, Engine, EngineResults, Timing, Work, agree
from .report import Table, figure, milliseconds, timing_entry, verdict_table
from .run_gul import Gul
from .shelf import Shelf
from .targets import engine_verdicts
from .works import LSQB
from .works import WORKS as AGAINST_PEERS

NODES, FEWEST_NODES, EDGES_PER_NODE, KINDS = 300, 30, 8, 10


def network(data: Data) -> None:
    """Some nodes have many more edges than others, and one in fifty is `Rare`."""
    random = Random(7)
    ids = range(max(FEWEST_NODES, round(NODES * data.scale)))
    nodes = ((id, "Node" if id % 50 else "Node;Rare", random.randrange(KINDS)) for id in ids)
    write(data.folder / "nodes.csv", "id:ID,:LABEL,kind:int", nodes)
    ends = random.sample(ids, len(ids))
    pairs = {
        (skewed(random, ends, 1.5), skewed(random, ends, 1.5))
        for _ in range(EDGES_PER_NODE * len(ids))
    }
    write(data.folder / "to.csv", ":START_ID,:END_ID", sorted(pairs))


NETWORK = Dataset("network", network)
SHAPES = ["chain", "star", "cycle", "clique", "selective", "negation", "listed"]
SMALL = [
    *(
        Work(f"embed-{shape}", NETWORK, "embedding.gul", timed=[number], table=number)
        for number, shape in enumerate(SHAPES)
    ),
    *(
        Work(f"reduce-{records}", NETWORK, "reduction.gul", timed=[2 * number], table=number)
        for number, records in enumerate(["different", "equal", "nested"])
    ),
]
WORKS = [
    *SMALL,
    *LSQB,
    Work("lsqb.gul", SOCIAL, "lsqb.gul"),
    *(work for work in AGAINST_PEERS if work.name in ("triangles", "hprd", "reduce")),
]


def measure(works: Sequence[Work], shelf: Shelf, gul: Gul) -> EngineResults:
    guls = {engine: Gul(gul.binary, engine, gul.effort) for engine in Engine}
    return {
        work.name: {
            engine: guls[engine].time(work, shelf.fetch(work.dataset))
            for engine in Engine
            if work in SMALL or engine is not Engine.NAIVE
        }
        for work in works
    }


def problems(works: Sequence[Work], shelf: Shelf, results: EngineResults) -> Iterator[str]:
    """Each answer that is missing, or unlike another engine's or the known one."""
    for work in works:
        known = work.known(shelf.fetch(work.dataset))
        answers = {} if known is None else {"the known answer": known}
        for engine, timing in results[work.name].items():
            if timing.answer is None:
                yield f"{work.name}: {engine} gave no answer within {timing.seconds:g} s"
                continue
            for source, theirs in answers.items():
                if not agree(timing.answer, theirs):
                    yield f"{work.name}: {engine} answers {timing.answer}, and {source} is {theirs}"
            answers[f"{engine}'s"] = timing.answer


def slowdown(timings: dict[Engine, Timing], engine: Engine) -> str:
    """How many times as long as `indexed` it takes."""
    ours, indexed = timings.get(engine), timings[Engine.INDEXED]
    if ours is None or indexed.cut_off:
        return "-"
    return f"{'over ' * ours.cut_off}{figure(ours.seconds / indexed.seconds)}×"


def tables(results: EngineResults) -> Iterator[Table]:
    others = [Engine.BITSET, Engine.NAIVE]

    def row(name: str, timings: dict[Engine, Timing]) -> list[str]:
        times = (milliseconds(timings.get(engine)) for engine in Engine)
        return [name, *times, *(slowdown(timings, engine) for engine in others)]

    yield Table(
        "Milliseconds on each engine, and how many times as long as `indexed` the others take.",
        ["Work", *Engine, *(f"{engine} / {Engine.INDEXED}" for engine in others)],
        [row(name, timings) for name, timings in results.items()],
    )
    yield verdict_table(engine_verdicts(results))


def draw(results: EngineResults) -> str:
    rows = [
        chart.Row(name, {str(e): t for e, t in timings.items()}, slowdown(timings, Engine.BITSET))
        for name, timings in results.items()
    ]
    title = "Time on two threads, on each of Gul's engines. Further left is faster."
    return chart.dots(title, list(Engine), ("bitset's time over", "indexed's"), rows)


def to_json(setting: str, results: EngineResults, problems: Sequence[str]) -> str:
    works = {
        name: {engine: timing_entry(timing) for engine, timing in timings.items()}
        for name, timings in results.items()
    }
    targets = [asdict(verdict) for verdict in engine_verdicts(results)]
    figures = {"setting": setting, "works": works, "targets": targets, "problems": problems}
    return json.dumps(figures, indent=1, default=str) + "\n"
