"""Validating a large graph, and checking a long program against a large schema."""

from collections.abc import Sequence
from pathlib import Path

from .datasets import SOCIAL
from .model import Ask, Command, Data, Dataset, Work

FAMILIES = 10
SUBCLASSES = 4


def family(n: int) -> str:
    """Five classes. All families share labels and a recursive type, which makes the most work."""
    other = f"C{(n + 1) % FAMILIES}"
    subclasses = (
        f"class C{n}_{k} isa C{n} {{ extra{k}: int, peer{n}_{k}: C{(n + k) % FAMILIES} }}\n"
        for k in range(SUBCLASSES)
    )
    return (
        f"class C{n} {{ name: string functional total, score{n}: int functional, home: Place,"
        f" next{n}: {other} with {{ weight: float }}, reach{n}: {other},"
        f" notes: {{ text: string, tags: {{ tag: string }} }} }}\n" + "".join(subclasses)
    )


def rules(n: int) -> str:
    """Ten rules, each of another kind."""
    this, other = f"C{n}", f"C{(n + 1) % FAMILIES}"
    return f"""
        match (a:{this}) add (a:{this}_0);
        match (a:{this})-[:next{n}]->(b) add (a)-[:reach{n}]->(b);
        repeat {{ match (a:{this})-[:reach{n}/^next{n}/next{n}]->(b) add (a)-[:reach{n}]->(b) }}
        match (a:{this} {{home: h}}), (b:{other} {{home: k}}), h is k
        add (a)-[:next{n} {{weight: 0.5}}]->(b);
        match (a:{this} {{home: h}})-[:next{n}]->(b) add (b {{home: h}});
        match (a:{this})-[:next{n}]->(b [count := 0..]) set a.score{n} := count;
        match (a:{other}) merge (:{this}:{this}_1 {{name: "new", next{n}: a}}) per a;
        match (a:{this}_1)-[:peer{n}_1]-(b) add (a {{notes: {{text: a.name, tags: {{tag: "x"}}}}}});
        match (a:{this})-[x:next{n}]->(b) where x.weight < 0.1 delete x;
        match (a:{this}_2:{this}_3), (b:{this}_2) add (a)-[:extra2]->(1);
    """


def generate(data: Data) -> None:
    place = "type Place record { city: string, within: Place }\n"
    (data.folder / "large.schema").write_text(place + "".join(map(family, range(FAMILIES))))
    (data.folder / "long.gul").write_text(rules(0) + rules(5))


def checking(data: Data, _ask: Ask, _scratch: Path) -> Sequence[str | Path]:
    return ["check", data.folder / "long.gul", "--schema", data.folder / "large.schema"]


def validating(data: Data, ask: Ask, scratch: Path) -> Sequence[str | Path]:
    """Against the inferred schema, which has every constraint that holds."""
    schema = scratch / "inferred.schema"
    schema.write_text(ask("infer", data.folder))
    return ["validate", data.folder, "--schema", schema]


VALIDATE = Work("validate", SOCIAL, Command(validating), known=lambda _: ("valid",))
CHECK = Work(
    "check",
    Dataset("schemas", generate),
    Command(checking, is_whole=True),
    known=lambda _: ("well-typed",),
)
