"""The collections of papers that `labels/` points into."""

import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path

from corpus.paper import Paper
from corpus.readers import read_papers

_REVIEWED = ("Ebola", "Lassa", "MERS", "Nipah", "Zika")
SOURCES: dict[str, tuple[str, tuple[str, ...]]] = {
    "preprints": ("papers/cord19-preprints.tar.gz", ()),
    "jats": ("papers/jats.tar.gz", ()),
    "abstracts": ("papers/abstracts.tar.gz", ("fass_slr.derived.jsonl",)),
    "outbreak_abstracts": (
        "papers/abstracts.tar.gz",
        ("covid19_preprints.csv", *(f"03_{disease}_included_csv.csv" for disease in _REVIEWED)),
    ),
    "r0_abstracts": ("labels/r0_abstracts.jsonl", ()),
    "other_pathogens": ("labels/other_pathogens.jsonl", ()),
}
"""A file in the shared data folder and, where only some are wanted, the members of that archive."""


def papers_of(source: str, data: Path) -> Iterator[Paper]:
    name, members = SOURCES[source]
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, member) for member in members]
        if paths:
            with tarfile.open(data / name) as archive:
                for path in paths:
                    stream = archive.extractfile(f"abstracts/{path.name}")
                    path.write_bytes(stream.read() if stream else b"")
        yield from (paper for paper in read_papers(paths or [data / name]) if isinstance(paper, Paper))
