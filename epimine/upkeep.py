"""A user's changes to the papers themselves: remove, retract, merge, unmerge and link."""

from collections.abc import Sequence
from dataclasses import dataclass

from corpus.storage import unpack
from epimine import merging
from epimine.errors import InputError, NotFoundError
from epimine.identity import richest
from epimine.library import Library
from store import merges, papers
from store.database import Connection
from store.records import PaperInfo


@dataclass(frozen=True, slots=True)
class RecordInfo:
    """One of the source records that a paper was made from."""

    record: str
    id: str
    title: str
    authors: tuple[str, ...]
    date: str
    doi: str
    matched: str
    """What merged it: a kind of identifier such as `doi`, or `title`, or `user`. Empty for the first."""
    characters: int
    shown: bool
    """Its text is the one that the paper shows."""


@dataclass(frozen=True, slots=True)
class Provenance:
    paper: PaperInfo
    records: list[RecordInfo]
    versions: list[PaperInfo]
    """Other papers that report the same study. A pool counts them once."""


def _number(connection: Connection, key: str) -> int:
    """By the library's id, or by DOI."""
    if found := papers.paper_by_key(connection, key):
        return found[0]
    for paper in merges.papers_named(connection, [f"doi:{key.lower()}"]):
        return paper
    raise NotFoundError(f"The library has no paper with the id or DOI {key!r}.")


def provenance(library: Library, key: str) -> Provenance:
    with library.database.read() as connection:
        return _provenance(connection, _number(connection, key))


def list_merges(library: Library, limit: int, offset: int) -> tuple[int, list[Provenance]]:
    """The total, and one page of the papers that have several records. Matches by title come first."""
    with library.database.read() as connection:
        total, page = merges.merged_papers(connection, limit, offset)
        return total, [_provenance(connection, paper) for paper in page]


def _provenance(connection: Connection, paper: int) -> Provenance:
    stored = merges.records_of(connection, paper)
    records = [unpack(one.packed.content) for one in stored]
    shown = richest(records)
    listed = []
    for one, r in zip(stored, records, strict=True):
        size = len(r.abstract) + sum(len(passage.text) for passage in r.body)
        matched = "" if one.matched == merges.SEPARATED or one is stored[0] else one.matched or "user"
        listed.append(
            RecordInfo(
                one.packed.checksum[:12], r.id, r.title, r.authors, r.date, r.doi, matched, size, r is shown
            )
        )
    others = sorted(other for _, other in merges.versions(connection, [paper]))
    details = papers.papers_by_id(connection, [paper, *others])
    return Provenance(details[paper], listed, [details[other] for other in others])


def remove(library: Library, keys: Sequence[str]) -> None:
    """Their decisions stay in the history, and apply again if the papers return."""
    with library.database.write() as connection:
        for paper in {_number(connection, key) for key in keys}:
            papers.delete_paper(connection, paper)


def retract(library: Library, keys: Sequence[str], retracted: bool = True) -> None:
    """The user's word stands over whatever the paper's sources say."""
    with library.database.write() as connection:
        for key in keys:
            papers.mark_retracted(connection, _number(connection, key), retracted)


def _pair(connection: Connection, key: str, other: str) -> tuple[int, int]:
    pair = _number(connection, key), _number(connection, other)
    if pair[0] == pair[1]:
        raise InputError(f"{key!r} and {other!r} are the same paper already.")
    return pair


def merge(library: Library, key: str, other: str) -> Provenance:
    """The second becomes a record of the first."""
    catalogue = library.catalogue
    with library.database.write() as connection:
        paper, absorbed = _pair(connection, key, other)
        merging.absorb(connection, paper, absorbed, "user")
        merging.rebuild(connection, paper, catalogue)
        return _provenance(connection, paper)


def unmerge(library: Library, key: str, record: str | None = None) -> Provenance:
    """Make a paper of its own of one record, by default the latest. Returns that paper."""
    catalogue = library.catalogue
    with library.database.write() as connection:
        paper = _number(connection, key)
        stored = merges.records_of(connection, paper)
        if len(stored) < 2:
            raise InputError(f"Paper {key!r} has only one record, so there is no merge to undo.")
        leaving = [one for one in stored if one.packed.checksum.startswith(record)] if record else stored[-1:]
        if len(leaving) != 1:
            raise NotFoundError(f"Paper {key!r} has no one record {record!r}.")
        return _provenance(connection, merging.separate(connection, paper, leaving, catalogue))


def link(library: Library, key: str, other: str, linked: bool = True) -> Provenance:
    """Say that two papers report one study, or that they do not."""
    with library.database.write() as connection:
        paper, version = _pair(connection, key, other)
        if linked:
            merges.relate(
                connection, paper, [merging.record_name(merges.records_of(connection, version)[0].packed)]
            )
        else:
            merges.unrelate(connection, paper, version)
        return _provenance(connection, paper)
