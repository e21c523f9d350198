"""The files inside a path: folders and archives are walked as streams, and never unpacked onto disk."""

import bz2
import copy
import gzip
import io
import lzma
import os
import re
import shutil
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, Any, Self

from corpus import decoding
from corpus.limits import DEEPEST, GIB, LARGEST_FILE, MIB, Allowance, UnpackingError
from corpus.paper import Rejection

DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile)
"""What reading a truncated, corrupt or forbidden file raises."""

Count = Callable[[bytes], None]

_HEAD = 2**18
_OPENING = 2**16
_COMPRESSIONS: tuple[tuple[bytes, Callable[[IO[bytes]], Any]], ...] = (
    (b"\x1f\x8b", gzip.open),
    (b"BZh", bz2.open),
    (b"\xfd7zXZ\x00", lzma.open),
)
# The companions of a CORD-19 release, and what operating systems leave behind.
_COMPANION = re.compile(
    r"(?:^|/)(?:\.[^/.][^/]*|__MACOSX)(?:/|$)"
    r"|(?:^|/)(?:(?:readme|changelog|licen[cs]e|metadata[._]readme)(?:\.(?:txt|md|rst|pdf|html))?"
    r"|[^/]*\.readme|json_schema\.\w+|cord[-_]?19[-_]embeddings[^/]*|covid\.data\.lic[^/]*"
    r"|thumbs\.db|desktop\.ini)$",
    re.I,
)


@dataclass(frozen=True, slots=True)
class Source:
    """One file, open for reading once. Inside an archive its name is `archive!member`."""

    name: str
    opening: str
    """The start of its text, by which a reader recognises the format."""
    encoding: str
    stream: IO[bytes]
    """Its bytes from the first. It cannot seek."""
    head: bytes = b""
    """Its first bytes, undecoded: up to 256 KiB."""
    parts: tuple[str, ...] = ()
    """The names inside an Office document, which tell a workbook from other zips."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """The user's own header for each of our fields."""

    def content(self) -> bytes:
        """All its bytes. Raises InputError past the limit for one document."""
        return decoding.read_bytes(self.stream)

    def text(self) -> str:
        return decoding.read_text(self.stream, self.encoding)

    def chunks(self) -> Iterator[str]:
        return decoding.read_chunks(self.stream, self.encoding)

    def lines(self) -> Iterator[str]:
        return decoding.read_lines(self.stream, self.encoding)


class Walk:
    """The sources under one path, and how far through its bytes on disk the reading is."""

    def __init__(self, path: Path, columns: Mapping[str, str] | None = None) -> None:
        self._columns = columns or {}
        self.path = path
        self._unlisted: list[Rejection] = []
        self._files = [(name, _size(name)) for name in self._list()]
        self.total = sum(size for _, size in self._files)
        self._finished = 0
        self._open: IO[bytes] | None = None

    @property
    def done(self) -> int:
        reading = self._open is not None and not self._open.closed and self._open.seekable()
        return self._finished + (self._open.tell() if self._open and reading else 0)

    def __iter__(self) -> Iterator[Source | Rejection]:
        yield from self._unlisted
        for name, size in self._files:
            try:
                with Path(name).open("rb") as self._open:
                    yield from self._sources(printable(name), self._open, size)
            except OSError as error:
                yield damaged(printable(name), error)
            self._finished += size

    def _sources(self, name: str, file: IO[bytes], size: int) -> Iterator[Source | Rejection]:
        if size > LARGEST_FILE:
            yield Rejection(name, "whole file", f"larger than the limit of {LARGEST_FILE // GIB} GiB")
            return
        allowance = Allowance(file)
        position = "whole file"
        try:
            for found in _unwrap(name, file, 0, allowance, allowance.earn):
                yield replace(found, columns=self._columns) if isinstance(found, Source) else found
                if isinstance(found, Source) and found.name != name:
                    position = f"from {found.name.removeprefix(name + '!')}"
                allowance.check()  # The limit may have been met inside a reader.
        except UnpackingError as error:
            yield Rejection(name, position, str(error))

    def _list(self) -> list[str]:
        if not self.path.is_dir():
            return [str(self.path)]
        names: list[str] = []
        seen: set[Path] = set()
        for folder, folders, files in os.walk(self.path, onerror=self._skip, followlinks=True):
            real = Path(folder).resolve()
            if real in seen:  # A link back into the tree.
                folders.clear()
                continue
            seen.add(real)
            folders[:] = sorted(name for name in folders if not _COMPANION.search(name))
            # Tables first: a parse whose metadata is known need not wait on disk.
            for name in sorted(files, key=lambda name: (".csv" not in name.lower(), name)):
                file = Path(folder, name)
                if not _COMPANION.search(name) and (file.is_file() or not file.exists()):
                    names.append(str(file))
        return names

    def _skip(self, error: OSError) -> None:
        self._unlisted.append(damaged(printable(str(error.filename)), error))


