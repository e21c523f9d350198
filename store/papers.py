"""Papers and their sentences."""

from collections.abc import Collection, Sequence
from typing import Any

import orjson
from sqlalchemy import Connection, Row, func, insert, select, update

from corpus.paper import Paper
from corpus.storage import Packed
from extractor.analysis import Analysis, SentenceRow
from store import tables
from store.database import listed, touch
from store.estimates import replace_estimates
from store.index import index_paper
from store.records import PaperInfo
from store.tables import POSITION_BITS, sentence_id

MOST_SENTENCES = 1 << POSITION_BITS


def find_by_title(connection: Connection, title: str, doi: str) -> int | None:
    """The one paper with this title, unless its DOI is another."""
    found = connection.exec_driver_sql(
        "SELECT id FROM papers WHERE rtrim(title, '.') = ? COLLATE NOCASE "
        "AND (? IN ('', doi) OR doi = '') LIMIT 2",
        (" ".join(title.split()).rstrip("."), doi),
    ).all()
    return int(found[0][0]) if len(found) == 1 else None


def create_paper(connection: Connection, paper: Paper, packed: Packed, disease: str | None) -> int:
    """Two files may both call a paper "1", so a taken id gets a suffix."""
    taken = connection.exec_driver_sql("SELECT 1 FROM papers WHERE key = ?", (paper.id,)).scalar()
    key = f"{paper.id}~{packed.checksum[:8]}" if taken else paper.id
    values = _details(paper) | {"key": key, "title": "", "disease": disease}
    return connection.execute(insert(tables.papers), values).lastrowid


def update_paper(connection: Connection, paper_id: int, paper: Paper) -> None:
    connection.execute(update(tables.papers).where(tables.papers.c.id == paper_id), _details(paper))
    touch(connection, "papers")


def _details(paper: Paper) -> dict[str, Any]:
    """The title is not among them: it is cleaned text, so it comes with the analysis."""
    return {
        name: getattr(paper, name)
        for name in ("authors", "date", "journal", "doi", "url", "digest", "retracted", "types")
    }


def mark_retracted(connection: Connection, paper_id: int, retracted: bool) -> None:
    connection.execute(update(tables.papers).where(tables.papers.c.id == paper_id), {"marked": retracted})
    touch(connection, "papers", "estimates")


def retraction_mark(connection: Connection, paper_id: int) -> bool:
    return bool(connection.scalar(select(tables.papers.c.marked).where(tables.papers.c.id == paper_id)))


def delete_paper(connection: Connection, paper_id: int) -> None:
    _forget_sentences(connection, paper_id, sentences_of(connection, paper_id))
    connection.exec_driver_sql("DELETE FROM papers WHERE id = ?", (paper_id,))
    touch(connection, "papers", "estimates", "clusters")


def _forget_sentences(connection: Connection, paper_id: int, rows: Sequence[SentenceRow]) -> None:
    if rows:
        index_paper(connection, paper_id, rows, forget=True)
        connection.exec_driver_sql("DELETE FROM sentences WHERE id BETWEEN ? AND ?", _span(paper_id))
        for table in ("word_counts", "placements"):
            connection.exec_driver_sql(f"DELETE FROM {table} WHERE paper = ?", (paper_id,))


def disease_of(connection: Connection, paper_id: int) -> str | None:
    c = tables.papers.c
    disease: str | None = connection.scalar(select(c.disease).where(c.id == paper_id))
    return disease


def save_analysis(connection: Connection, paper_id: int, analysis: Analysis) -> None:
    """Replace all that is derived from one paper. Indexing is the costly part, so same text skips it.

    A new paper takes only plain INSERTs. A DELETE or a REPLACE opens a savepoint, at which FTS5 writes out a
    small segment that it must later merge.
    """
    old, new = sentences_of(connection, paper_id), analysis.sentences
    if old != new:
        first = sentence_id(paper_id, 0)
        _forget_sentences(connection, paper_id, old)
        if new:
            connection.exec_driver_sql(
                "INSERT INTO sentences VALUES (?, ?, ?, ?, ?, ?)",
                [(first + position, *row) for position, row in enumerate(new)],
            )
            connection.exec_driver_sql(
                "INSERT INTO word_counts VALUES (?, ?, ?)",
                (paper_id, analysis.words.words, analysis.words.counts),
            )
        index_paper(connection, paper_id, new, forget=False)
        connection.exec_driver_sql(
            "UPDATE papers SET title = ?, sentences = ? WHERE id = ?", (analysis.title, len(new), paper_id)
        )
    replace_estimates(connection, paper_id, analysis.estimates, [row[0] for row in new])
    touch(connection, "papers", "estimates")


