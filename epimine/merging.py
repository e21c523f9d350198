"""One paper, once: match a record to its paper, merge the two, and take a merge back."""

from collections.abc import Sequence
from dataclasses import dataclass

from corpus.paper import Paper
from corpus.storage import Packed, unpack
from epimine.identity import (
    combine,
    identifiers,
    kinship,
    near_equal,
    plain_words,
    richest,
    same_text,
    share_a_name_by_mistake,
    title_keys,
)
from extractor.analysis import Analysis, analyse
from extractor.catalogue import Catalogue
from store import merges, papers
from store.database import Connection
from store.merges import SEPARATED, StoredRecord


@dataclass(frozen=True, slots=True)
class Match:
    papers: dict[int, str]
    """The papers that the record is a copy of, each with what says so. The surest is first."""
    versions: list[str]
    """Identifiers of other papers that report the same study."""
    notes: list[str]


def match(connection: Connection, record: Paper) -> Match:
    """By identifier, then by title.

    A record that an identifier matches is still compared by title, since it may bring the authors that
    show two papers to be one. Otherwise the outcome would depend on the order of the files.
    """
    named = merges.papers_named(connection, identifiers(record))
    found = {paper: identifier.partition(":")[0] for paper, identifier in named.items()}
    title = plain_words(record.title)
    near = merges.titles_near(connection, title_keys(title)) if title else []
    near = [(paper, other) for paper, other in near if paper not in found and near_equal(title, other)]
    namesakes = {paper: _whole(connection, paper) for paper, _ in near}
    versions: list[str] = []
    notes: list[str] = []
    for paper, name in [(paper, why) for paper, why in found.items() if why in ("doi", "pmid", "pmcid")]:
        whole = _whole(connection, paper)
        # Of two papers that share an identifier by mistake, only the first is filed under it.
        sharing = (n for n, one in namesakes.items() if getattr(one, name) == getattr(record, name))
        rightful = next((n for n in sharing if share_a_name_by_mistake(namesakes[n], whole)), None)
        if rightful is not None:
            found = {rightful: name} | {n: why for n, why in found.items() if n != paper}
        elif share_a_name_by_mistake(record, whole):
            del found[paper]
            notes.append(f"it has the {name.upper()} of paper {whole.id} but is another paper; both are kept")
    known = [_whole(connection, paper) for paper in found] if namesakes else []
    for paper in [paper for paper in namesakes if paper not in found]:
        kin = kinship(combine([*known, record]), namesakes[paper])
        if kin.same_paper:
            return Match(found | {paper: "title"}, versions, notes)
        # A link that was plain without this record is either there, or a user has undone it.
        if kin.same_study and not any(kinship(one, namesakes[paper]).same_study for one in known):
            versions.append(record_name(merges.records_of(connection, paper)[0].packed))
    return Match(found, versions, notes)


def record_name(packed: Packed) -> str:
    """The one identifier that no other record shares."""
    return f"record:{packed.checksum}"


def admit(
    connection: Connection, record: Paper, packed: Packed, analysis: Analysis, disease: str | None
) -> int:
    """Make a new paper of a record."""
    paper = papers.create_paper(connection, record, packed, disease)
    _attach(connection, paper, record, StoredRecord(packed, ""))
    papers.save_analysis(connection, paper, analysis)
    return paper


def merge(
    connection: Connection,
    found: Match,
    record: Paper,
    packed: Packed,
    catalogue: Catalogue,
    analysis: Analysis | None,
) -> None:
    """Join a record to its paper. If it shows that two papers are one, join those too.

    `analysis` is the record's own, which saves work if its text is the one to show.
    """
    (paper, matched), *others = found.papers.items()
    stored = merges.records_of(connection, paper)
    before = combine([unpack(one.packed.content) for one in stored])
    _attach(connection, paper, record, StoredRecord(packed, matched))
    merges.relate(connection, paper, found.versions)
    absorbed = False
    for other, why in others:
        if all(one.matched != SEPARATED for one in (*stored, *merges.records_of(connection, other))):
            absorb(connection, paper, other, why)
            absorbed = True
    after = _refresh_details(connection, paper)
    if absorbed or not same_text(after, before):
        if analysis is None or not same_text(after, record):
            analysis = analyse(after, catalogue, papers.disease_of(connection, paper))
        papers.save_analysis(connection, paper, analysis)


def absorb(connection: Connection, paper: int, other: int, why: str) -> None:
    """Move another paper's records into this one. `rebuild` must follow."""
    merges.forget_names(connection, other)
    for stored in merges.records_of(connection, other):
        matched = why if stored.matched in ("", SEPARATED) else stored.matched
        _attach(connection, paper, unpack(stored.packed.content), StoredRecord(stored.packed, matched))
    merges.move_relations(connection, other, paper)
    if papers.retraction_mark(connection, other):
        papers.mark_retracted(connection, paper, True)
    papers.delete_paper(connection, other)


def separate(
    connection: Connection, paper: int, leaving: Sequence[StoredRecord], catalogue: Catalogue
) -> int:
    """Make a paper of some of this one's records. Each decision stays with the text that it was made on."""
    records = [unpack(one.packed.content) for one in leaving]
    new = papers.create_paper(connection, records[0], leaving[0].packed, papers.disease_of(connection, paper))
    for stored in leaving:
        merges.attach_record(connection, new, StoredRecord(stored.packed, SEPARATED))
    merges.forget_names(connection, paper)
    for each in (paper, new):
        for stored in merges.records_of(connection, each):
            _attach(connection, each, unpack(stored.packed.content), stored)
    for each in (paper, new):
        rebuild(connection, each, catalogue)
    return new


def rebuild(connection: Connection, paper: int, catalogue: Catalogue) -> None:
    whole = _refresh_details(connection, paper)
    papers.save_analysis(connection, paper, analyse(whole, catalogue, papers.disease_of(connection, paper)))


def names_of_text(connection: Connection, paper: int) -> list[str]:
    """A paper's identifiers, led by those of the record whose text it shows, the most specific first."""
    stored = merges.records_of(connection, paper)
    records = [unpack(one.packed.content) for one in stored]
    shown = records.index(richest(records))
    own = [record_name(stored[shown].packed), *reversed(identifiers(records[shown]))]
    return list(dict.fromkeys([*own, *merges.identifiers_of(connection, paper)]))


def _attach(connection: Connection, paper: int, record: Paper, stored: StoredRecord) -> None:
    merges.attach_record(connection, paper, stored)
    title = plain_words(record.title)
    merges.name_paper(
        connection, paper, [*identifiers(record), record_name(stored.packed)], title, title_keys(title)
    )
    merges.relate(connection, paper, record.related)


def _whole(connection: Connection, paper: int) -> Paper:
    return combine([unpack(one.packed.content) for one in merges.records_of(connection, paper)])


def _refresh_details(connection: Connection, paper: int) -> Paper:
    whole = _whole(connection, paper)
    papers.update_paper(connection, paper, whole)
    return whole
