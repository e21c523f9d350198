"""A paper record as a library keeps it: compressed JSON, with a checksum that tells a repeat."""

import hashlib
import zlib
from dataclasses import dataclass

import orjson

from corpus.paper import Paper, Passage, Table


@dataclass(frozen=True, slots=True)
class Packed:
    """A record as it is stored."""

    checksum: str
    content: bytes


def checksum(paper: Paper) -> str:
    return hashlib.sha1(_serialise(paper), usedforsecurity=False).hexdigest()


def pack(paper: Paper) -> Packed:
    return Packed(checksum(paper), zlib.compress(_serialise(paper), 1))


def _serialise(paper: Paper) -> bytes:
    """Empty fields are left out, so that a new field does not change the checksums of old records."""
    names = [name for name in Paper.__slots__ if name not in ("records", "notes")]
    return orjson.dumps({name: value for name in names if (value := getattr(paper, name))})


def unpack(content: bytes) -> Paper:
    fields = orjson.loads(zlib.decompress(content))
    for name in ("authors", "related", "types"):
        fields[name] = tuple(fields.get(name, ()))
    fields["body"] = tuple(Passage(**passage) for passage in fields.get("body", ()))
    fields["tables"] = tuple(
        Table(**table | {grid: tuple(map(tuple, table[grid])) for grid in ("header", "rows")})
        for table in fields.get("tables", ())
    )
    return Paper(**fields)
