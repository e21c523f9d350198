"""Small CORD-19 releases and archives, made up for the tests."""

import csv
import io
import json
import tarfile
import zipfile

from corpus.paper import Paper, Rejection
from corpus.readers import read_papers

SHA_A, SHA_B, SHA_C = "a" * 40, "b" * 40, "c" * 40
COLUMNS = ["cord_uid", "sha", "title", "doi", "pmcid", "pubmed_id", "abstract", "publish_time", "authors"]


def read(*paths):
    """The papers and the rejections under these paths."""
    records = list(read_papers(paths))
    return [r for r in records if isinstance(r, Paper)], [r for r in records if isinstance(r, Rejection)]


def read_content(folder, content, name="papers"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read(path)


def metadata(*rows, extra=("pdf_json_files", "pmc_json_files"), **dialect):
    text = io.StringIO()
    writer = csv.DictWriter(text, [*COLUMNS, *extra], **dialect)
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def pdf_path(sha):
    return f"document_parses/pdf_json/{sha}.json"


def row(uid, sha="", **fields):
    files = "; ".join(pdf_path(one) for one in sha.split("; ") if one)
    return {"cord_uid": uid, "sha": sha, "title": f"Title {uid}", "pdf_json_files": files} | fields


def parse(key, text="Body text.", title="", **fields):
    record = {
        "paper_id": key,
        "metadata": {"title": title, "authors": [{"first": "Author", "middle": [], "last": "A"}]},
        "body_text": [{"text": text, "section": "Results", "cite_spans": []}] if text else [],
    }
    return json.dumps(record | fields, indent=4)


def _bytes(content):
    return content if isinstance(content, bytes) else content.encode()


def tar(files, mode="w:gz"):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode=mode) as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(_bytes(content))
            archive.addfile(member, io.BytesIO(_bytes(content)))
    return data.getvalue()


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def unpacked(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(_bytes(content))
    return folder
