import gzip
import json
import random
import tracemalloc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from corpus.errors import InputError
from corpus.paper import Paper, Rejection
from corpus.readers import read_papers
from tests.corpus.builders import (
    SHA_A,
    metadata,
    parse,
    pdf_path,
    read,
    read_content,
    row,
    tar,
    unpacked,
    zipped,
)

RECORD = '{"id": "a", "title": "A paper"}\n'


def noise(size, seed=0):
    return random.Random(seed).randbytes(size // 2).hex()


def test_all_paths_are_checked_before_anything_is_read(tmp_path):
    unpacked(tmp_path, {"good.jsonl": RECORD})
    with pytest.raises(InputError, match=r"gone\.jsonl: no such file"):
        read_papers([tmp_path / "good.jsonl", tmp_path / "gone.jsonl"])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\n \n", "empty"),
        (b"%PDF-1.4 \x00\x01\x02", "damaged"),
        (b"day,cases\n1,2\n", "the columns are 'day', 'cases'.*--column"),
        (b'{\n "population": 5\n}', "no title"),
        (metadata().encode(), "holds no records"),
        (tar({"notes.txt": b"\0\1\2\3"}), "notes.txt: not in a known format"),
        (zipped({"a.jsonl": RECORD})[:-30], "truncated"),
    ],
    ids=range(8),
)
def test_a_path_with_nothing_to_read_is_an_error_that_says_why(tmp_path, content, cause):
    with pytest.raises(InputError, match=f"input.*{cause}"):
        read_content(tmp_path, content, "input")


def test_an_empty_folder_is_an_error(tmp_path):
    with pytest.raises(InputError, match="folder is empty"):
        read(tmp_path)


def test_an_unknown_file_beside_papers_is_a_rejection(tmp_path):
    papers, (rejection,) = read(unpacked(tmp_path, {"a.bin": b"\0\1\2", "b.jsonl": RECORD}))
    assert (len(papers), rejection.file) == (1, str(tmp_path / "a.bin"))


def test_formats_are_known_by_content(tmp_path):
    files = {
        "a.csv": RECORD,
        "b.txt": gzip.compress(b"title,abstract\nB,Text\n"),
        "c.gz": zipped({"x": RECORD}),
    }
    papers, rejections = read_content(tmp_path, tar(files), "x.json")
    assert ([paper.title for paper in papers], rejections) == (["A paper", "B", "A paper"], [])


@pytest.mark.parametrize("mode", ["w:gz", "w:xz", "w"])
def test_a_truncated_archive_keeps_its_whole_papers_and_says_so(tmp_path, mode):
    data = tar({f"{n}.jsonl": json.dumps({"id": n, "abstract": noise(3000, n)}) for n in range(40)}, mode)
    papers, rejections = read_content(tmp_path, data[: len(data) // 2])
    assert 15 < len(papers) < 25
    assert all(paper.abstract == noise(3000, int(paper.id)) for paper in papers)
    assert "truncated" in rejections[-1].cause


def test_a_tar_cut_between_members_is_not_taken_for_whole(tmp_path):
    papers, (rejection,) = read_content(tmp_path, tar({"a": RECORD, "b": RECORD}, "w")[:1024])
    assert (len(papers), rejection.position) == (1, "after a")


def test_a_wrong_checksum_is_reported(tmp_path):
    data = tar({"a": RECORD})
    _, (rejection,) = read_content(tmp_path, data[:-8] + bytes(4) + data[-4:])
    assert "CRC" in rejection.cause


def test_nothing_is_unpacked_onto_disk(tmp_path, monkeypatch):
    (tmp_path / "inner").mkdir()
    monkeypatch.chdir(tmp_path / "inner")
    papers, _ = read_content(tmp_path / "inner", tar({"../outside.jsonl": RECORD}))
    assert (len(papers), sorted(path.name for path in tmp_path.rglob("*"))) == (1, ["inner", "papers"])


def test_endless_nesting_is_refused(tmp_path):
    data = RECORD.encode()
    for _ in range(10):
        data = gzip.compress(data)
    with pytest.raises(InputError, match="nested too deeply"):
        read_content(tmp_path, data)


def test_a_link_back_into_the_folder_is_read_once(tmp_path):
    (unpacked(tmp_path, {"a.jsonl": RECORD}) / "loop").symlink_to(tmp_path)
    assert len(read(tmp_path)[0]) == 1


@pytest.mark.parametrize("metadata_first", [True, False])
def test_memory_stays_small_and_progress_rises_to_the_total(tmp_path, metadata_first):
    shas = [f"{n:040x}" for n in range(150)]
    parses = {pdf_path(sha): parse(sha, noise(100_000)) for sha in shas}
    rows = {"metadata.csv": metadata(*(row(f"u{sha}", sha) for sha in shas))}
    path = tmp_path / "release.tar"
    path.write_bytes(tar(rows | parses if metadata_first else parses | rows, "w"))
    size, done, halfway = path.stat().st_size, [], None
    tracemalloc.start()
    try:
        for number, _ in enumerate(read_papers([path], lambda *now: done.append(now))):
            halfway = done[-1][0] if number == 75 else halfway
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < size / 4
    assert (done == sorted(done), done[-1]) == (True, (size, size))
    assert 0.4 < halfway / size < 0.6


RELEASE = {"metadata.csv": metadata(row("u1", SHA_A), row("u2")), pdf_path(SHA_A): parse(SHA_A)}
MARKUP = '<p>R<sub>0</sub></p><table><tr><td rowspan="2">1</td></tr></table>'
SAMPLES = [
    *(content.encode() for content in RELEASE.values()),
    RECORD.encode() * 2,
    RECORD.encode("utf-16"),
    MARKUP.encode(),
    f'<?xml version="1.0" encoding="utf-8"?><article><body>{MARKUP}</body></article>'.encode(),
    tar(RELEASE),
    tar(RELEASE, "w"),
    zipped(RELEASE),
]


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.sampled_from(SAMPLES), st.integers(0, 3000), st.integers(0, 8), st.binary(max_size=8))
def test_a_damaged_file_gives_storable_records_or_an_input_error(tmp_path_factory, sample, at, cut, junk):
    at %= len(sample)
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(sample[:at] + junk + sample[at + cut :])
    try:
        records = list(read_papers([path]))
    except InputError as error:
        assert "damaged" in str(error)
    else:
        assert records
        assert all(isinstance(record, Rejection) or record.id for record in records)
        assert all(b"\0" not in (r.title + r.abstract).encode() for r in records if isinstance(r, Paper))
