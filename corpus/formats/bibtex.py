"""BibTeX and BibLaTeX, with the unescaped quotes and repeated or empty keys that exporters write."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress

from corpus.citations import cited_paper
from corpus.dates import join_date
from corpus.errors import InputError
from corpus.latex import plain_text
from corpus.limits import LONGEST_RECORD, MOST_PARTS, TOO_LONG, TOO_MANY_PARTS, check_parts
from corpus.paper import Paper, Rejection
from corpus.sources import Source

PRIORITY = 36

_ENTRY = re.compile(r"@([A-Za-z]{1,30})\s*([{(])")
_LINE_START = re.compile(r"\s*(?:\}\s*)?(?=@[A-Za-z]{1,30}\s*[{(])")
_OPENING = re.compile(r"(?m)^[ \t]*@[A-Za-z]{1,30}\s*[{(](?:[^\n=,]{0,200},)?\s*[\w-]+\s*=")
_NAME = r"[A-Za-z][\w:.+ -]{0,40}?"
_KEY = re.compile(r"[^=\n]{0,300},|[^=,\n]{0,300}(?=[})]\s*\Z)")
_FIELD = re.compile(rf"(?:[\s,]|%[^\n]*\n)*+({_NAME})\s*=\s*")
_END = re.compile(r"(?:[\s,]|%[^\n]*\n)*+[})]")
_FIELD_LINE = re.compile(r'\n[ \t]*[\w-]+ *= *["{]')
_LINE_END = re.compile(r'\}(?=,[ \t]*\n[ \t]*[\w-]+ *= *["{]|,?[ \t]*\n\}\s*\Z)')
_BARE = re.compile(r"[^,#{}()\n]*")
_JOIN = re.compile(r"\s*#\s*")
_BRACE = re.compile(r"\\.|[{}]", re.S)
# A quote closes a value only where a field or the entry's end follows.
_CLOSING_QUOTE = re.compile(
    r"""(?<!\\)"(?=\s*+(?:\#|,?\s*+[})]\s*+(?:\Z|[@%])|,?\s*+\n\s*+[})]|,\s*+%"""
    r"""|(?:,|(?<=\s))\s*+[\w:.+-]+\s*=\s*(?:["{]|\w+\s*[,#})\n])))"""
)
_LONGEST_STRING = 10_000
_KINDS = {
    "article": "journal article",
    "inproceedings": "conference paper",
    "conference": "conference paper",
    "incollection": "book section",
    "inbook": "book section",
    "book": "book",
    "techreport": "report",
    "phdthesis": "thesis",
    "mastersthesis": "thesis",
}


def recognises(source: Source) -> bool:
    found = _OPENING.search(source.opening.replace("\r", "\n"))
    if not found:
        return False
    # A paper or a README may show how to cite it, after its prose.
    above = [line for line in source.opening[: found.start()].splitlines() if line.strip()]
    prose = [line for line in above if not line.lstrip().startswith(("%", "@"))]
    return sum(map(len, prose)) < 500 or source.name.lower().endswith(".bib")


def read(source: Source) -> Iterator[Paper | Rejection]:
    strings: dict[str, str] = {}
    for line, block in _blocks(source.lines()):
        done = 0
        while entry := _ENTRY.search(block, done):
            kind = entry[1].lower()
            try:
                if kind in ("comment", "preamble"):
                    done = _braced(block, entry.end() - 1)[1] if entry[2] == "{" else len(block)
                    continue
                done = len(block)  # If the entry is broken, so is what shares its block.
                fields, done = _fields(block, entry.end(), strings)
                if kind != "string":
                    yield _paper(kind, fields)
                elif len(strings) < MOST_PARTS:
                    strings |= fields
            except InputError as error:
                if kind in ("comment", "preamble"):
                    break
                yield Rejection(source.name, f"line {line}", str(error))


def _blocks(lines: Iterator[str]) -> Iterator[tuple[int, str]]:
    """The text from each line that starts an entry, so that an unclosed brace costs one entry."""
    held: list[str] = []
    start = size = 0
    for number, line in enumerate(lines, 1):
        if found := _LINE_START.match(line):
            if held:
                yield start, "".join([*held, found[0]])
            held, start, size, line = [], number, 0, line[found.end() :]
        # Between entries, a line that starts with % is an entry commented out.
        if start and not re.match(r"\s*%+\s*@", line):
            held.append(line.rstrip("\r\n") + "\n")
            size += len(line)
            if size > LONGEST_RECORD or len(held) > MOST_PARTS:
                raise InputError(f"line {start}: {TOO_LONG if size > LONGEST_RECORD else TOO_MANY_PARTS}")
    if held:
        yield start, "".join(held)


