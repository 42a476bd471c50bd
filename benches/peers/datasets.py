"""The graphs, and how each peer loads them.

A peer may arrange a graph as suits it best, off the clock: dense integer keys, a table with both
directions of an undirected edge, one table for posts and comments. It may not work out any part of
an answer there.
"""

from functools import cache, partial
from pathlib import Path

from . import airports, generate, proteins
from .model import Dataset, Loading, Peer


def quoted(path: Path) -> str:
    return "'" + str(path).replace("'", "''") + "'"


def duckdb_table(name: str, path: Path, columns: dict[str, str], options: str = "") -> str:
    """With the columns given, DuckDB need not sample the file first."""
    source = f"read_csv({quoted(path)}, columns = {columns}, auto_detect = false, {options})"
    return f"CREATE TABLE {name} AS FROM {source}"


def duckdb_social(folder: Path) -> Loading:
    read = []
    for path in sorted(folder.glob("*.csv")):
        columns = dict.fromkeys(["a", "b"] if "_" in path.stem else ["id"], "BIGINT")
        read.append(duckdb_table(path.stem, path, columns, "header = true, delim = '|'"))

    def keys(name: str, tables: str) -> str:
        return f"CREATE TABLE {name} AS SELECT id, row_number() OVER ()::INT AS key FROM ({tables})"

    def edges(name: str, source: str, target: str, tables: str) -> str:
        return f"""CREATE TABLE {name} AS SELECT s.key AS a, t.key AS b FROM ({tables}) e
            JOIN {source}_key s ON s.id = e.a JOIN {target}_key t ON t.id = e.b ORDER BY ALL"""

    def both(table: str) -> str:
        return f"FROM {table.format('Post')} UNION ALL FROM {table.format('Comment')}"

    knows = "FROM Person_knows_Person UNION ALL SELECT b, a FROM Person_knows_Person"
    arrange = [
        *(keys(f"{name}_key", f"FROM {name}") for name in ("Person", "Tag", "City", "Country")),
        keys("Message_key", both("{}")),
        edges("knows", "Person", "Person", knows),
        edges("interest", "Person", "Tag", "FROM Person_hasInterest_Tag"),
        edges("home", "Person", "City", "FROM Person_isLocatedIn_City"),
        edges("part_of", "City", "Country", "FROM City_isPartOf_Country"),
        edges("tagged", "Message", "Tag", both("{}_hasTag_Tag")),
        edges("comment_tagged", "Message", "Tag", "FROM Comment_hasTag_Tag"),
        edges("creator", "Message", "Person", both("{}_hasCreator_Person")),
        edges("post_creator", "Message", "Person", "FROM Post_hasCreator_Person"),
        edges("comment_creator", "Message", "Person", "FROM Comment_hasCreator_Person"),
        edges("reply", "Message", "Message", both("Comment_replyOf_{}")),
        edges("post_reply", "Message", "Message", "FROM Comment_replyOf_Post"),
        edges("likes", "Person", "Message", both("Person_likes_{}")),
        "ANALYZE",
    ]
    return Loading(read, arrange)


def ladybug_social(folder: Path) -> Loading:
    def table(name: str, *stems: str) -> list[str]:
        if "_" in name:
            source, _, target = name.split("_")
            create = f"CREATE REL TABLE {name} (FROM {source} TO {target})"
        else:
            create = f"CREATE NODE TABLE {name} (id INT64 PRIMARY KEY)"
        files = ", ".join(quoted(folder / f"{stem}.csv") for stem in stems)
        return [create, f"COPY {name} FROM [{files}] (header = true, delim = '|')"]

    stems = sorted((path.stem for path in folder.glob("*.csv")), key=lambda s: ("_" in s, s))
    arrange = [
        statement
        for name in (
            "{}",
            "{}_hasTag_Tag",
            "{}_hasCreator_Person",
            "Comment_replyOf_{}",
            "Person_likes_{}",
        )
        for statement in table(name.format("Message"), name.format("Post"), name.format("Comment"))
    ]
    arrange += [
        "CREATE REL TABLE knows (FROM Person TO Person)",
        "COPY knows FROM (MATCH (a:Person)-[:Person_knows_Person]-(b:Person) RETURN a.id, b.id)",
    ]
    return Loading([statement for stem in stems for statement in table(stem, stem)], arrange)


def duckdb_votes(folder: Path) -> Loading:
    options = "header = false, delim = '\t', comment = '#'"
    # The untimed first rule of triangles.gul makes the same pairs.
    pairs = "SELECT DISTINCT least(a, b) AS a, greatest(a, b) AS b FROM vote WHERE a <> b"
    return Loading(
        [duckdb_table("vote", folder / "vote.txt", {"a": "INT", "b": "INT"}, options)],
        [f"CREATE TABLE pair AS {pairs} ORDER BY ALL", "ANALYZE"],
    )