def damaged(name: str, error: Exception, position: str = "whole file") -> Rejection:
    """The rejection for a file that could not be read to its end."""
    if isinstance(error, OSError) and error.strerror:
        return Rejection(name, position, f"cannot be read: {error.strerror}")
    return Rejection(name, position, f"truncated or corrupt, so the rest is unread ({error})")


def printable(name: str) -> str:
    """A file name that can be stored and shown, whatever bytes it held."""
    return name.encode("utf-8", "replace").decode()


def _size(name: str) -> int:
    try:
        return Path(name).stat().st_size
    except OSError:  # Reported when the file is opened.
        return 0


class _Peeked(io.RawIOBase):
    """A stream whose head can be looked at. Damage is raised only after the good bytes before it."""

    def __init__(self, stream: Any, count: Count | None, step: int) -> None:
        self._stream = stream
        self._count = count
        self._step = step
        self._damage: Exception | None = None
        self._offset = 0
        self.head = b""
        try:
            while len(self.head) < _HEAD and (chunk := self._next(_OPENING)):
                self.head += chunk
        except DAMAGE as error:
            if not self.head:
                raise
            self._damage = error

    def _next(self, size: int) -> bytes:
        try:
            chunk: bytes = self._stream.read1(min(size, self._step))
        except MemoryError as error:  # An xz header may ask for a dictionary of any size.
            raise lzma.LZMAError("it needs more memory than there is") from error
        if self._count:
            self._count(chunk)
        return chunk

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if self._offset < len(self.head):
            chunk = self.head[self._offset : self._offset + len(buffer)]
            self._offset += len(chunk)
        elif self._damage:
            raise self._damage
        else:
            chunk = self._next(len(buffer))
        buffer[: len(chunk)] = chunk
        return len(chunk)


class _StrictHeader(tarfile.TarInfo):
    """tarfile takes a missing or corrupt header for the end of the archive, and says nothing."""

    @classmethod
    def frombuf(cls, buf: bytes | bytearray, encoding: str, errors: str) -> Self:
        try:
            header = super().frombuf(buf, encoding, errors)
        except tarfile.HeaderError as error:
            if buf == bytes(tarfile.BLOCKSIZE):
                raise
            raise tarfile.ReadError(str(error)) from error
        # tarfile reads a long name or an extended header into memory, whatever size it claims.
        if header.type in b"LKxgX" and header.size > MIB:
            raise tarfile.ReadError("a header is longer than the limit of 1 MiB")
        return header


def _unwrap(
    name: str,
    stream: IO[bytes],
    depth: int,
    allowance: Allowance,
    count: Count | None = None,
    step: int = MIB,
) -> Iterator[Source | Rejection]:
    if depth > DEEPEST:
        yield Rejection(
            name,
            "whole file",
            f"archives are nested too deeply (the limit is {DEEPEST}); unpack the outer ones",
        )
        return
    peeked = _Peeked(stream, count, step)
    head = peeked.head
    for magic, decompress in _COMPRESSIONS:
        if head.startswith(magic):
            yield from _guarded(name, _inflate(name, decompress(peeked), depth, allowance))  # type: ignore[arg-type]
            return
    if head[257:262] == b"ustar" and b"\0" in head[:257]:
        yield from _guarded(name, _tar_members(name, peeked, depth, allowance))
    elif head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        on_disk = depth == 0 and stream.seekable()
        yield from _guarded(
            name,
            _zip_members(name, stream, depth, allowance)
            if on_disk
            else _inner_zip(name, peeked, depth, allowance),
        )
    else:
        encoding = decoding.detect_encoding(head)
        yield Source(
            name, decoding.decode(head[:_OPENING], encoding), encoding, io.BufferedReader(peeked), head
        )


