"""The fitted space, the clusters, each paper's place, and the word list behind spelling suggestions."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray
from sqlalchemy import Connection, delete, func, insert, select, update

from extractor.cluster_model import Cluster, Fit, Space, Topics
from extractor.words import WordCounts
from store import tables
from store.database import touch

Place = tuple[int, int, float, float]
"""Paper, cluster, x and y."""

_ARRAYS = ("idf", "mean", "components", "centres")


def word_counts(connection: Connection, papers: Sequence[int]) -> dict[int, WordCounts]:
    rows = connection.exec_driver_sql(
        "SELECT paper, words, counts FROM word_counts WHERE paper IN (SELECT value FROM json_each(?))",
        (orjson.dumps(papers).decode(),),
    )
    return {paper: WordCounts(words, counts) for paper, words, counts in rows}


def papers_to_place(connection: Connection, *, again: bool) -> list[int]:
    """Papers with text: all of them, or those that are in no cluster yet."""
    paper = tables.papers.c.id
    query = select(paper).where(tables.papers.c.sentences > 0).order_by(paper)
    if not again:
        query = query.where(paper.not_in(select(tables.placements.c.paper)))
    return list(connection.scalars(query))


def replace_clusters(
    connection: Connection,
    space: Space,
    fit: Fit,
    clusters: Sequence[Cluster],
    places: Sequence[Place],
    spellings: Mapping[str, int],
) -> None:
    for table in (tables.space, tables.clusters, tables.placements, tables.spellings):
        connection.execute(delete(table))
    arrays = io.BytesIO()
    np.savez(arrays, **{name: getattr(space, name) for name in _ARRAYS})
    terms = {"labels": space.labels, "columns": space.columns}
    connection.execute(
        insert(tables.space), {"fit": asdict(fit), "terms": terms, "arrays": arrays.getvalue()}
    )
    connection.execute(
        insert(tables.clusters),
        [
            {"number": c.number, "terms": c.terms, "topics": asdict(c.topics), "weights": c.weights.tobytes()}
            for c in clusters
        ],
    )
    add_spellings(connection, spellings)
    _save_places(connection, places)


def join_clusters(connection: Connection, places: Sequence[Place], weights: NDArray[np.float32]) -> None:
    """Place more papers, and add their TF-IDF to their clusters' sums."""
    for cluster in load_clusters(connection):
        connection.execute(
            update(tables.clusters).where(tables.clusters.c.number == cluster.number),
            {"weights": (cluster.weights + weights[cluster.number - 1]).tobytes()},
        )
    _save_places(connection, places)


def _save_places(connection: Connection, places: Sequence[Place]) -> None:
    # A paper may have left the library while the clusters were being fitted.
    connection.exec_driver_sql(
        "INSERT OR REPLACE INTO placements SELECT id, ?, ?, ? FROM papers WHERE id = ?",
        [(cluster, x, y, paper) for paper, cluster, x, y in places],
    )
    touch(connection, "papers", "clusters")


def add_spellings(connection: Connection, spellings: Mapping[str, int]) -> None:
    if spellings:
        connection.exec_driver_sql(
            "INSERT INTO spellings VALUES (?, ?) ON CONFLICT DO UPDATE SET papers = papers + excluded.papers",
            sorted(spellings.items()),
        )


def load_spellings(connection: Connection) -> dict[str, int]:
    """In alphabetical order, each with the number of papers that use it."""
    rows = connection.exec_driver_sql("SELECT word, papers FROM spellings ORDER BY word")
    return {word: papers for word, papers in rows}


def words_starting(connection: Connection, prefix: str, limit: int = 20) -> list[str]:
    c = tables.spellings.c
    query = select(c.word).where(c.word.between(prefix, prefix + "\U0010ffff")).order_by(c.papers.desc())
    return list(connection.scalars(query.limit(limit)))


def load_fit(connection: Connection) -> Fit | None:
    fit = connection.scalar(select(tables.space.c.fit))
    return (
        None if fit is None else Fit(**fit | {"elbow": _numbered(fit["elbow"]), "asked": tuple(fit["asked"])})
    )


def load_space(connection: Connection) -> Space | None:
    row = connection.execute(select(tables.space.c.terms, tables.space.c.arrays)).first()
    if row is None:
        return None
    with np.load(io.BytesIO(row.arrays), allow_pickle=False) as arrays:
        return Space(**row.terms, **{name: arrays[name] for name in _ARRAYS})


def load_clusters(connection: Connection) -> list[Cluster]:
    cluster = tables.placements.c.cluster
    sizes = {
        number: size for number, size in connection.execute(select(cluster, func.count()).group_by(cluster))
    }
    return [
        Cluster(
            row.number,
            sizes.get(row.number, 0),
            row.terms,
            Topics(row.topics["keywords"], _numbered(row.topics["likelihood"])),
            np.frombuffer(row.weights, np.float32),
        )
        for row in connection.execute(select(tables.clusters).order_by(tables.clusters.c.number))
    ]


def _numbered(curve: dict[str, Any]) -> dict[int, float]:
    return {int(key): value for key, value in curve.items()}


def map_points(connection: Connection, limit: int | None) -> list[tuple[str, str, int, float, float]]:
    """Key, title, cluster, x and y: of every paper, or of about `limit` evenly spaced ones."""
    total = connection.scalar(select(func.count()).select_from(tables.placements)) or 0
    step = max(-(-total // limit), 1) if limit else 1
    rows = connection.exec_driver_sql(
        "SELECT key, title, cluster, x, y FROM placements JOIN papers ON id = paper WHERE paper % ? = 0",
        (step,),
    )
    return [(key, title, cluster, x, y) for key, title, cluster, x, y in rows]
