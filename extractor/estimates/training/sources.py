"""The collections of papers that `labels/` points into."""

import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path

from corpus.paper import Paper
from corpus.readers import read_papers

SOURCES = {
    "preprints": ("papers/cord19-preprints.tar.gz", ""),
    "jats": ("papers/jats.tar.gz", ""),
    "abstracts": ("papers/abstracts.tar.gz", "abstracts/fass_slr.derived.jsonl"),
    "r0_abstracts": ("labels/r0_abstracts.jsonl", ""),
    "other_pathogens": ("labels/other_pathogens.jsonl", ""),
}
"""A file in the shared data folder and, where only one is wanted, the member of that archive."""


def papers_of(source: str, data: Path) -> Iterator[Paper]:
    name, member = SOURCES[source]
    with tempfile.TemporaryDirectory() as folder:
        path = data / name
        if member:
            with tarfile.open(path) as archive:
                stream = archive.extractfile(member)
                path = Path(folder, Path(member).name)
                path.write_bytes(stream.read() if stream else b"")
        yield from (paper for paper in read_papers([path]) if isinstance(paper, Paper))