def _span(paper_id: int) -> tuple[int, int]:
    return sentence_id(paper_id, 0), sentence_id(paper_id + 1, 0) - 1


def sentences_of(connection: Connection, paper_id: int) -> list[SentenceRow]:
    rows = connection.exec_driver_sql(
        "SELECT text, part, section, paragraph, page FROM sentences WHERE id BETWEEN ? AND ? ORDER BY id",
        _span(paper_id),
    )
    return [tuple(row) for row in rows]


def sentences_by_id(connection: Connection, ids: Sequence[int]) -> dict[int, SentenceRow]:
    rows = connection.exec_driver_sql(
        "SELECT id, text, part, section, paragraph, page FROM sentences "
        "WHERE id IN (SELECT value FROM json_each(?))",
        (orjson.dumps(ids).decode(),),
    )
    return {row[0]: row[1:] for row in rows}


def sentences_near(
    connection: Connection, paper_id: int, position: int, reach: int
) -> dict[int, SentenceRow]:
    """By position."""
    first = sentence_id(paper_id, 0)
    wanted = range(max(position - reach, 0), min(position + reach + 1, MOST_SENTENCES))
    found = sentences_by_id(connection, [first + near for near in wanted])
    return {number - first: found[number] for number in sorted(found)}


def sentence_at(connection: Connection, key: str, position: int) -> str:
    found = connection.exec_driver_sql(
        "SELECT text FROM sentences WHERE id = (SELECT id << ? | ? FROM papers WHERE key = ?)",
        (POSITION_BITS, position, key),
    )
    return found.scalar() or ""


_INFO = select(tables.papers, tables.placements.c.cluster).outerjoin(tables.placements)


def _info(row: Row[Any]) -> PaperInfo:
    return PaperInfo(
        row.key,
        row.title,
        tuple(row.authors),
        row.date,
        row.journal,
        row.doi,
        row.url,
        row.digest,
        row.cluster,
        row.retracted if row.marked is None else row.marked,
        tuple(row.types),
    )


def paper_by_key(connection: Connection, key: str) -> tuple[int, PaperInfo] | None:
    row = connection.execute(_INFO.where(tables.papers.c.key == key)).first()
    return None if row is None else (row.id, _info(row))


def papers_by_id(connection: Connection, ids: Collection[int]) -> dict[int, PaperInfo]:
    rows = connection.execute(_INFO.where(tables.papers.c.id.in_(listed(ids))))
    return {row.id: _info(row) for row in rows}


def list_papers(
    connection: Connection, cluster: int | None, limit: int, offset: int
) -> tuple[int, list[PaperInfo]]:
    """The total, and one page, newest first."""
    query = _INFO if cluster is None else _INFO.where(tables.placements.c.cluster == cluster)
    total = connection.scalar(select(func.count()).select_from(query.subquery())) or 0
    page = query.order_by(tables.papers.c.date.desc(), tables.papers.c.id).limit(limit).offset(offset)
    return total, [_info(row) for row in connection.execute(page)]


def paper_diseases(connection: Connection) -> dict[int, str | None]:
    """Every paper, with the disease of the profile that admitted it."""
    c = tables.papers.c
    return {paper: disease for paper, disease in connection.execute(select(c.id, c.disease).order_by(c.id))}


def count_papers(connection: Connection) -> int:
    return connection.scalar(select(func.count()).select_from(tables.papers)) or 0


def holds_digests(connection: Connection) -> bool:
    return connection.scalar(select(tables.papers.c.id).where(tables.papers.c.digest).limit(1)) is not None
