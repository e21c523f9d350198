"""Endpoints that fetch papers and keep them current. The services' addresses are the server's own."""

from typing import Any

from pydantic import Field, field_validator

from corpus.harvest.search import SOURCES
from corpus.profiles import load_profile, profile_names
from epimine import harvesting, jobs
from epimine.harvesting.fetching import plan
from epimine.harvesting.request import DEFAULT_LIMIT
from webui.access import acting_name
from webui.api.endpoints import blueprint, endpoint
from webui.context import current_library


class Fetch(harvesting.Request):
    profile: str = Field("covid-19", description="The name of a shipped profile.")

    @field_validator("profile")
    @classmethod
    def _shipped(cls, name: str) -> str:
        if name not in profile_names():  # Anything else would be read as a path on the server.
            raise ValueError(f"must be one of {', '.join(profile_names())}")
        return name


@endpoint("POST", "/fetch", jobs.Job, body=Fetch)
def fetch_papers(body: Fetch) -> jobs.Job:
    """Fetch papers from Europe PMC, PubMed, medRxiv or bioRxiv in a background job."""
    library = current_library()
    plan(library, body, load_profile(body.profile))
    arguments = {"request": body.model_dump(exclude={"profile"}), "profile": body.profile}
    title = f"Fetch from {body.label(body.profile)}"
    return jobs.submit(library, "fetch", title[:200], arguments, acting_name())


@endpoint("POST", "/update", jobs.Job)
def update_library() -> jobs.Job:
    """Run the saved queries and look for retractions, in a background job."""
    library = current_library()
    waiting = (job for job in jobs.latest(library, ["update"], 1) if job.state in ("queued", "running"))
    return next(waiting, None) or jobs.submit(library, "update", "Update", {}, acting_name())


@endpoint("GET", "/queries", list[harvesting.Query])
def saved_queries() -> list[harvesting.Query]:
    """List the saved queries, and where each stopped."""
    return harvesting.saved_queries(current_library())


@endpoint("POST", "/queries/<int:number>/remove", dict[str, int])
def remove_query(number: int) -> dict[str, int]:
    """Remove a saved query. Its papers stay."""
    harvesting.remove_query(current_library(), number)
    return {"removed": number}


@blueprint.app_template_global()
def harvest_panel() -> dict[str, Any]:
    """All that harvest.html shows, so that any page can include it."""
    queries = saved_queries()
    names = profile_names()
    return {
        "sources": SOURCES,
        "profiles": names,
        "profile": next((q.profile.name for q in reversed(queries) if q.profile.name in names), "covid-19"),
        "limit": DEFAULT_LIMIT,
        "queries": [(query, harvesting.standing(query)) for query in queries],
    }
