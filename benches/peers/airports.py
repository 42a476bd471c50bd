"""Counting queries on a graph of flights, in the layout of air-routes."""

from pathlib import Path
from random import Random

from .generate import skewed, write
from .model import Data, Loading, Peer, Query


def generate(data: Data) -> None:
    """Airports in countries. Most flights have a flight back, and a few airports have most."""
    random = Random(5)
    airports = range(max(60, round(3500 * data.scale)))
    countries = range(len(airports), len(airports) + max(3, round(240 * data.scale)))
    nodes = [[id, "airport", skewed(random, range(1, 8))] for id in airports]
    nodes += [[id, "country", ""] for id in countries]
    write(data.folder / "nodes.csv", "~id,~label,runways:int", nodes)
    miles: dict[tuple[int, int], int] = {}
    for _ in range(7 * len(airports)):
        a, b = skewed(random, airports, 4), skewed(random, airports, 2)
        if a != b:
            miles[a, b] = round(9000 * random.random() ** 5) + 20
            if random.random() < 0.99:
                miles[b, a] = miles[a, b]
    edges: list[list[object]] = [[a, b, "route", dist] for (a, b), dist in miles.items()]
    edges += [[skewed(random, countries, 3), airport, "contains", ""] for airport in airports]
    rows = ([id, *edge] for id, edge in enumerate(edges, countries.stop))
    write(data.folder / "edges.csv", "~id,~from,~to,~label,dist:int", rows)


def duckdb(folder: Path) -> Loading:
    """A table for each class and label, so that no query need test either."""

    def file(name: str) -> str:
        return "read_csv('" + str(folder / name).replace("'", "''") + "', header = true)"

    ends = 'SELECT "~from"::INT AS a, "~to"::INT AS b'
    return Loading(
        [f"CREATE TABLE {name} AS FROM {file(f'{name}.csv')}" for name in ("nodes", "edges")],
        [
            *(
                f"""CREATE TABLE {name} AS SELECT "~id"::INT AS id, "runways:int"::INT AS runways
                    FROM nodes WHERE "~label" = '{name}'"""
                for name in ("airport", "country")
            ),
            f"""CREATE TABLE route AS {ends}, "dist:int"::INT AS dist FROM edges
                WHERE "~label" = 'route' ORDER BY ALL""",
            f"""CREATE TABLE has_airport AS {ends} FROM edges
                WHERE a IN (SELECT id FROM country) AND "~label" = 'contains' ORDER BY ALL""",
            "ANALYZE",
        ],
    )


# No two flights join the same airports, so DuckDB may count rows where Gul counts destinations.
SQL = {
    "optional": """SELECT count(*), max(coalesce(n, 0)) FROM airport LEFT JOIN
        (SELECT a, count(*) AS n FROM route JOIN airport ON id = b WHERE runways = 4 GROUP BY a)
        ON a = id""",
    "negated": "SELECT count(*) FROM route x ANTI JOIN route y ON y.a = x.b AND y.b = x.a",
    "ranged": """SELECT count(*) FROM
        (SELECT a FROM route GROUP BY a HAVING count(*) BETWEEN 5 AND 10)""",
    "nested": """SELECT count(*), coalesce(sum(hubs), 0) FROM
        (SELECT count(*) AS hubs FROM has_airport
         WHERE b IN (SELECT a FROM route GROUP BY a HAVING count(*) >= 50)
         GROUP BY a HAVING hubs >= 3)""",
    "sum": """SELECT count(*) FROM
        (SELECT a FROM route JOIN airport ON id = b GROUP BY a HAVING sum(runways) >= 300)""",
    "links-optional": """SELECT count(*), max(coalesce(n, 0)) FROM airport
        LEFT JOIN (SELECT a, count(*) AS n FROM route WHERE dist > 5000 GROUP BY a) ON a = id""",
    "links-sum": """SELECT count(*) FROM
        (SELECT a FROM route GROUP BY a HAVING sum(dist) >= 100000)""",
}
QUERIES = {f"count-{name}": Query(Peer.DUCKDB, sql) for name, sql in SQL.items()}
