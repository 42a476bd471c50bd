"""The times as an SVG chart. It has dots, since a bar's length means nothing on a log scale."""

from collections.abc import Sequence
from html import escape
from math import ceil, floor, log10

from .model import Peer, Results, Timing, Work
from .report import ratio

WIDTH, LEFT, RIGHT, TOP, ROW = 890, 170, 760, 100, 28
# Told apart by shape too, for print and for the colour-blind.
MARKS = {
    "Gul": ("#0072b2", "m-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0z"),
    Peer.DUCKDB: ("#e69f00", "m-5-5h10v10h-10z"),
    Peer.LADYBUG: ("#cc79a7", "m0-7l6.5 12h-13z"),
    Peer.IGRAPH: ("#009e73", "m0-7l7 7l-7 7l-7-7z"),
}


def text(x: float, y: float, content: str, anchor: str = "start", style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y + 4}" text-anchor="{anchor}" {style}>{escape(content)}</text>'


def line(x1: float, y1: float, x2: float, y2: float, colour: str) -> str:
    return f'<path d="M{x1:.1f} {y1}L{x2:.1f} {y2}" stroke="{colour}"/>'


def mark(system: str, x: float, y: float, hollow: bool = False) -> str:
    colour, shape = MARKS[system]
    fill = "white" if hollow else colour
    return f'<path d="M{x:.1f} {y}{shape}" fill="{fill}" stroke="{colour}" stroke-width="1.5"/>'


def duration(power: int) -> str:
    return f"{10.0**power:g} s" if power >= 0 else f"{10.0 ** (power + 3):g} ms"


def draw(works: Sequence[Work], results: Results) -> str:
    rows: dict[str, dict[str, Timing]] = {}
    for work in works:
        result = results[work.name]
        rows[work.name] = {peer: t for peer in Peer if (t := result.best(peer))} | {
            "Gul": result.gul
        }
    powers = [log10(timing.seconds) for row in rows.values() for timing in row.values()]
    low = floor(min(powers))
    high = max(ceil(max(powers)), low + 1)
    bottom = TOP + ROW * len(rows) - ROW // 2

    def place(power: float) -> float:
        return LEFT + (RIGHT - LEFT) * (power - low) / (high - low)

    title = "Time on two threads, with each peer's best query. Further left is faster."
    parts = [text(20, 22, title, style='font-size="15" font-weight="bold"')]
    systems = [system for system in MARKS if any(system in row for row in rows.values())]
    for number, system in enumerate(systems):
        x = LEFT + 6 + 110 * number
        parts += [mark(system, x, 54), text(x + 13, 54, system)]
    if any(timing.cut_off for row in rows.values() for timing in row.values()):
        x = LEFT + 6 + 120 * len(systems)
        parts += [mark(Peer.LADYBUG, x, 54, hollow=True), text(x + 13, 54, "hollow: cut off there")]
    parts += [text(WIDTH - 20, 54, "Gul's speed over", "end")]
    parts += [text(WIDTH - 20, 70, "the faster peer's", "end")]
    for power in range(low, high + 1):
        parts.append(line(place(power), TOP - ROW // 2, place(power), bottom, "#e2e2e2"))
        parts.append(text(place(power), bottom + 14, duration(power), "middle"))
    for number, (name, row) in enumerate(rows.items()):
        y = TOP + ROW * number
        xs = {system: place(log10(timing.seconds)) for system, timing in row.items()}
        parts.append(text(LEFT - 14, y, name, "end"))
        parts.append(line(min(xs.values()), y, max(xs.values()), y, "#999999"))
        parts += [mark(system, x, y, row[system].cut_off) for system, x in xs.items()]
        parts.append(text(WIDTH - 20, y, ratio(results[name], None), "end", 'font-weight="bold"'))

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
