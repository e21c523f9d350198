"""Bytes to text, for every reader: byte-order marks, UTF-16 and Windows code pages."""

import codecs
import io
import re
from collections.abc import Iterator
from typing import IO

from corpus.errors import InputError
from corpus.limits import LARGEST_DOCUMENT, LONGEST_RECORD, MIB, TOO_LONG

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""<(?:\?xml[^>]*encoding|meta[^>]*charset)\s*=\s*["']?([\w-]+)""", re.I)
_HIGH_BYTES = re.compile(rb"[\x80-\xff]+")
# A range's dash, an apostrophe, or an accent inside a word, as Excel for Mac and as Windows write them.
_MAC = re.compile(rb"\d[\xd0\xd1]\d|[a-z]\xd5s\b|[A-Za-z][\x87-\x89\x8d-\x8f\x9f][a-z]")
_WINDOWS = re.compile(rb"\d[\x96\x97]\d|[a-z]\x92s\b|[A-Za-z][\xe0-\xff][a-z]")
_GARBLED = re.compile(r"([\xa1-\xffŒœŠšŸƒ\ufffd])(?!\1)[\xa1-\xffŒœŠšŸƒ\ufffd]{3}|\dÐ\d")
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]
GUESSED = [*_OTHER_SCRIPTS, "mac_roman"]
"""Code pages that nothing in a file marks, and that are told apart only by a guess."""


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """Stray bytes in UTF-8 are nearly always Windows-1252, pasted in or saved by a spreadsheet."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("epimine-western", _as_western)


def detect_encoding(head: bytes) -> str:
    """The encoding of a file that starts with these bytes."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:400:2].count(0), head[1:400:2].count(0)
    if max(even, odd) > min(len(head), 400) / 4 and min(even, odd) * 10 < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    if head.isascii():
        return _declared(head) or "utf-8"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return _declared(head) or _code_page(head[:MIB])
    return "utf-8"


def decode(data: bytes, encoding: str = "") -> str:
    """The text of a whole file, or of its opening."""
    encoding = encoding or detect_encoding(data)
    return data.decode(encoding, _errors(encoding)).lstrip("\ufeff")


def read_text(stream: IO[bytes], encoding: str) -> str:
    """The text of a file that holds one document."""
    return decode(read_bytes(stream, LONGEST_RECORD), encoding)


def read_bytes(stream: IO[bytes], limit: int = LARGEST_DOCUMENT) -> bytes:
    """The bytes of a file that holds one document."""
    chunks: list[bytes] = []
    size = 0
    while chunk := stream.read(2**20):
        chunks.append(chunk)
        size += len(chunk)
        if size > limit:
            raise InputError(f"the file is longer than the limit of {limit // MIB} MiB for one document")
    return b"".join(chunks)


def read_chunks(stream: IO[bytes], encoding: str) -> Iterator[str]:
    """The text of a file of any size, in pieces that may end anywhere."""
    with io.TextIOWrapper(stream, encoding, _errors(encoding), newline="") as text:
        while chunk := text.read(2**16):
            yield chunk


def read_lines(stream: IO[bytes], encoding: str) -> Iterator[str]:
    """The lines of a file with their endings, whichever system wrote them."""
    with io.TextIOWrapper(stream, encoding, _errors(encoding), newline="") as text:
        while line := text.readline(LONGEST_RECORD):
            if len(line) == LONGEST_RECORD:
                raise InputError(TOO_LONG)
            # Files joined end to end carry a mark at each seam, and DOS tools end a file with Ctrl-Z.
            yield line.lstrip("\ufeff").rstrip("\x1a")


def _errors(encoding: str) -> str:
    return "epimine-western" if encoding.startswith("utf-8") else "replace"


def _declared(head: bytes) -> str:
    found = _DECLARED.search(head, 0, 1024) if head[:64].lstrip().startswith(b"<") else None
    if not found:
        return ""
    try:
        encoding = codecs.lookup(found[1].decode()).name
        readable = b"<a>".decode(encoding, "replace") == "<a>"
    except (LookupError, UnicodeError):
        return ""
    # Files labelled Latin-1 or ASCII use the Windows dashes all the same; the UTF-8 fallback reads them.
    return encoding if readable and encoding not in ("utf-8", "ascii", "iso8859-1") else ""


def _code_page(head: bytes) -> str:
    """Western text has lone accents; other scripts come as whole words of high bytes."""
    sample = b"\n".join(line for line in head.splitlines() if not line.isascii())[:65536]
    runs = _HIGH_BYTES.findall(sample)
    stray = [run for run in runs if "\ufffd" in run.decode("utf-8", "replace")]
    if 2 * sum(len(run) for run in stray if len(run) > 3 and len(set(run)) > 1) > sum(map(len, runs)):
        from charset_normalizer import from_bytes

        if best := from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best():
            return best.encoding
    elif 2 * len(stray) > len(runs) and len(_MAC.findall(sample)) > 3 * len(_WINDOWS.findall(sample)):
        return "mac_roman"
    return "utf-8"


def looks_garbled(text: str) -> bool:
    """As another script does when it is read as Windows-1252."""
    return not text.isascii() and bool(_GARBLED.search(text))
