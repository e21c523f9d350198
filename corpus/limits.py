"""How much a file may ask of the machine. Each limit is checked before the memory or time is spent."""

from typing import IO

from corpus.errors import InputError

MIB = 2**20
GIB = 2**30

LARGEST_FILE = 128 * GIB
LARGEST_UNPACKED = 1024 * GIB
"""Of one archive, summed over its layers."""
HIGHEST_RATIO = 200
"""Of unpacked to packed size. Papers pack 3 to 15 times over."""
DEEPEST = 6
"""Layers of packing."""
LARGEST_DOCUMENT = 256 * MIB
"""Bytes in a file that has to be held whole, such as a PDF or a workbook."""
LONGEST_RECORD = 64 * MIB
"""Characters in one line, record or text document."""
MOST_PARTS = 2_000_000
"""Lines, cells, tags or values in one record: parsed, each costs far more than its characters."""
_LINES_PER_BYTE = 10

_ADVICE = "so the rest is unread; if you trust it, unpack it first"
TOO_LONG = f"a record is longer than the limit of {LONGEST_RECORD // MIB} MiB"
TOO_MANY_PARTS = f"a record has more than the limit of {MOST_PARTS:,} lines, cells, tags or values"
TOO_DENSE = f"unpacks to more than the limit of {HIGHEST_RATIO} times its size"


class UnpackingError(Exception):
    """Ends a whole archive. It is no InputError, which a reader would take for one bad record."""


def check_parts(text: str, marks: str) -> None:
    """Raises InputError if the characters that start a tag or a value are too many to parse."""
    if len(text) > MOST_PARTS and sum(map(text.count, marks)) > MOST_PARTS:
        raise InputError(TOO_MANY_PARTS)


class Allowance:
    """What one file on disk has unpacked to, against how much of it has been read."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file if file.seekable() else None
        self._packed = self._unpacked = self._lines = 0
        self._cause = ""

    def earn(self, chunk: bytes) -> None:
        self._packed += len(chunk)

    def spend(self, chunk: bytes) -> None:
        if self._file:  # A zip is read by seeking, not as a stream.
            self._packed = max(self._packed, self._file.tell())
        self._unpacked += len(chunk)
        self._lines += chunk.count(b"\n") or chunk.count(b"\r")
        # A small file may pack as well as it likes: it costs little.
        if self._unpacked > max(LONGEST_RECORD, HIGHEST_RATIO * self._packed):
            self._cause = f"{TOO_DENSE}, {_ADVICE}"
        elif self._lines > max(MOST_PARTS, _LINES_PER_BYTE * self._packed):
            self._cause = f"unpacks to more than the limit of {_LINES_PER_BYTE} lines a byte, {_ADVICE}"
        elif self._unpacked > LARGEST_UNPACKED:
            self._cause = f"unpacks to more than the limit of {LARGEST_UNPACKED // GIB} GiB; split it"
        self.check()

    def check(self) -> None:
        if self._cause:
            raise UnpackingError(self._cause)
