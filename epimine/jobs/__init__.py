"""Background jobs. They are kept in the library and run one at a time, in a process apart from the server."""

import os
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from epimine.errors import NotFoundError
from epimine.library import Library
from store import jobs
from store.jobs import Job

__all__ = ["Job", "cancel", "find", "latest", "new_scratch", "resume", "submit"]

_SCRATCH = "uploads"


def submit(library: Library, kind: str, title: str, arguments: dict[str, Any], owner: str) -> Job:
    """Queue `epimine.tasks.<kind>`."""
    job = Job(kind, title, arguments, owner, datetime.now(UTC).isoformat(timespec="seconds"))
    with library.database.write() as connection:
        number = jobs.create_job(connection, job)
    resume(library)
    return find(library, number)


def new_scratch(library: Library) -> Path:
    """A folder for a job's files. Give its name as the argument `scratch`, and it goes when the job ends."""
    (library.folder / _SCRATCH).mkdir(exist_ok=True)
    return Path(tempfile.mkdtemp(dir=library.folder / _SCRATCH))


def scratch_of(library: Library, arguments: dict[str, Any]) -> Path:
    return library.folder / _SCRATCH / Path(arguments["scratch"]).name


def discard_scratch(library: Library, job: Job) -> None:
    if job.arguments.get("scratch"):
        shutil.rmtree(scratch_of(library, job.arguments), ignore_errors=True)


def resume(library: Library) -> None:
    """Start a runner if a job is unfinished. It ends with this process, and a later one takes over."""
    with library.database.read() as connection:
        if jobs.next_job(connection) is None:
            return
    # -P keeps the working folder, which may have a "models" or "store" of its own, off the import path.
    command = [sys.executable, "-P", "-m", "epimine.jobs.runner", str(library.folder), str(os.getpid())]
    runner = subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, start_new_session=True
    )

    def attend() -> None:
        if runner.wait() < 0:  # Killed, most likely for its memory. The next runner counts the attempt.
            resume(library)

    threading.Thread(target=attend, daemon=True).start()


def find(library: Library, number: int) -> Job:
    with library.database.read() as connection:
        job = jobs.load_job(connection, number) if 0 < number < 2**62 else None
    if job is None:
        raise NotFoundError(f"The library has no job {number}.")
    return job


def latest(library: Library, kinds: Sequence[str] = (), limit: int = 10, offset: int = 0) -> list[Job]:
    with library.database.read() as connection:
        return jobs.latest_jobs(connection, list(kinds), limit, offset)


def cancel(library: Library, number: int) -> Job:
    """A running job stops at its next report of progress, and keeps what it has saved."""
    job = find(library, number)
    with library.database.write() as connection:
        jobs.change_job(connection, number, state="cancelled")
    if job.state == "queued":
        discard_scratch(library, job)
    return find(library, number)
