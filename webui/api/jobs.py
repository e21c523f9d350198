"""Endpoints for background jobs."""

from epimine import jobs
from webui.api.endpoints import Page, endpoint
from webui.context import current_library


@endpoint("GET", "/jobs", list[jobs.Job], query=Page)
def list_jobs(query: Page) -> list[jobs.Job]:
    """List background jobs, newest first."""
    return jobs.latest(current_library(), (), query.limit, query.offset)


@endpoint("GET", "/jobs/<int:number>", jobs.Job)
def job(number: int) -> jobs.Job:
    """Get a job's progress, and its result once it is done."""
    return jobs.find(current_library(), number)


@endpoint("POST", "/jobs/<int:number>/cancel", jobs.Job)
def cancel_job(number: int) -> jobs.Job:
    """Stop a job. What it has saved is kept."""
    return jobs.cancel(current_library(), number)