def _guarded(name: str, sources: Iterator[Source | Rejection]) -> Iterator[Source | Rejection]:
    position = "start"
    try:
        for source in sources:
            if isinstance(source, Source) and source.name != name:
                position = f"after {source.name.removeprefix(name + '!')}"
            yield source
    except (*DAMAGE, RecursionError, ValueError) as error:  # The last two come from tar's extended headers.
        yield damaged(name, error, position)


def _inflate(name: str, stream: IO[bytes], depth: int, allowance: Allowance) -> Iterator[Source | Rejection]:
    with stream:
        yield from _unwrap(name, stream, depth + 1, allowance, allowance.spend)


def _tar_members(
    name: str, stream: _Peeked, depth: int, allowance: Allowance
) -> Iterator[Source | Rejection]:
    with tarfile.open(fileobj=stream, mode="r|", bufsize=_OPENING, tarinfo=_StrictHeader) as archive:
        while member := archive.next():
            archive.members.clear()  # type: ignore[attr-defined]  # It would keep every header.
            inner = f"{name}!{printable(member.name)}"
            if member.isdir() or _COMPANION.search(member.name):
                continue
            if member.issparse():  # Its holes would unpack to any size at no cost.
                yield Rejection(inner, "whole file", "a sparse file inside an archive is not read")
            elif member.isfile() and (content := archive.extractfile(member)):
                yield from _unwrap(inner, content, depth + 1, allowance)
            else:
                yield Rejection(inner, "whole file", "a link or device inside an archive is not followed")
    # A compressed stream's checksum comes last, and is only tested if it is read.
    while stream.read(_OPENING):
        pass


def _inner_zip(name: str, stream: _Peeked, depth: int, allowance: Allowance) -> Iterator[Source | Rejection]:
    # A zip's index is at its end, so it needs a file to seek in.
    with tempfile.TemporaryFile() as spool:
        shutil.copyfileobj(stream, spool)
        yield from _zip_members(name, spool, depth, allowance)


def _still_packed(member: zipfile.ZipInfo) -> zipfile.ZipInfo:
    stored = copy.copy(member)
    stored.compress_type, stored.file_size = zipfile.ZIP_STORED, member.compress_size
    del stored.CRC  # It is of the unpacked bytes, and bzip2 has a checksum of its own.
    return stored


def _zip_members(
    name: str, stream: IO[bytes], depth: int, allowance: Allowance
) -> Iterator[Source | Rejection]:
    try:
        archive = zipfile.ZipFile(stream)
    except (NotImplementedError, ValueError) as error:
        raise zipfile.BadZipFile(error) from error
    with archive:
        if "mimetype" in archive.namelist()[:1] or "[Content_Types].xml" in archive.namelist():
            # An Office document is one file, not a folder.
            stream.seek(0)
            yield Source(name, "\0", "utf-8", stream, b"PK\x03\x04", tuple(archive.namelist()))
            return
        for member in sorted(archive.infolist(), key=lambda member: ".csv" not in member.filename.lower()):
            inner = f"{name}!{printable(member.filename)}"
            if member.filename.endswith("/") or _COMPANION.search(member.filename):
                continue
            if member.flag_bits & 1:
                yield Rejection(inner, "whole file", "locked with a password; unpack it first")
                continue
            try:
                # zipfile puts no bound on what one read of bzip2 or LZMA unpacks to. The first is unpacked
                # here instead, and the second in small steps.
                bzip2 = member.compress_type == zipfile.ZIP_BZIP2
                step = 4096 if member.compress_type == zipfile.ZIP_LZMA else MIB
                with archive.open(_still_packed(member) if bzip2 else member) as content:
                    yield from _unwrap(inner, content, depth + 1, allowance, allowance.spend, step)
            except (*DAMAGE, NotImplementedError, ValueError) as error:
                yield damaged(inner, error)
