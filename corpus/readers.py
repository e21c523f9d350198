"""Read papers from files, folders and archives, whatever their names."""

import re
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from corpus.columns import checked_mapping
from corpus.decoding import GUESSED, looks_garbled
from corpus.errors import InputError
from corpus.formats import Format, Record, formats, jsonl
from corpus.limits import UnpackingError
from corpus.paper import Paper, Rejection
from corpus.parses import Parse, parse_key
from corpus.release import Release, Row
from corpus.sources import DAMAGE, Source, Walk, damaged, printable

_UNKNOWN = (
    "not in a known format (RIS, MEDLINE, BibTeX, EndNote, Web of Science, CSV, XLSX, JSON Lines, CORD-19, "
    "PubMed XML, JATS, TEI, BioC, HTML, PDF or plain text)"
)
_MOST_REJECTIONS_IN_A_ROW = 100_000
_PARSE = re.compile(r'\s*\{\s*"paper_id"')


def read_papers(
    paths: Sequence[Path],
    progress: Callable[[int, int], None] | None = None,
    *,
    columns: Mapping[str, str] | None = None,
) -> Iterator[Paper | Rejection]:
    """Every paper under the paths, and a Rejection for each record that could not be read.

    `progress` is given the bytes done and their total. `columns` gives a spreadsheet's own header for
    each of our fields, as in `{"title": "Name"}`. Raises InputError at once for a path that is missing or
    empty, and at the end if nothing was in a known format.
    """
    mapping = checked_mapping(columns or {})
    return _read_all(
        [_checked_walk(Path(path), mapping) for path in paths], progress or (lambda done, total: None)
    )


def _checked_walk(path: Path, columns: Mapping[str, str]) -> Walk:
    name = printable(str(path))
    try:
        path.stat()
    except OSError as error:
        raise InputError(f"{name}: {(error.strerror or 'cannot be read').lower()}") from error
    walk = Walk(path, columns)
    if not walk.total and path.is_file():
        raise InputError(f"{name}: the file is empty")
    if not walk.total and path.is_dir():
        raise InputError(f"{name}: the folder is empty, or holds no paper files")
    return walk


def _read_all(walks: Sequence[Walk], progress: Callable[[int, int], None]) -> Iterator[Paper | Rejection]:
    total = sum(walk.total for walk in walks)
    # Bytes count as done when their papers come out, so those of a parse that waits are held back.
    seen = held = 0
    progress(0, total)
    with tempfile.TemporaryFile() as spool:
        release = Release(spool)
        for record, done in _records(walks):
            waiting = release.waiting
            yield from _joined(record, release)
            step = max(0, min(done, total) - seen)
            seen += step
            if release.waiting > waiting:
                held += step
            elif step:
                progress(seen - held, total)
        waiting = max(release.waiting, 1)
        for paper in release.finish():
            yield paper
            progress(seen - held * release.waiting // waiting, total)
    progress(total, total)


def _joined(record: Record, release: Release) -> Iterator[Paper | Rejection]:
    if isinstance(record, Row):
        release.add_row(record)
    elif isinstance(record, Parse):
        yield from release.add_parse(record)
    else:
        if isinstance(record, Rejection) and (key := parse_key(record.file)):
            release.add_corrupt(key)
        yield record


def _records(walks: Sequence[Walk]) -> Iterator[tuple[Record, int]]:
    """Each record with the bytes done. Unreadable files are rejections only if something else is readable."""
    unread: list[Rejection] = []
    readable, finished = False, 0
    for walk in walks:
        for record in (record for source in walk for record in _in_source(source)):
            if not readable and isinstance(record, _Unread):
                unread.append(record.rejection)
                continue
            readable = True
            for earlier in unread:
                yield earlier, finished + walk.done
            unread.clear()
            yield record.rejection if isinstance(record, _Unread) else record, finished + walk.done
        finished += walk.total
    if not readable:
        raise InputError(_nothing_in(printable(", ".join(str(walk.path) for walk in walks[:3])), unread))


@dataclass(frozen=True, slots=True)
class _Unread:
    """A whole file that gave no record."""

    rejection: Rejection


def _in_source(source: Source | Rejection) -> Iterator[Record | _Unread]:
    if isinstance(source, Rejection):
        yield _Unread(source)
    elif reader := _format_of(source):
        for record in _read(reader, source):
            yield (
                _Unread(record)
                if isinstance(record, Rejection) and record.position == "whole file"
                else record
            )
    else:
        cause = _UNKNOWN if source.opening.strip() else "the file is empty"
        yield _Unread(Rejection(source.name, "whole file", cause))


def _format_of(source: Source) -> Format | None:
    # A release has many thousands of parses, and each would be searched for every other format first.
    if _PARSE.match(source.opening):
        return jsonl
    return next((reader for reader in formats() if reader.recognises(source)), None)


def _read(reader: Format, source: Source) -> Iterator[Record]:
    count = bad = 0
    try:
        for record in reader.read(source):
            count += 1
            yield _noting_guess(record, source.encoding)
            bad = bad + 1 if isinstance(record, Rejection) else 0
            if bad == _MOST_REJECTIONS_IN_A_ROW:
                raise InputError(f"{bad:,} rejected records in a row are the limit; the rest is unread")
    except UnpackingError:
        return  # The walk reports it, for the whole archive.
    except MemoryError:
        yield Rejection(source.name, f"after record {count}", "a record needs more memory than there is")
    except (InputError, *DAMAGE) as error:
        position = f"after record {count}" if count else "whole file"
        if isinstance(error, InputError):
            yield Rejection(source.name, position, str(error))
        else:
            yield damaged(source.name, error, position)
    except RecursionError:
        yield Rejection(source.name, "whole file", "the markup is too deeply nested")


def _noting_guess(record: Record, encoding: str) -> Record:
    if isinstance(record, Rejection):
        return record
    paper = record if isinstance(record, Paper) else record.paper
    if encoding in GUESSED:
        note = f"the file is not UTF-8 and was read as {encoding}, a guess; save it as UTF-8 if that is wrong"
    elif looks_garbled(paper.title) or looks_garbled(paper.abstract):
        note = "its title or abstract looks garbled; if it is not so in the file, save the file as UTF-8"
    else:
        return record
    noted = replace(paper, notes=(*paper.notes, note))
    return noted if isinstance(record, Paper) else replace(record, paper=noted)


def _nothing_in(name: str, unread: Sequence[Rejection]) -> str:
    if not unread:
        return f"{name}: holds no records"
    first = unread[0]
    if first.file == name:
        return f"{name}: {first.cause}"
    others = f" (and {len(unread) - 1} more)" if len(unread) > 1 else ""
    return f"{name}: no papers found; {first.file}: {first.cause}{others}"
