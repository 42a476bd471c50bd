"""The times as an SVG chart. It has dots, since a bar's length means nothing on a log scale."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from math import ceil, floor, log10

from .model import Peer, Results, Timing, Work
from .report import ratio

WIDTH, LEFT, RIGHT, TOP, ROW = 890, 195, 760, 100, 28
# Told apart by shape too, for print and for the colour-blind.
MARKS = [
    ("#0072b2", "m-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0z"),
    ("#e69f00", "m-5-5h10v10h-10z"),
    ("#cc79a7", "m0-7l6.5 12h-13z"),
    ("#009e73", "m0-7l7 7l-7 7l-7-7z"),
]


@dataclass(frozen=True)
class Row:
    name: str
    timings: Mapping[str, Timing]
    """By system."""
    ratio: str


def text(x: float, y: float, content: str, anchor: str = "start", style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y + 4}" text-anchor="{anchor}" {style}>{escape(content)}</text>'


def line(x1: float, y1: float, x2: float, y2: float, colour: str) -> str:
    return f'<path d="M{x1:.1f} {y1}L{x2:.1f} {y2}" stroke="{colour}"/>'


def mark(number: int, x: float, y: float, hollow: bool = False) -> str:
    colour, shape = MARKS[number]
    fill = "white" if hollow else colour
    return f'<path d="M{x:.1f} {y}{shape}" fill="{fill}" stroke="{colour}" stroke-width="1.5"/>'


def duration(power: int) -> str:
    return f"{10.0**power:g} s" if power >= 0 else f"{10.0 ** (power + 3):g} ms"


def draw(works: Sequence[Work], results: Results) -> str:
    def row(work: Work) -> Row:
        result = results[work.name]
        peers = {str(peer): timing for peer in Peer if (timing := result.best(peer))}
        return Row(work.name, {"Gul": result.gul, **peers}, ratio(result, None))

    title = "Time on two threads, with each peer's best query. Further left is faster."
    heading = ("Gul's speed over", "the faster peer's")
    return dots(title, ["Gul", *Peer], heading, [row(work) for work in works])


def dots(title: str, systems: Sequence[str], heading: tuple[str, str], rows: Sequence[Row]) -> str:
    """`heading` stands over the ratios. Where marks overlap, the first system's is on top."""
    timings = [timing for row in rows for timing in row.timings.values()]
    powers = [log10(timing.seconds) for timing in timings]
    low = floor(min(powers))
    high = max(ceil(max(powers)), low + 1)
    bottom = TOP + ROW * len(rows) - ROW // 2

    def place(power: float) -> float:
        return LEFT + (RIGHT - LEFT) * (power - low) / (high - low)

    parts = [text(20, 22, title, style='font-size="15" font-weight="bold"')]
    shown = [system for system in systems if any(system in row.timings for row in rows)]
    for number, system in enumerate(shown):
        x = LEFT + 6 + 110 * number
        parts += [mark(systems.index(system), x, 54), text(x + 13, 54, system)]
    if any(timing.cut_off for timing in timings):
        x = LEFT + 6 + 110 * len(shown)
        parts += [mark(2, x, 54, hollow=True), text(x + 13, 54, "hollow: cut off there")]
    parts += [text(WIDTH - 20, 54, heading[0], "end")]
    parts += [text(WIDTH - 20, 70, heading[1], "end")]
    for power in range(low, high + 1):
        parts.append(line(place(power), TOP - ROW // 2, place(power), bottom, "#e2e2e2"))
        parts.append(text(place(power), bottom + 14, duration(power), "middle"))
    for number, row in enumerate(rows):
        y = TOP + ROW * number
        xs = {system: place(log10(timing.seconds)) for system, timing in row.timings.items()}
        parts.append(text(LEFT - 14, y, row.name, "end"))
        parts.append(line(min(xs.values()), y, max(xs.values()), y, "#999999"))
        for system in reversed(xs):
            parts.append(mark(systems.index(system), xs[system], y, row.timings[system].cut_off))
        parts.append(text(WIDTH - 20, y, row.ratio, "end", 'font-weight="bold"'))

    size = f'width="{WIDTH}" height="{bottom + 36}"'
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {WIDTH} {bottom + 36}"'
            ' font-family="sans-serif" font-size="13" fill="#222222">',
            f'<rect {size} fill="white"/>',
            *parts,
            "</svg>\n",
        ]
    )
