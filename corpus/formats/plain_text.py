"""Plain text and Markdown. It is tried last, so it also says what an unreadable file seems to be."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from corpus import headings
from corpus.errors import InputError
from corpus.fields import identified, make_paper
from corpus.headings import Outline, ends_sentence
from corpus.hyphens import Hyphens
from corpus.limits import check_parts
from corpus.paper import Paper, Passage
from corpus.sources import Source

PRIORITY = 99

_SIGNATURES = {
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"II*\0", b"MM\0*"): "a picture; run text recognition (OCR) on it",
    (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"{\\rtf"): "an Office document; save it as PDF, text or CSV",
    (b"%!PS",): "PostScript; convert it to PDF",
}
_CONTROL = re.compile("[\0-\x08\x0e-\x19\x1b-\x1f\ufffd]")
_OPENINGS = {
    re.compile(r"<[?!]|<[A-Za-z][\w:.-]*(?:\s[^<>]*)?/?>"): "XML or HTML that is broken, or holds no papers",
    re.compile(r"""\{\s*["'\w}]|\[\s*(?:[\[{"\]]|[\d.]+\s*,)"""): "JSON that is broken, or holds no papers",
    re.compile(r'#!|\\documentclass|"""|/[/*]'): "source code",
    re.compile(r"\W*(?:change ?log|release notes|changes)\W*\n", re.I): "a changelog",
}
_LINE_KINDS = {
    re.compile(
        r"\s*(?:(?:def|class|function|const|var|#include) .*[:;{)>]$|import [\w.]+$|from [\w.]+ import "
        r"|[\w.\[\]$]+ ?(?:=|<-|\+=) ?\S(?!.*\.$)|[\w.]+\(.*\);?$|return\b|.*[{}];?$)"
    ): "source code or settings",
    re.compile(
        r"\W*(?:v(?:ersion )?\d+\.\d+|\d+\.\d+\.\d+|\d{4}-\d\d-\d\d)|-{2,}[A-Z]+-{2,}"
    ): "a changelog or log",
    re.compile(r"[A-Z][A-Z\d]{1,3} {0,2}- |%[A-Z\d] |@\w+\{"): "a reference export that has lost its start",
}
_DECLARATION = re.compile(
    r"from [\w.]+ import |import [\w.]+$|import .* from ['\"]|\s*def \w+\("
    r"|(?:export )?(?:async )?function \w+\(|\.PHONY:|#include [<\"]|library\(\w+\)"
)
_DELIMITERS = (re.compile(r",(?! )"), re.compile(r";(?! )"), re.compile(r"(?<=\S)\t"), re.compile(r"\|"))
_HEADER_ROW = re.compile(r'(?:"?[^\W\d][\w ()/%-]{0,30}"?(?:[,;](?! )|\t))+"?[^\W\d][\w ()/%-]{0,30}"?')
_FIELD = re.compile(r"(title|authors?|doi|date|journal|pmid|pmcid)\s*:\s*(\S.*)", re.I)
_DOI_LINE = re.compile(r"(?:https?://(?:dx\.)?doi\.org/)(10\.\S+)")
_MARKDOWN = re.compile(r"(#{1,6})\s+(.*?)[\s#]*")
_RULE = re.compile(r"[=_*-]{3,}")
_SENTENCE_END = re.compile(r"[\w)\]%][.!?](?:\s|$)|[。！？]")
_STATEMENT = re.compile(r"\w (?:was|were|is|are) [^\r\n]{0,40}\d")
_WIDEST_WRAP = 160


def recognises(source: Source) -> bool:
    return bool(source.opening.strip())


def read(source: Source) -> Iterator[Paper]:
    if kind := _other_kind(source):
        raise InputError(f"not in a known format: it looks like {kind}")
    text = source.text().replace("\0", " ").rstrip("\x1a")
    check_parts(text, "\n\r")
    yield _paper([" ".join(line.split()) for line in text.splitlines()])


def _other_kind(source: Source) -> str:
    """What the file is, if it is not prose."""
    for signatures, kind in _SIGNATURES.items():
        if source.head.startswith(signatures):
            return kind
    opening = source.opening.strip()
    if len(_CONTROL.findall(opening)) > max(1, len(opening) / 100):
        return "binary data"
    for pattern, kind in _OPENINGS.items():
        if pattern.match(opening.replace("\r", "\n")):
            return kind
    lines = [line[:2000].rstrip() for line in opening.splitlines() if line.strip()]
    if sum(bool(_DECLARATION.match(line)) for line in lines) > len(lines) / 50:
        return "source code"
    if _is_table(lines):
        return "a table with no title or abstract column; name one so, or map the columns"
    for pattern, kind in _LINE_KINDS.items():
        if sum(bool(pattern.match(line[:200])) for line in lines) >= max(2, len(lines) / 6):
            return kind
    # A pasted finding is mostly figures, and may have no stop.
    wordy = sum(map(str.isalpha, opening)) > 0.4 * len("".join(opening.split()))
    if _STATEMENT.search(opening[:1000]) or (
        wordy and len(opening.split()) > 4 and _SENTENCE_END.search(opening)
    ):
        return ""
    return "a list or data, with no sentences"


def _is_table(lines: Sequence[str]) -> bool:
    if len(lines) > 1 and _HEADER_ROW.fullmatch(lines[0]):
        return True
    # The commas in 1,000 and in [1,2] part no cells.
    plain = [re.sub(r"(?<=\d),(?=\d{3}\b)|\[[\d,–-]+\]", "", line) for line in lines]
    for delimiter in _DELIMITERS:
        counts = Counter(len(delimiter.findall(line)) for line in plain)
        if len(lines) - counts[0] >= max(2, 0.7 * len(lines)):
            return True
    return False


def _paper(lines: Sequence[str]) -> Paper:
    fields: dict[str, str] = {}
    abstract: list[str] = []
    labels: list[str] = []
    body: list[Passage] = []
    outline, part = Outline(), "text"
    for index, text in enumerate(_paragraphs(lines)):
        marked = _MARKDOWN.fullmatch(text) if len(text) < 400 else None
        name = marked[2] if marked else text
        front = not (body or outline.section)
        if front and (field := _FIELD.fullmatch(text)):
            fields.setdefault(field[1].lower(), field[2])
        elif front and (doi := _DOI_LINE.fullmatch(text)):
            fields.setdefault("doi", doi[1])
        elif front and not abstract and headings.is_abstract(name):
            part = "abstract"
        elif front and not abstract and (label := headings.INLINE_ABSTRACT.match(text)):
            abstract.append(text[label.end() :])
        elif part == "abstract" and (labels or not abstract) and headings.continues_abstract(name, labels):
            labels.append(name)
            abstract.append(name.rstrip(":.") + ":")
        elif not index and len(name) <= 300 and not name.endswith(".") and not _is_body(name):
            fields["title"] = name
        elif marked or headings.is_standard(text) or (_is_heading(text) and part != "references"):
            part = "references" if headings.is_references(name) else "text"
            outline.enter(name, len(marked[1]) if marked else 0)
        elif part == "abstract":
            abstract.append(text)
        elif part == "text":
            body.append(Passage(outline.section, text))
    fields["abstract"] = "\n".join(abstract).replace(":\n", ": ")
    return identified(make_paper(fields, body=body))


def _is_body(text: str) -> bool:
    return headings.is_standard(text) or bool(_STATEMENT.search(text) or re.search(r"[a-z]{3}\. [A-Z]", text))


def _is_heading(text: str) -> bool:
    """A short line with no stop. One with a number in it may be a finding, and stays text."""
    name = text.partition(" ")[2] if headings.numbered_depth(text) else text
    return len(name) < 70 and name[:1].isupper() and not re.search(r"[.,;!?]|(?<![\w-])\d", name)


def _paragraphs(lines: Sequence[str]) -> Iterator[str]:
    """Wrapped lines are joined. Where lines are not wrapped, each is a paragraph."""
    lengths = sorted(len(line) for line in lines if line)
    width = lengths[len(lengths) * 9 // 10] if lengths else 0
    hyphens = Hyphens(lines)
    held: list[str] = []
    for line in lines:
        text = "" if _RULE.fullmatch(line) else line
        if held and not (text and _wraps(held[-1], text, width)):
            yield hyphens.join(held)
            held = []
        if text:
            held.append(text)
    if held:
        yield hyphens.join(held)


def _wraps(line: str, following: str, width: int) -> bool:
    if any(headings.is_standard(one) or one.startswith("#") for one in (line, following)):
        return False
    if _FIELD.match(following) or _DOI_LINE.match(following) or headings.INLINE_ABSTRACT.match(following):
        return False
    if following[0].islower() and not ends_sentence(line):
        return True
    return width <= _WIDEST_WRAP and len(line) + len(following.partition(" ")[0]) >= 0.85 * width
