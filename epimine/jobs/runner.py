"""The process that works through a library's jobs: `python -m epimine.jobs.runner LIBRARY PARENT_PID`."""

import logging
import sys
import threading
import time
from importlib import import_module

from filelock import FileLock

from epimine.errors import InputError
from epimine.jobs import Job, discard_scratch
from epimine.library import Library
from epimine.workers import exit_with
from store import jobs

MOST_ATTEMPTS = 5
_SECONDS_BETWEEN_REPORTS = 0.3


class _Cancelled(BaseException):
    """Not an Exception, so that no task takes it for one record's failure."""


def run_jobs(library: Library) -> None:
    # The system frees the lock when its holder dies, so a job found running under it was interrupted.
    with FileLock(library.folder / ".jobs-lock"):
        while True:
            with library.database.write() as connection:
                job = jobs.next_job(connection)
                if job is None:
                    return
                jobs.change_job(connection, job.id, state="running", attempts=job.attempts + 1)
            ending = _attempt(library, job)
            with library.database.write() as connection:
                jobs.change_job(connection, job.id, **ending)
            discard_scratch(library, job)


def _attempt(library: Library, job: Job) -> dict[str, object]:
    reported = ("", 0.0)

    def progress(step: str, done: int, total: int) -> None:
        nonlocal reported
        if step != reported[0] or time.monotonic() - reported[1] > _SECONDS_BETWEEN_REPORTS:
            reported = (step, time.monotonic())
            with library.database.write(urgent=False) as connection:
                if not jobs.change_job(
                    connection, job.id, step=step, percent=100 * done // max(total, done, 1)
                ):
                    raise _Cancelled

    try:
        if job.attempts >= MOST_ATTEMPTS:
            raise InputError(
                f"It was interrupted {job.attempts} times. It may need more memory than there is."
            )
        result = import_module(f"epimine.tasks.{job.kind}").run(library, job.arguments, progress)
        return {"state": "done", "percent": 100, "result": result}
    except _Cancelled:
        return {"state": "cancelled"}
    except InputError as error:
        return {"state": "failed", "error": str(error)}
    except Exception as error:
        logging.getLogger(__name__).exception("Job %s failed", job.id)
        return {"state": "failed", "error": f"{type(error).__name__}: {error}. The server's log has more."}


if __name__ == "__main__":
    threading.Thread(target=exit_with, args=(int(sys.argv[2]),), daemon=True).start()
    with Library(sys.argv[1]) as opened:
        run_jobs(opened)
