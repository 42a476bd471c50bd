"""What a benchmark is made of, and what measuring one gives."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from math import isclose
from pathlib import Path
from statistics import median

THREADS = 2
WARM_UP_BELOW = 1.0
"""A first run of fewer seconds than this is not counted: caches matter at that size."""
WORKLOADS = Path(__file__).parent.parent / "workloads"

Answer = tuple[object, ...]
"""The cells of all rows, in order."""


def agree(ours: Answer, theirs: Answer) -> bool:
    """A peer's sum of floats depends on the order in which its threads meet them."""

    def is_same(a: object, b: object) -> bool:
        return isclose(a, b) if isinstance(a, float) and isinstance(b, float) else a == b

    return len(ours) == len(theirs) and all(map(is_same, ours, theirs))


class Peer(StrEnum):
    DUCKDB = "DuckDB"
    LADYBUG = "LadybugDB"
    IGRAPH = "igraph"


class Engine(StrEnum):
    INDEXED = "indexed"
    BITSET = "bitset"
    NAIVE = "naive"


class Source(StrEnum):
    """What Gul runs on."""

    FILES = "the data set's files"
    DATABASE = "a database made of them"
    COMMIT = "a fresh copy of that, with --write"


@dataclass(frozen=True)
class Data:
    """A data set's files. Programs that are data themselves lie in `../../workloads`."""

    folder: Path
    public: bool
    scale: float

    def workload(self, name: str) -> Path:
        return self.folder.parent.parent / "workloads" / name


@dataclass(frozen=True)
class Loading:
    """How a peer reads a data set, and then arranges it to suit itself, off the clock."""

    read: Sequence[str]
    arrange: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Dataset:
    """A graph. If it is `public` and GUL_DATA is set, that has it in the folder `name`."""

    name: str
    generate: Callable[..., None]
    """Fills a `Data`. With a `base`, that one's `Data` is the second argument."""
    public: bool = False
    base: "Dataset | None" = None
    loadings: Mapping[Peer, Callable[[Path], Loading]] = field(default_factory=dict)


@dataclass(frozen=True)
class Query:
    """A work in a peer's language. `steps` and `ask` are timed, and `ask` gives the answer."""

    peer: Peer
    ask: str | Callable[[Data], Sequence[str]] = ""
    steps: Sequence[str] = ()
    undo: Sequence[str] = ()
    by_hand: bool = False
    """The author has multiplied counts, where Gul's program states only the pattern."""
    check: str = ""
    """Gives the answer instead of `ask`, after it and off the clock."""
    measure: "Measure | None" = None
    """Takes the place of all statements, where the result is no rows."""


Ask = Callable[..., str]
"""Runs `gul` with these arguments, off the clock, and gives what it prints."""


@dataclass(frozen=True)
class Command:
    """Another command than `run`. Its answer is the first line that it prints."""

    prepare: Callable[[Data, Ask, Path], Sequence[str | Path]]
    """Gives the arguments, and may leave files in a scratch folder."""
    is_whole: bool = False
    """Times the whole process, instead of what `--timings` reports beyond loading."""


@dataclass(frozen=True)
class Output:
    """A run that is timed with its printing and writing."""

    program: str
    """The text itself."""
    read: Callable[[Path], Answer]
    """Gives the answer, from the file of the printed rows or else the folder of the graph."""
    flags: Sequence[str] = ()
    writes_graph: bool = False


@dataclass(frozen=True)
class InPython:
    """A work of the Python package, which takes the data, the effort and the engine."""

    measure: Callable[[Data, "Effort", str | None], "Timing"]


@dataclass(frozen=True, eq=False)
class Work:
    """One question. Works with the same program and data set share Gul's runs."""

    name: str
    dataset: Dataset
    program: str | Callable[[Data], Path] | Command | Output | InPython
    """A file of `workloads/`, the way to one that comes with the data, or another kind of run."""
    queries: Sequence[Query] = ()
    known: Callable[[Data], Answer | None] = lambda _: None
    timed: Sequence[int] | None = None
    """The top-level statements that count, if not all."""
    table: int | None = None
    """The `return` that gives the answer, if not all."""
    loading: bool = False
    """Times loading instead, which has no answer of its own."""
    source: Source = Source.FILES
    """A commit is timed as a whole process, and answers how many edges the file has gained."""


@dataclass(frozen=True, eq=False)
class Growth:
    """One work at two sizes, the second ten times the first."""

    name: str
    small: Work
    large: Work
    additive: bool = False
    """The large graph is ten copies of the small, so its counts must be ten times as high."""


@dataclass(frozen=True)
class Timing:
    """The runs of one system. One that was cut off has no answer, and the limit as its time."""

    runs: Sequence[float]
    answer: Answer | None
    peak_bytes: int | None = None
    written_bytes: int | None = None

    @property
    def seconds(self) -> float:
        return median(self.runs)

    @property
    def cut_off(self) -> bool:
        return self.answer is None


@dataclass(frozen=True)
class Result:
    """What all systems made of one work."""

    gul: Timing
    peers: Sequence[tuple[Query, Timing]]
    known: Answer | None

    def best(self, peer: Peer | None = None, by_hand: bool | None = None) -> Timing | None:
        """The fastest query of `peer` that is `by_hand` or not. None stands for any."""
        timings = [
            timing
            for query, timing in self.peers
            if peer in (None, query.peer) and by_hand in (None, query.by_hand)
        ]
        return min(timings, key=lambda timing: timing.seconds, default=None)


Results = Mapping[str, Result]
EngineResults = Mapping[str, dict[Engine, Timing]]


@dataclass(frozen=True)
class Effort:
    """How often to run, and how long to wait."""

    runs: int
    limit: float
    patience: float = 5.0
    """No run starts once those before it have taken this many seconds together."""

    def wants_more(self, seconds: Sequence[float]) -> bool:
        return len(seconds) < self.runs and sum(seconds) < self.patience


Measure = Callable[[Data, Effort], Timing]


class Failure(Exception):
    """The comparison cannot go on."""
