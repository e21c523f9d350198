"""Join CORD-19's rows of metadata to its parses, in whatever order they arrive.

Texts that must wait lie in an anonymous temporary file; only their keys and offsets stay in memory.
"""

import pickle
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import IO, Any

from corpus.errors import InputError
from corpus.fields import identified, make_paper, split_list
from corpus.paper import Paper, Rejection
from corpus.parses import Parse, best_parse, normal_key, title_words

_COLUMNS = frozenset({"cord_uid", "sha", "pdf_json_files", "pmc_json_files"})
_WORDS_IN_A_DISTINCT_TITLE = 5


@dataclass(frozen=True, slots=True)
class Row:
    """One row of metadata.csv."""

    paper: Paper
    keys: tuple[str, ...]
    """The parses that would belong to it."""
    promised: tuple[str, ...]
    """Those that the row says exist."""
    file: str
    position: str


def is_metadata(columns: Collection[str]) -> bool:
    return not _COLUMNS.isdisjoint(columns)


def make_row(record: Mapping[str, str], file: str, position: str) -> Row:
    paper = make_paper(record)
    shas = split_list(record.get("sha", "")) if paper.sha else []
    pmcids = [paper.pmcid] if paper.pmcid else []
    paths = split_list(f"{record.get('pdf_json_files', '')};{record.get('pmc_json_files', '')}")
    promised = [
        normal_key(re.sub(r".*[/\\]|(?:\.xml)?\.json$", "", path)) for path in paths if ".json" in path
    ]
    for column, keys in (("has_full_text", shas), ("has_pdf_parse", shas), ("has_pmc_xml_parse", pmcids)):
        if record.get(column, "").strip().lower() == "true":
            promised += keys
    return Row(paper, tuple(dict.fromkeys(promised + shas + pmcids)), tuple(promised), file, position)


@dataclass(slots=True)
class _Group:
    """The rows of one paper, as offsets into the spool, and the keys of its parses."""

    uid: str
    rows: list[int] = field(default_factory=list)
    keys: tuple[str, ...] = ()


