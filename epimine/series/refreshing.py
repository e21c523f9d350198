"""Get a series' files again from their saved addresses. Whatever goes wrong, the old data stay."""

from contextlib import closing
from dataclasses import dataclass, replace
from urllib.parse import parse_qsl, unquote, urlsplit

import numpy as np

from corpus.harvest.service import Clock, Service
from epimine.errors import InputError, StorageError
from epimine.library import Library
from epimine.progress import Progress, quiet
from epimine.series import stored
from epimine.series.options import File, Reading
from epimine.series.tables import Entries, read_entries
from epimine.series.wording import some_of


@dataclass(frozen=True, slots=True)
class Refreshed:
    name: str
    changed: bool
    new_days: int
    end: str
    error: str = ""

    @property
    def summary(self) -> str:
        if self.error:
            return f"not refreshed, and kept as it was to {self.end}"
        return f"new days: {self.new_days:,}, to {self.end}" if self.changed else f"unchanged, to {self.end}"


def is_address(text: str) -> bool:
    return "://" in text


def check_address(url: str) -> None:
    try:
        parts = urlsplit(url)
        usable = (
            parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and url.isprintable()
        )
    except ValueError:
        usable = False
    if not usable or len(url) > 2000:
        raise InputError(f"{url[:80]!r} is not an address that starts with http:// or https://")
    if parts.username is not None:
        raise InputError("An address may not hold a name or password, since every reader can see it.")


def download(url: str, clock: Clock | None = None) -> File:
    check_address(url)
    parts = urlsplit(url)
    with closing(
        Service("the source", "", f"{parts.scheme}://{parts.netloc}", 0, clock or Clock())
    ) as service:
        content = service.ask(url, dict(parse_qsl(parts.query, keep_blank_values=True)), bytes)
    return File(unquote(parts.path.rpartition("/")[2]) or "download", content, url)


def with_addresses(files: list[File], urls: list[str]) -> list[File]:
    """Save where files that are at hand came from, in the same order, without fetching them."""
    if urls and len(urls) != len(files):
        raise InputError(
            f"Give one address for each file: there are {len(files)} files and {len(urls)} of them."
        )
    for url in urls:
        check_address(url)
    return [replace(file, url=url) for file, url in zip(files, urls, strict=False)] or files


def refresh_series(
    library: Library, progress: Progress = quiet, clock: Clock | None = None
) -> list[Refreshed]:
    """One result for each series that has a saved address."""
    entries = [entry for entry in stored.list_series(library) if entry.summary.urls]
    results = []
    for done, entry in enumerate(entries):
        progress("Refreshing series", done, len(entries))
        try:
            results.append(_refresh(library, entry.name, clock))
        except StorageError:
            raise
        except InputError as error:
            stored.note_failure(library, entry.name, str(error))
            results.append(Refreshed(entry.name, False, 0, entry.summary.end, str(error)))
        progress("Refreshing series", done + 1, len(entries))
    return results


def _refresh(library: Library, name: str, clock: Clock | None) -> Refreshed:
    entry, source = stored.source_of(library, name)
    files = [_newer(old, source.reading, clock) if old.url else old for old in source.files]
    if files == list(source.files):
        stored.note_failure(library, name, "")
        return Refreshed(name, False, 0, entry.summary.end)
    end = stored.change_series(library, entry, replace(source, files=files), entry.by).summary.end
    return Refreshed(
        name, True, int((np.datetime64(end) - np.datetime64(entry.summary.end)).astype(int)), end
    )


def _newer(old: File, reading: Reading, clock: Clock | None) -> File:
    new = replace(old, content=download(old.url, clock).content)
    if new != old:
        try:
            if old.content.endswith(b"\n") and not new.content.endswith(b"\n") and new.content[:2] != b"PK":
                read_entries(new, reading)  # A web page is better named as such.
                raise InputError("it stops in the middle of a line")
            _check_whole(read_entries(old, reading), read_entries(new, reading))
        except InputError as error:
            raise InputError(f"the new {old.name} was refused: {error}") from error
    return new


def _check_whole(old: Entries, new: Entries) -> None:
    if new.layout.publisher != old.layout.publisher:
        raise InputError(f"it is no longer laid out as {old.layout.publisher}")
    if new.day.max() < old.day.max() or new.day.min() > old.day.min() or len(new.day) < len(old.day):
        raise InputError("it is shorter than the one before")
    if lost := {(r.name, r.parent) for r in old.regions} - {(r.name, r.parent) for r in new.regions}:
        raise InputError(f"it lacks {some_of(sorted(name or parent for name, parent in lost))}")
    for quantity, report in old.reports.items():
        known = np.isfinite(new.reports[quantity].values).sum() if quantity in new.reports else 0
        if known < np.isfinite(report.values).sum():
            raise InputError(f"it has fewer values of {quantity} than the one before")
    if _is_full(old) and not _is_full(new):
        raise InputError("its last day lacks some regions, as if it was cut short")


def _is_full(entries: Entries) -> bool:
    """Whether every region has an entry on the last day, in a layout that leaves none out."""
    last = entries.region[entries.day == entries.day.max()]
    return not entries.layout.omits_zeros and len(set(last.tolist())) == len(entries.regions)
