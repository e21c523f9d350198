"""Endpoints that change which papers the library holds."""

import re
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from flask import request
from pydantic import BaseModel, ConfigDict, Field

from corpus.profiles import profile_names
from epimine import jobs, upkeep
from epimine.adding import column_names
from epimine.errors import InputError, StorageError
from webui.access import acting_name
from webui.api.endpoints import Page, endpoint
from webui.context import current_library

LARGEST_UPLOAD = 1_000_000_000
MOST_FILES = 5000


class OnePaper(BaseModel):
    model_config = ConfigDict(extra="forbid")

    paper: str = Field(description="Its id or DOI.")


class Retraction(OnePaper):
    retracted: bool = True


class Separation(OnePaper):
    record: str | None = Field(None, description="Without it, the latest.")


class Pairing(OnePaper):
    other: str = Field(description="Its id or DOI.")
    relation: Literal["merge", "link", "unlink"]


@dataclass(frozen=True)
class MergeList:
    total: int
    merges: list[upkeep.Provenance]


@endpoint("POST", "/uploads", jobs.Job)
def upload() -> jobs.Job:
    """Add papers in a background job, from a multipart form with `files`, `profile` and `columns`."""
    request.max_content_length, request.max_form_parts = LARGEST_UPLOAD, MOST_FILES + 10
    library, files = current_library(), [file for file in request.files.getlist("files") if file.filename]
    profile = request.form.get("profile", "covid-19")
    if profile not in profile_names():
        raise InputError(f"profile: {profile!r} is not one of {', '.join(profile_names())}")
    if not files:
        raise InputError("files: choose at least one file")
    columns = column_names(filter(str.strip, request.form.get("columns", "").split(";")))
    folder = jobs.new_scratch(library)
    try:
        for file in files:
            file.save(_free_path(folder, file.filename or ""))
    except OSError as error:
        shutil.rmtree(folder, ignore_errors=True)
        raise StorageError(f"The upload could not be saved ({error.strerror}).") from error
    title = f"Add {files[0].filename}" + (f" and {len(files) - 1:,} more" if len(files) > 1 else "")
    arguments = {"scratch": folder.name, "profile": profile, "columns": columns}
    return jobs.submit(library, "add", title[:200], arguments, acting_name())


def _free_path(folder: Path, name: str) -> Path:
    """The browser's name for a file, made safe to use in this folder."""
    plain = re.sub(r"[^\w .()+,-]", "_", re.split(r"[/\\]", name)[-1])[-60:].strip(" .") or "file"
    path, copies = folder / plain, 1
    while path.exists():
        copies += 1
        path = folder / f"({copies}) {plain}"
    return path


@endpoint("GET", "/merges", MergeList, query=Page)
def merges(query: Page) -> MergeList:
    """List the papers that were made from several records."""
    return MergeList(*upkeep.list_merges(current_library(), query.limit, query.offset))


@endpoint("GET", "/provenance", upkeep.Provenance, query=OnePaper)
def provenance(query: OnePaper) -> upkeep.Provenance:
    """Get a paper's source records and its other versions."""
    return upkeep.provenance(current_library(), query.paper)


@endpoint("POST", "/library/pair", upkeep.Provenance, body=Pairing)
def pair(body: Pairing) -> upkeep.Provenance:
    """Merge two papers, or link or unlink them as versions of one study."""
    if body.relation == "merge":
        return upkeep.merge(current_library(), body.paper, body.other)
    return upkeep.link(current_library(), body.paper, body.other, body.relation == "link")


@endpoint("POST", "/library/unmerge", upkeep.Provenance, body=Separation)
def unmerge(body: Separation) -> upkeep.Provenance:
    """Make a paper of its own of one record."""
    return upkeep.unmerge(current_library(), body.paper, body.record)


@endpoint("POST", "/library/retract", upkeep.Provenance, body=Retraction)
def retract(body: Retraction) -> upkeep.Provenance:
    """Mark a paper as retracted, or as not."""
    upkeep.retract(current_library(), [body.paper], body.retracted)
    return upkeep.provenance(current_library(), body.paper)


@endpoint("POST", "/library/remove", dict[str, str], body=OnePaper, role="admin")
def remove(body: OnePaper) -> dict[str, str]:
    """Remove a paper. Its decisions stay in the history."""
    upkeep.remove(current_library(), [body.paper])
    return {"removed": body.paper}
