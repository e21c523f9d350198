"""Records written as tagged lines, the layout of RIS, MEDLINE, EndNote and Web of Science."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from corpus.citations import noted
from corpus.errors import InputError
from corpus.limits import LONGEST_RECORD, MOST_PARTS, TOO_LONG, TOO_MANY_PARTS
from corpus.paper import Paper, Rejection
from corpus.sources import Source

Tags = dict[str, list[str]]
"""The values of each tag, in order. A value that ran over several lines keeps its line breaks."""

_LINES_ABOVE = 30


@dataclass(frozen=True, slots=True)
class Layout:
    line: re.Pattern[str]
    """Matches the tag at the start of a line, as its first group. Any other line continues a value."""
    starts: Callable[[str, Tags, bool], bool]
    """Whether a tag starts another record, given the tags so far and whether a blank line came before."""
    end: str = ""
    """The tag that closes a record, if there is one."""
    outside: frozenset[str] = frozenset()
    """Tags of the file, and not of a record."""


def opens_with(source: Source, first: re.Pattern[str]) -> bool:
    """Whether a record starts near the top. Databases print a few lines of their own above it."""
    lines = [line for line in source.opening.splitlines() if line.strip()]
    return any(map(first.match, lines[:_LINES_ABOVE]))


def first(tags: Tags, *names: str) -> str:
    return next((value for name in names for value in tags.get(name, ()) if value), "")


def every(tags: Tags, *names: str) -> list[str]:
    return [value for name in names for value in tags.get(name, ()) if value]


def tagged_papers(
    source: Source, layout: Layout, paper: Callable[[Tags], Paper]
) -> Iterator[Paper | Rejection]:
    for line, tags, closed in _records(source.lines(), layout):
        try:
            found = paper(tags)
        except InputError as error:
            yield Rejection(source.name, f"line {line}", str(error))
            continue
        if layout.end and not closed:
            found = noted(found, f"the record at line {line} has no {layout.end} line and may be cut short")
        yield found


def _records(lines: Iterator[str], layout: Layout) -> Iterator[tuple[int, Tags, bool]]:
    tags: Tags = {}
    values: list[str] = []
    more: list[str] = []
    start = size = 0
    blank = False
    for number, line in enumerate(lines, 1):
        text = line.strip()
        if not text:
            blank = True
            continue
        found = layout.line.match(line)
        if found:
            tag = found[1]
            if more:
                values[-1] = "\n".join([values[-1], *more]).strip()
                more = []
            if tags and (tag == layout.end or layout.starts(tag, tags, blank)):
                yield start, tags, tag == layout.end
                tags = {}
            if tag != layout.end and tag not in layout.outside:
                if not tags:
                    start, size = number, 0
                values = tags.setdefault(tag, [])
                values.append(line[found.end() :].strip())
        elif tags:
            more.append(text)
        blank = False
        size += len(line)
        if tags and (size > LONGEST_RECORD or number - start > MOST_PARTS):
            raise InputError(f"line {start}: {TOO_LONG if size > LONGEST_RECORD else TOO_MANY_PARTS}")
    if tags:
        values[-1] = "\n".join([values[-1], *more]).strip()
        yield start, tags, False