def ladybug_votes(folder: Path) -> Loading:
    # The comment lines are the errors: `skip` does not get past them.
    options = "file_format = 'csv', header = false, delim = '\t', ignore_errors = true"
    file = f"{quoted(folder / 'vote.txt')} ({options})"
    rows = f"LOAD WITH HEADERS (a INT64, b INT64) FROM {file}"
    pairs = "MATCH (a:Node)-[:vote]-(b:Node) WHERE a.id < b.id RETURN DISTINCT a.id, b.id"
    return Loading(
        [
            "CREATE NODE TABLE Node (id INT64 PRIMARY KEY)",
            f"COPY Node FROM ({rows} UNWIND [a, b] AS id RETURN DISTINCT id)",
            "CREATE REL TABLE vote (FROM Node TO Node)",
            f"COPY vote FROM ({rows} RETURN a, b)",
        ],
        ["CREATE REL TABLE pair (FROM Node TO Node)", f"COPY pair FROM ({pairs})"],
    )


def duckdb_taxonomy(folder: Path) -> Loading:
    ends = {"a": "TEXT", "b": "TEXT"}
    return Loading(
        [duckdb_table("named", folder / "hypernym.csv", ends, "header = true")],
        [
            """CREATE TABLE keys AS SELECT id, row_number() OVER (ORDER BY id)::INT AS key
               FROM (SELECT a AS id FROM named UNION SELECT b FROM named)""",
            """CREATE TABLE hypernym AS SELECT s.key AS a, t.key AS b
               FROM named JOIN keys s ON s.id = a JOIN keys t ON t.id = b ORDER BY ALL""",
            "ANALYZE",
        ],
    )


def ladybug_taxonomy(folder: Path) -> Loading:
    def rows(name: str, columns: str) -> str:
        return f"LOAD WITH HEADERS ({columns}) FROM {quoted(folder / name)} (header = true)"

    def key(column: str) -> str:
        return f"CAST(substring({column}, 2, 8) AS INT64)"

    synsets = rows("Synset.csv", "id STRING, word STRING, topic INT64")
    hypernyms = rows("hypernym.csv", "a STRING, b STRING")
    return Loading(
        [
            "CREATE NODE TABLE Node (id INT64 PRIMARY KEY)",
            f"COPY Node FROM ({synsets} RETURN {key('id')})",
            "CREATE REL TABLE hypernym (FROM Node TO Node)",
            f"COPY hypernym FROM ({hypernyms} RETURN {key('a')}, {key('b')})",
        ]
    )


def duckdb_proteins(folder: Path) -> Loading:
    header = "header = true"
    return Loading(
        [
            duckdb_table("protein", folder / "proteins.csv", {"id": "INT", "l": "TEXT"}, header),
            duckdb_table("interacts", folder / "interacts.csv", {"a": "INT", "b": "INT"}, header),
        ],
        [
            """CREATE TABLE pair AS SELECT s.l[2:]::INT AS a_label, t.l[2:]::INT AS b_label, a, b
               FROM (FROM interacts UNION ALL SELECT b, a FROM interacts)
               JOIN protein s ON s.id = a JOIN protein t ON t.id = b ORDER BY ALL""",
            "ANALYZE",
        ],
    )


def ladybug_proteins(folder: Path) -> Loading:
    file = f"{quoted(folder / 'proteins.csv')} (header = true)"
    return Loading(
        [
            "CREATE NODE TABLE Protein (id INT64 PRIMARY KEY, label INT64)",
            f"""COPY Protein FROM (LOAD WITH HEADERS (id INT64, l STRING) FROM {file}
                RETURN id, CAST(substring(l, 2, 8) AS INT64))""",
            "CREATE REL TABLE interacts (FROM Protein TO Protein)",
            f"COPY interacts FROM {quoted(folder / 'interacts.csv')} (header = true)",
        ],
        [
            "CREATE REL TABLE pair (FROM Protein TO Protein)",
            "COPY pair FROM (MATCH (a:Protein)-[:interacts]-(b:Protein) RETURN a.id, b.id)",
        ],
    )


SOCIAL = Dataset(
    "snb",
    generate.social,
    public=True,
    loadings={Peer.DUCKDB: duckdb_social, Peer.LADYBUG: ladybug_social},
)
SOCIAL_TENFOLD = Dataset("snb-tenfold", generate.tenfold, base=SOCIAL)
VOTES = Dataset(
    "wiki-vote",
    generate.votes,
    public=True,
    loadings={Peer.DUCKDB: duckdb_votes, Peer.LADYBUG: ladybug_votes},
)
TAXONOMY = Dataset(
    "wordnet",
    generate.taxonomy,
    public=True,
    loadings={Peer.DUCKDB: duckdb_taxonomy, Peer.LADYBUG: ladybug_taxonomy},
)
PROTEINS = Dataset(
    "hprd",
    proteins.generate,
    public=True,
    loadings={Peer.DUCKDB: duckdb_proteins, Peer.LADYBUG: ladybug_proteins},
)
AIR_ROUTES = Dataset(
    "air-routes", airports.generate, public=True, loadings={Peer.DUCKDB: airports.duckdb}
)
ITEMS = Dataset("items", generate.items)


@cache
def chain(length: int, awkward: bool) -> Dataset:
    name = f"{'awkward-' * awkward}chain-{length}"
    return Dataset(name, partial(generate.chain, length=length, awkward=awkward))