class Release:
    """Takes rows and parses, and gives each paper back as soon as nothing more can belong to it."""

    def __init__(self, spool: IO[bytes]) -> None:
        self._spool = spool
        self._groups: dict[str, _Group] = {}
        self._wanted: dict[str, tuple[_Group, ...]] = {}
        self._parses: dict[str, list[int]] = {}
        self._corrupt: set[str] = set()
        self._files_with_parses: set[str] = set()
        self._anonymous = 0

    @property
    def waiting(self) -> int:
        """How many papers and parses are held back."""
        return len(self._groups) + len(self._parses)

    def add_row(self, row: Row) -> None:
        self._anonymous += 1
        uid = row.paper.cord_uid or f"\0{self._anonymous}"
        group = self._groups.setdefault(uid, _Group(uid))
        group.rows.append(self._store(row))
        for key in row.keys:
            if key not in group.keys:
                group.keys += (key,)
                self._wanted[key] = (*self._wanted.get(key, ()), group)

    def add_parse(self, parse: Parse) -> Iterator[Paper | Rejection]:
        key = parse.paper.id
        if not key:
            yield _checked(parse.paper, parse)
            return
        for group in self._wanted.get(key, ()):
            if all(other == key or other in self._parses for other in group.keys):
                yield from self._close(group, parse)
                if key not in self._wanted:
                    return
        self._parses.setdefault(key, []).append(self._store(parse))

    def add_corrupt(self, key: str) -> None:
        """Note a parse that has been rejected, so that its row does not report it again as absent."""
        self._corrupt.add(key)

    def finish(self) -> Iterator[Paper | Rejection]:
        """Everything still held back, once no more files will come."""
        for has_parse in (True, False):
            for group in list(self._groups.values()):
                if not has_parse or any(key in self._parses or key in self._corrupt for key in group.keys):
                    yield from self._close(group)
        yield from self._loose()

    def _close(self, group: _Group, latest: Parse | None = None) -> Iterator[Paper | Rejection]:
        rows: list[Row] = [self._load(offset) for offset in group.rows]
        parses: list[Paper] = []
        for key in group.keys:
            if latest and key == latest.paper.id:
                parses.append(latest.paper)
            else:
                parses += [self._load(offset).paper for offset in self._parses.get(key, ())]
            self._wanted[key] = tuple(other for other in self._wanted[key] if other is not group)
            if not self._wanted[key]:
                del self._wanted[key]
                self._parses.pop(key, None)
        del self._groups[group.uid]
        paper = _merge_rows([row.paper for row in rows])
        corrupt = not self._corrupt.isdisjoint(group.keys)
        if parses or corrupt:
            self._files_with_parses.update(row.file for row in rows)
        result = _checked(_with_text(paper, parses) if parses else paper, rows[0])
        if isinstance(result, Rejection):
            yield from (replace(result, file=row.file, position=row.position) for row in rows)
            return
        yield result
        # With no parse for any of its rows, a metadata file was given alone, for its abstracts.
        promising = next((row for row in rows if row.promised and row.file in self._files_with_parses), None)
        if promising and not parses and not corrupt:
            cause = f"the full text {promising.promised[0]} is absent; the title and abstract were kept"
            yield Rejection(promising.file, promising.position, cause)

    def _loose(self) -> Iterator[Paper | Rejection]:
        """Parses that no row names. Only a title can tie a PMC parse to the PDF parse of the same paper."""
        titles = {key: self._title(key) for key in self._parses if key.startswith("PMC")}
        by_title = {title: key for key, title in titles.items() if title}
        for key in sorted(self._parses, key=lambda key: key in titles):
            if key not in self._parses:
                continue
            twin = by_title.pop(self._title(key), "") if by_title and key not in titles else ""
            parses = [self._load(offset) for held in (twin, key) for offset in self._parses.pop(held, ())]
            papers = [parse.paper for parse in parses]
            best = best_parse(papers, "")
            yield _checked(replace(_with_text(best, papers), records=len(parses)), parses[0])

    def _title(self, key: str) -> str:
        words = title_words(self._load(self._parses[key][0]).paper.title)
        return " ".join(words) if len(words) >= _WORDS_IN_A_DISTINCT_TITLE else ""

    def _store(self, record: Row | Parse) -> int:
        offset = self._spool.seek(0, 2)
        pickle.dump(record, self._spool, pickle.HIGHEST_PROTOCOL)
        return offset

    def _load(self, offset: int) -> Any:
        self._spool.seek(offset)
        return pickle.load(self._spool)


def _checked(paper: Paper, origin: Row | Parse) -> Paper | Rejection:
    try:
        return identified(paper if paper.id else replace(paper, id=paper.sha))
    except InputError as error:
        return Rejection(origin.file, origin.position, str(error))


def _merge_rows(rows: Sequence[Paper]) -> Paper:
    if len(rows) == 1:
        return rows[0]
    firsts: dict[str, Any] = {
        name: next(filter(None, (getattr(row, name) for row in rows)), "")
        for name in ("journal", "url", "doi", "pmid", "pmcid", "sha")
    }
    # CORD-19 writes 31 December for a day that it does not know. Of equally precise dates, take the first.
    dates = sorted(row.date for row in rows)
    return replace(
        rows[0],
        title=max((row.title for row in rows), key=len),
        abstract=max((row.abstract for row in rows), key=len),
        authors=max((row.authors for row in rows), key=len),
        date=max(dates, key=lambda date: 5 if date.endswith("-12-31") else len(date)),
        retracted=any(row.retracted for row in rows),
        related=tuple(dict.fromkeys(version for row in rows for version in row.related)),
        types=tuple(dict.fromkeys(kind for row in rows for kind in row.types)),
        records=len(rows),
        notes=tuple(note for row in rows for note in row.notes),
        **firsts,
    )


def _with_text(paper: Paper, parses: Sequence[Paper]) -> Paper:
    best = best_parse(parses, paper.title)
    ranked = [best, *parses]
    return replace(
        paper,
        title=paper.title or best.title,
        abstract=paper.abstract or next((parse.abstract for parse in ranked if parse.abstract), ""),
        authors=paper.authors or best.authors,
        body=best.body,
        # Only PDF parses have the cells of tables.
        tables=next((parse.tables for parse in ranked if parse.tables), ()),
        sha=best.sha or paper.sha or next((parse.sha for parse in parses if parse.sha), ""),
        pmcid=paper.pmcid or next((parse.pmcid for parse in parses if parse.pmcid), ""),
    )
