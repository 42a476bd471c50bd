"""Running works on all systems, and checking that their answers agree."""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace

from .model import Answer, Growth, Peer, Result, Results, Work, agree
from .run_gul import Gul
from .run_peer import Session
from .shelf import Shelf


def measure(
    works: Sequence[Work], growths: Sequence[Growth], shelf: Shelf, gul: Gul, peers: Sequence[Peer]
) -> Results:
    sizes = [work for growth in growths for work in (growth.small, growth.large)]
    sessions = {peer: Session(peer, gul.effort) for peer in peers}
    results: dict[str, Result] = {}
    try:
        for work in dict.fromkeys([*works, *sizes]):
            if sys.stderr.isatty():
                print(f"\x1b[K{work.name}", end="\r", file=sys.stderr, flush=True)
            data = shelf.fetch(work.dataset)
            queries = [query for query in work.queries if query.peer in sessions]
            timings = [(query, sessions[query.peer].time(work, query, data)) for query in queries]
            results[work.name] = Result(gul.time(work, data), timings, work.known(data))
    finally:
        for session in sessions.values():
            session.close()
    for growth in growths:
        small, large = results[growth.small.name], results[growth.large.name]
        reference = next((answer for _, answer in references(small)), None)
        if growth.additive and reference:
            counts = tuple(10 * cell if isinstance(cell, int) else cell for cell in reference)
            results[growth.large.name] = replace(large, known=counts)
    return results


def references(result: Result) -> Iterator[tuple[str, Answer]]:
    """The answers that do not come from Gul."""
    if result.known is not None:
        yield "the known answer", result.known
    for query, timing in result.peers:
        if timing.answer is not None:
            yield f"{query.peer}'s", timing.answer


def problems(results: Results) -> Iterator[str]:
    """Each answer of Gul's that is wrong, missing, or confirmed by nothing."""
    for name, result in results.items():
        ours, others = result.gul.answer, list(references(result))
        if ours is None:
            yield f"{name}: Gul gave no answer within {result.gul.seconds:g} s"
            continue
        if ours and not others:
            yield f"{name}: no peer has answered, and no answer is known to check Gul's against"
        for source, theirs in others:
            if not agree(ours, theirs):
                yield f"{name}: Gul's answer is {ours}, and {source} is {theirs}"
