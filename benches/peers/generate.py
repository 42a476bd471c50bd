"""Seeded graphs with the shapes, the layouts and at scale 1 the sizes of the public ones."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import Path
from random import Random
from typing import TypeVar

from .model import Data

T = TypeVar("T")


def write(path: Path, header: str, rows: Iterable[Iterable[object]], separator: str = ",") -> None:
    with path.open("w") as file:
        file.write(header + "\n")
        file.writelines(separator.join(map(str, row)) + "\n" for row in rows)


def skewed(random: Random, items: Sequence[T], power: float = 2) -> T:
    """One of `items`: the higher the power, the likelier an early one."""
    return items[int(len(items) * random.random() ** power)]


def social(data: Data) -> None:
    """A social network in LSQB's layout. Friends tend to share a country and answer each other."""
    random = Random(1)

    def objects(name: str, count: int, first: int = 0) -> Sequence[int]:
        ids = range(first, first + max(5, round(count * data.scale)))
        write(data.folder / f"{name}.csv", f"id:ID({name})", ([id] for id in ids))
        return ids

    def edges(name: str, pairs: Iterable[tuple[int, int]]) -> None:
        source, _, target = name.split("_")
        header = f":START_ID({source})|:END_ID({target})"
        write(data.folder / f"{name}.csv", header, dict.fromkeys(pairs), "|")

    countries, cities = objects("Country", 111), objects("City", 1343)
    tag_classes, tags = objects("TagClass", 71), objects("Tag", 16_080)
    people, forums = objects("Person", 1528), objects("Forum", 13_750)
    posts = objects("Post", 135_701, first=1 << 36)
    comments = objects("Comment", 151_043, first=posts[-1] + 1)

    country = {city: skewed(random, countries, 3) for city in cities}
    home = {person: random.choice(cities) for person in people}
    compatriots: dict[int, list[int]] = {}
    for person in people:
        compatriots.setdefault(country[home[person]], []).append(person)
    friends: dict[int, list[int]] = {person: [] for person in people}
    for _ in range(10 * len(people)):
        a = skewed(random, people)
        b = skewed(random, compatriots[country[home[a]]] if random.random() < 0.3 else people)
        if a != b and b not in friends[a]:
            friends[a].append(b)
            friends[b].append(a)

    def some_tags(chance: float) -> list[int]:
        count = random.randint(1, 6) if random.random() < chance else 0
        return [skewed(random, tags, 4) for _ in range(count)]

    discussed = posts[: len(posts) // 9]
    creator = {post: skewed(random, people) for post in posts}
    tagged = {post: some_tags(0.95 if post in discussed else 0) for post in posts}
    parent: dict[int, int] = {}
    for number, comment in enumerate(comments):
        earlier = comments[:number] if number and random.random() < 0.5 else discussed
        parent[comment] = answered = random.choice(earlier)
        creator[comment] = random.choice(friends[creator[answered]] or people)
        own = some_tags(0.3)
        tagged[comment] = own + tagged[answered][-1:] if own else []

    def likes(messages: Sequence[int], count: int) -> Iterable[tuple[int, int]]:
        pairs = ((skewed(random, people), skewed(random, messages, 5)) for _ in range(count))
        # Left for `one-edge.gul` to add.
        return (pair for pair in pairs if pair != (people[0], posts[0]))

    edges("City_isPartOf_Country", country.items())
    edges("Tag_hasType_TagClass", ((tag, skewed(random, tag_classes)) for tag in tags))
    edges("Person_isLocatedIn_City", home.items())
    edges("Person_knows_Person", ((a, b) for a in people for b in friends[a] if a < b))
    edges(
        "Person_hasInterest_Tag", ((p, t) for p in people for _ in range(7) for t in some_tags(1))
    )
    edges("Forum_hasModerator_Person", ((forum, skewed(random, people)) for forum in forums))
    edges("Forum_containerOf_Post", ((random.choice(forums), post) for post in posts))
    for name, ids in (("Post", posts), ("Comment", comments)):
        edges(f"{name}_hasCreator_Person", ((id, creator[id]) for id in ids))
        edges(f"{name}_hasTag_Tag", ((id, tag) for id in ids for tag in tagged[id]))
        edges(f"Comment_replyOf_{name}", (pair for pair in parent.items() if pair[1] in ids))
        edges(f"Person_likes_{name}", likes(ids, len(ids) * 2 // 5))


def tenfold(data: Data, base: Data) -> None:
    """Ten disjoint copies, in the same files, of a graph in LSQB's layout."""
    shift = 10**14  # Above every id of the public data.
    for path in base.folder.glob("*.csv"):
        header, *lines = path.read_text().splitlines()
        rows = [[int(id) for id in line.split("|")] for line in lines]
        copies = ([id + copy * shift for id in row] for copy in range(10) for row in rows)
        write(data.folder / path.name, header, copies, "|")


def votes(data: Data) -> None:
    """Everybody may vote, a third stand for election, and a few do much of both."""
    random = Random(2)
    voters = list(range(round(7115 * data.scale)))
    random.shuffle(voters)
    candidates = voters[::3]
    pairs: set[tuple[int, int]] = set()
    while len(pairs) < 103_689 * data.scale:
        voter, candidate = skewed(random, voters, 3), skewed(random, candidates, 1.6)
        if voter != candidate:
            pairs.add((voter, candidate))
    write(data.folder / "vote.txt", "# voter, candidate", sorted(pairs), "\t")


def taxonomy(data: Data) -> None:
    """A shallow tree in which a few nodes have a second parent."""
    random = Random(3)
    ids = [f"n{number:08}" for number in range(round(82_115 * data.scale))]
    synsets = ((id, f"word{random.randrange(len(ids))}", random.randrange(26)) for id in ids)
    write(data.folder / "Synset.csv", "id:ID,word:string[],topic:int", synsets)
    hypernyms = (
        (ids[child], ids[skewed(random, range(child), 1.3)])
        for child in range(1, len(ids))
        for _ in range(2 if random.random() < 0.03 else 1)
    )
    write(data.folder / "hypernym.csv", ":START_ID,:END_ID", dict.fromkeys(hypernyms))


def chain(data: Data, length: int, awkward: bool) -> None:
    """Cells in a row. The first is the `Front`, and the last has the `length`.

    In an awkward chain the ids are shuffled, and one value is shared by all cells.
    """
    ids = list(range(round(length * data.scale)))
    if awkward:
        Random(4).shuffle(ids)
    cells = (
        [id, "Cell;Front" if id == ids[0] else "Cell", len(ids) if id == ids[-1] else ""]
        + ["grey"] * awkward
        for id in range(len(ids))
    )
    write(data.folder / "cells.csv", "id:ID,:LABEL,length:int" + ",colour" * awkward, cells)
    write(data.folder / "next.csv", ":START_ID,:END_ID", sorted(pairwise(ids)))


ITEM_COUNT = 1_000_000
ITEMS_PER_KEY = 10


def items(data: Data) -> None:
    """Objects with one attribute, whose values each occur equally often, in no order."""
    keys = [number // ITEMS_PER_KEY for number in range(round(ITEM_COUNT * data.scale))]
    Random(6).shuffle(keys)
    write(data.folder / "Item.csv", "key:int", ([key] for key in keys))