def _fields(text: str, at: int, strings: Mapping[str, str]) -> tuple[dict[str, str], int]:
    """An entry's fields, and where it ends."""
    if key := _KEY.match(text, at):
        at = key.end()
    fields: dict[str, str] = {}
    name = "key"
    size = 0
    while field := _FIELD.match(text, at):
        name, at = field[1].lower(), field.end()
        parts = []
        while True:
            part, at = _value(text, at, name, strings)
            parts.append(part)
            size += len(part) + 32
            if size > LONGEST_RECORD:  # Strings made of strings grow as XML entities do.
                raise InputError(TOO_LONG)
            if not (join := _JOIN.match(text, at)):
                break
            at = join.end()
        fields[name] = fields.get(name) or "".join(parts)
    if end := _end(text, at):
        return fields, end.end()
    raise InputError(f"the entry breaks off after its {name}; check its braces and quotes")


def _value(text: str, at: int, name: str, strings: Mapping[str, str]) -> tuple[str, int]:
    if text.startswith("{", at):
        return _braced_value(text, at, name)
    if text.startswith('"', at):
        if close := _CLOSING_QUOTE.search(text, at + 1):
            value = text[at + 1 : close.start()]
            if not _FIELD_LINE.search(value):
                return value, close.end()
        raise InputError(f"the quotation mark that opens its {name} is not closed")
    bare = _BARE.match(text, at)
    word = bare[0].strip() if bare else ""
    if len(strings.get(word.lower(), "")) > _LONGEST_STRING:
        raise InputError(f"the @string {word!r} is longer than the limit of {_LONGEST_STRING:,} characters")
    return strings.get(word.lower(), word), bare.end() if bare else at


def _end(text: str, at: int) -> re.Match[str] | None:
    """The entry's closing brace. One with fields still below it is a stray."""
    end = _END.match(text, at)
    if not end:
        return None
    following = _ENTRY.search(text, end.end())
    return None if _FIELD_LINE.search(text, end.end(), following.start() if following else len(text)) else end


def _braced_value(text: str, at: int, name: str) -> tuple[str, int]:
    """Where its braces do not balance, a value ends with the line before the next field."""
    with suppress(InputError):
        value, end = _braced(text, at)
        fits = _FIELD.match(text, end) or _JOIN.match(text, end) or _end(text, end)
        if fits and not _FIELD_LINE.search(value):
            return value, end
    close = _LINE_END.search(text, at)
    if close and not _FIELD_LINE.search(text, at, close.start()):
        return text[at + 1 : close.start()], close.end()
    return _braced(text, at, name)


def _braced(text: str, at: int, name: str = "") -> tuple[str, int]:
    # BibTeX counts escaped braces too, but exporters write lone ones and mean them as text.
    for pattern in (_BRACE, re.compile("[{}]")):
        depth = 0
        for found in pattern.finditer(text, at):
            depth += (found[0] == "{") - (found[0] == "}")
            if not depth:
                return text[at + 1 : found.start()], found.end()
    raise InputError(f"the brace that opens its {name} is not closed")


def _paper(kind: str, raw: Mapping[str, str]) -> Paper:
    def value(*names: str) -> str:
        found = next((raw[name] for name in names if raw.get(name)), "")
        check_parts(found, "\\{$ ")
        return found

    def text(*names: str) -> str:
        return plain_text(value(*names))

    def verbatim(*names: str) -> str:
        return re.sub(r"[{}\\]", "", value(*names))

    archive = text("eprinttype", "archiveprefix").lower()
    journal = text("journal", "journaltitle", "booktitle")
    month = " ".join(filter(None, [text("month"), text("day")]))
    fields = {
        "title": ": ".join(filter(None, [text("title"), text("subtitle")])),
        "abstract": text("abstract"),
        "date": text("date") or join_date(text("year"), month),
        "journal": journal or ("arXiv" if archive == "arxiv" else ""),
        "doi": verbatim("doi"),
        "pmid": text("pmid", "pubmed_id", "pubmed-id") or (text("eprint") if archive == "pubmed" else ""),
        "pmcid": text("pmcid", "pmc"),
        "types": f"{_KINDS.get(kind, '')};{text('type', 'document_type')}",
    }
    notes = "\n".join(verbatim(name) for name in ("note", "annote"))
    return cited_paper(fields, authors=_authors(value("author")), links=verbatim("url").split(), notes=notes)


def _authors(text: str) -> list[str]:
    """Split at "and", except within the braces around a group's name."""
    names = []
    depth = start = 0
    for found in re.finditer(r"[{}]|(?<=\s)(?:and|AND)(?=\s)", text):
        depth += (found[0] == "{") - (found[0] == "}")
        if len(found[0]) > 1 and depth <= 0:
            names.append(text[start : found.start()])
            start = found.end()
    return [name for name in map(plain_text, [*names, text[start:]]) if name != "others"]
