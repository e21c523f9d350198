"""What pooling asks of the library, beyond the estimates themselves."""

from collections.abc import Collection

import orjson
from sqlalchemy import Connection

from store.tables import POSITION_BITS

_FIRST_SENTENCES = 80


def abstracts_of(connection: Connection, papers: Collection[int]) -> dict[int, dict[int, str]]:
    """By paper, the sentences of its title and abstract by their positions."""
    rows = connection.exec_driver_sql(
        "SELECT paper.value, sentences.id - (paper.value << ?1), text FROM json_each(?2) AS paper "
        "CROSS JOIN sentences ON sentences.id BETWEEN paper.value << ?1 AND (paper.value << ?1) + ?3 "
        "WHERE part IN ('title', 'abstract')",
        (POSITION_BITS, orjson.dumps(list(papers)).decode(), _FIRST_SENTENCES),
    )
    found: dict[int, dict[int, str]] = {paper: {} for paper in papers}
    for paper, position, text in rows:
        found[paper][position] = text
    return found


def own_diseases(connection: Connection) -> list[tuple[str | None, int]]:
    """How many own estimates each disease has, leaving out the rejected ones."""
    rows = connection.exec_driver_sql(
        "SELECT disease, count(*) FROM estimates WHERE origin = 'own' AND status != 'rejected' "
        "GROUP BY disease"
    )
    return [(disease, count) for disease, count in rows]
