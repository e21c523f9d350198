"""Add uploaded files."""

from dataclasses import replace
from functools import partial
from typing import Any

from corpus.paper import Rejection
from corpus.readers import read_papers
from epimine.adding import add_records
from epimine.errors import InputError
from epimine.jobs import scratch_of
from epimine.library import Library
from epimine.progress import Progress


def run(library: Library, arguments: dict[str, Any], progress: Progress) -> dict[str, Any]:
    folder = scratch_of(library, arguments)
    sources = sorted(file.name for file in folder.iterdir())

    def as_named(text: str) -> str:
        """The user knows the files by their names, not by where the server put them."""
        return text.replace(str(folder / "_")[:-1], "").replace(f"{folder}: ", "")

    try:
        read = read_papers([folder], partial(progress, "Reading papers"), columns=arguments["columns"])
        records = (replace(r, file=as_named(r.file)) if isinstance(r, Rejection) else r for r in read)
        report = add_records(library, records, sources, arguments["profile"], progress=progress)
    except InputError as error:
        raise InputError(as_named(str(error))) from error
    summary = ", ".join(f"{count:,} {name}" for name, count in report.counts().items()) + "."
    return report.counts() | {
        "summary": " ".join([summary, *(f"Note on {note}." for note in report.notes[:3])])
    }
