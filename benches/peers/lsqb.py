"""LSQB's q2 to q9 for the peers. q1 needs `hasMember`, which the social network lacks.

Each is the fastest wording that was found; the comments say what it beat on the public data. No
query tests a class that an edge's table already implies, and all use the two-way `knows` table.
A query `by_hand` multiplies counts where the pattern would list rows.
"""

from .model import Peer, Query


def sql(text: str) -> Query:
    return Query(Peer.DUCKDB, text)


def sql_by_hand(text: str) -> Query:
    return Query(Peer.DUCKDB, text, by_hand=True)


def cypher(text: str) -> Query:
    return Query(Peer.LADYBUG, text)


def degrees(table: str, end: str) -> str:
    return f"(SELECT {end} AS node, count(*) AS n FROM {table} GROUP BY {end})"


LIVES_IN = "-[:Person_isLocatedIn_City]->(:City)-[:City_isPartOf_Country]->(home:Country)"
TAGGED_MESSAGE = "(:Tag)<-[:Message_hasTag_Tag]-(m:Message)-[:Message_hasCreator_Person]->(:Person)"
LIKED = "(m)<-[:Person_likes_Message]-(:Person)"
ANSWERED = "(m)<-[:Comment_replyOf_Message]-(:Comment)"
TAGGED_REPLY = """(a:Tag)<-[:Message_hasTag_Tag]-(:Message)<-[:Comment_replyOf_Message]-(c:Comment)
    -[:Comment_hasTag_Tag]->(b:Tag)"""
TWO_STEPS = "(a:Person)-[:knows]->(:Person)-[:knows]->(c:Person)"

QUERIES = {
    2: [
        sql("""SELECT count(*) FROM post_reply r JOIN comment_creator c ON c.a = r.a
            JOIN post_creator p ON p.a = r.b JOIN knows k ON k.a = c.b AND k.b = p.b"""),
        # A sixth faster than an undirected edge.
        cypher("""MATCH (a:Person)-[:knows]->(b:Person), (a)<-[:Comment_hasCreator_Person]-
            (:Comment)-[:Comment_replyOf_Post]->(:Post)-[:Post_hasCreator_Person]->(b)
            RETURN count(*)"""),
    ],
    3: [
        # Keeping the friends of one country first is twice as fast as one join of nine tables.
        sql("""WITH lives AS (SELECT h.a, p.b FROM home h JOIN part_of p ON p.a = h.b),
            near AS MATERIALIZED (SELECT k.a, k.b, x.b AS country FROM knows k
                JOIN lives x ON x.a = k.a JOIN lives y ON y.a = k.b AND y.b = x.b)
            SELECT count(*) FROM near x JOIN near y ON y.a = x.b AND y.country = x.country
            JOIN near z ON z.a = y.b AND z.b = x.a AND z.country = x.country"""),
        # The same order is six times as fast as one MATCH, and fifty times as triangles first.
        cypher(f"""MATCH (a:Person){LIVES_IN}, (a)-[:knows]->(b:Person){LIVES_IN}
            WITH a, b, home MATCH (b)-[:knows]->(c:Person){LIVES_IN}
            WITH a, c MATCH (c)-[:knows]->(a) RETURN count(*)"""),
    ],
    4: [
        sql("""SELECT count(*) FROM tagged t JOIN creator c ON c.a = t.a
            JOIN likes l ON l.b = t.a JOIN reply r ON r.b = t.a"""),
        sql_by_hand(f"""SELECT sum(l.n * r.n) FROM tagged t JOIN creator c ON c.a = t.a
            JOIN {degrees("likes", "b")} l ON l.node = t.a
            JOIN {degrees("reply", "b")} r ON r.node = t.a"""),
        cypher(f"MATCH {TAGGED_MESSAGE}, {LIKED}, {ANSWERED} RETURN count(*)"),
    ],
    5: [
        sql("""SELECT count(*) FROM tagged m JOIN reply r ON r.b = m.a
            JOIN comment_tagged c ON c.a = r.a WHERE m.b <> c.b"""),
        cypher(f"MATCH {TAGGED_REPLY} WHERE id(a) <> id(b) RETURN count(*)"),
    ],
    6: [
        sql("""SELECT count(*) FROM knows x JOIN knows y ON y.a = x.b
            JOIN interest i ON i.a = y.b WHERE x.a <> y.b"""),
        # All friends of the middle person but one: five times as fast as counting interests alone.
        sql_by_hand(f"""SELECT sum((d.n - 1) * i.n) FROM knows k
            JOIN {degrees("knows", "a")} d ON d.node = k.a
            JOIN {degrees("interest", "a")} i ON i.node = k.b"""),
        # Here the keys compare a little faster than `id()`.
        cypher(f"""MATCH {TWO_STEPS}-[:Person_hasInterest_Tag]->(:Tag) WHERE a.id <> c.id
            RETURN count(*)"""),
    ],
    # Gul's program multiplies counts, so these do too. That halves the time of DuckDB's two outer
    # joins, and is a little faster than LadybugDB's two OPTIONAL MATCHes.
    7: [
        sql(f"""SELECT sum(coalesce(l.n, 1) * coalesce(r.n, 1))
            FROM tagged t JOIN creator c ON c.a = t.a
            LEFT JOIN {degrees("likes", "b")} l ON l.node = t.a
            LEFT JOIN {degrees("reply", "b")} r ON r.node = t.a"""),
        cypher(f"""MATCH {TAGGED_MESSAGE}
            WITH COUNT {{ MATCH {LIKED} }} AS l, COUNT {{ MATCH {ANSWERED} }} AS r
            RETURN CAST(sum(CASE l WHEN 0 THEN 1 ELSE l END * CASE r WHEN 0 THEN 1 ELSE r END)
                AS INT64)"""),
    ],
    # Testing for the missing edge before the last join gains DuckDB nothing, and slows LadybugDB.
    8: [
        sql("""SELECT count(*) FROM tagged m JOIN reply r ON r.b = m.a
            JOIN comment_tagged c ON c.a = r.a
            ANTI JOIN comment_tagged o ON o.a = r.a AND o.b = m.b WHERE m.b <> c.b"""),
        cypher(f"""MATCH {TAGGED_REPLY}
            WHERE id(a) <> id(b) AND NOT EXISTS {{ MATCH (c)-[:Comment_hasTag_Tag]->(a) }}
            RETURN count(*)"""),
    ],
    9: [
        sql("""SELECT count(*) FROM knows x JOIN knows y ON y.a = x.b
            ANTI JOIN knows z ON z.a = x.a AND z.b = y.b
            JOIN interest i ON i.a = y.b WHERE x.a <> y.b"""),
        sql_by_hand(f"""SELECT sum(i.n) FROM knows x JOIN knows y ON y.a = x.b
            ANTI JOIN knows z ON z.a = x.a AND z.b = y.b
            JOIN {degrees("interest", "a")} i ON i.node = y.b WHERE x.a <> y.b"""),
        # With the two-way table LadybugDB counts this by an operator made for the shape, and
        # lists nothing. The WITH makes that twice as fast again.
        cypher(f"""MATCH {TWO_STEPS}
            WHERE id(a) <> id(c) AND NOT EXISTS {{ MATCH (a)-[:knows]->(c) }}
            WITH c MATCH (c)-[:Person_hasInterest_Tag]->(:Tag) RETURN count(*)"""),
    ],
}
