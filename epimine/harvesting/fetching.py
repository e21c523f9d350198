"""`fetch`: from a service into the library, a page at a time.

A query's position is saved only after its page is, so an interrupted harvest reads at most one page again.
"""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import TYPE_CHECKING, Any

from filelock import FileLock, Timeout

from corpus.harvest.identifiers import names_in_text
from corpus.harvest.search import SOURCES, Position, Search, Source, names_of
from corpus.paper import Paper, Rejection
from corpus.profiles import Profile, exclusion, load_profile
from epimine import adding
from epimine.errors import InputError
from epimine.harvesting.request import Request
from epimine.harvesting.saved import Query, saved_queries, standing
from epimine.library import Library
from epimine.progress import Progress, quiet
from store import merges, queries

if TYPE_CHECKING:
    from corpus.harvest.clients import Clients

OVERLAP = timedelta(days=7)
"""A pass starts this long before the last one ended, since records can show up under an earlier day."""
_NAMES_IN_A_REQUEST = 100


@dataclass(slots=True)
class Harvest:
    """What one query or list brought in."""

    label: str
    report: adding.Report = field(default_factory=adding.Report)
    query: int | None = None
    """The number under which it is saved."""
    complete: bool = False
    warnings: list[str] = field(default_factory=list)
    error: str = ""

    def as_json(self) -> dict[str, Any]:
        details = {name: getattr(self, name) for name in ("label", "query", "complete", "warnings", "error")}
        return self.report.counts() | details

    @property
    def summary(self) -> str:
        return ", ".join(f"{count:,} {name}" for name, count in self.report.counts().items()) + "."


def fetch(
    library: Library,
    request: Request,
    profile: Profile | str = "covid-19",
    *,
    workers: int | None = None,
    progress: Progress = quiet,
) -> Harvest:
    """A query that is already saved goes on from where it stopped."""
    profile = load_profile(profile) if isinstance(profile, str) else profile
    search, names = plan(library, request, profile)
    harvest = Harvest(request.label(profile.name))
    with harvester(library, workers, progress) as run:
        if names:
            run.look_up(names, search, profile, harvest)
        else:
            same = (q for q in saved_queries(library) if (q.search, q.profile) == (search, profile))
            query = Query(harvest.label, search, profile, Position("", run.today))
            run.follow(next(same, query) if request.save else query, harvest, request.limit, request.save)
        adding.finish(library, workers, progress)
    return harvest


def plan(library: Library, request: Request, profile: Profile) -> tuple[Search, list[str]]:
    """The search, and any identifiers to look up. It raises what can be known without the network."""
    if library.settings.demo:
        raise InputError("The demo library takes no other papers. Name another with --library.")
    names = names_in_text(request.ids, "ids")
    if request.ids and not names:
        raise InputError("ids: the list holds no DOI, PMID or PMCID")
    return request.search(profile), names


@contextmanager
def harvester(library: Library, workers: int | None, progress: Progress) -> Iterator["Harvester"]:
    """Only one runs on a library at a time: two would repeat each other's work, at twice the allowed rate."""
    from corpus.harvest.clients import Clients

    lock = FileLock(library.folder / ".harvest-lock", timeout=0)
    try:
        lock.acquire()
    except Timeout as error:
        raise InputError("Another fetch or update is running on this library. Try again later.") from error
    except OSError as error:
        raise InputError(f"{library.folder}: cannot be written ({error.strerror}).") from error
    try:
        with Clients() as clients:
            yield Harvester(library, clients, workers, progress)
    finally:
        lock.release()


@dataclass(frozen=True, slots=True)
class Harvester:
    library: Library
    clients: "Clients"
    workers: int | None
    progress: Progress

    @property
    def today(self) -> str:
        return self.clients.clock.today().isoformat()

    def follow(self, query: Query, harvest: Harvest, limit: int, save: bool = True) -> None:
        """Finish any pass that was left off, then read what has come since. A `limit` of 0 is none."""
        limit = limit or sys.maxsize
        if not query.position.finished:
            before = query.position.read
            query = self._read(query, harvest, limit, save)
            limit -= max(query.position.read - before, 0)
            harvest.complete = query.position.finished and query.position.end >= self.today
        if query.position.finished and not harvest.complete and limit > 0:
            start = min(date.fromisoformat(query.position.end), self.clients.clock.today()) - OVERLAP
            query = replace(query, position=Position(start.isoformat(), self.today))
            query = self._read(query, harvest, limit, save)
            harvest.complete = query.position.finished
        if not harvest.complete:
            advice = "Fetch it again or update to go on." if save else "Raise the limit to get more."
            harvest.warnings.append(f"The limit was reached: {standing(query)}. {advice}")

    def _read(self, query: Query, harvest: Harvest, limit: int, save: bool) -> Query:
        search, at, first = query.search, query.position, query.position.read

        def show() -> None:
            self.progress(
                f"Fetching from {SOURCES[search.source]}", at.read - first, min(at.total - first, limit)
            )

        def wants_text(paper: Paper) -> bool:
            show()  # Full texts are the slow part, and a job can be cancelled only when it reports.
            return self._wants_text(paper, search, query.profile)

        # An addition supersedes the rejections of one with the same name, so each stretch has its own.
        days = f"{at.start} to {at.end}" if at.start else f"up to {at.end}"
        place = f"{query.label} ({days}{f', after record {first:,}' if first else ''})"
        show()
        for page in self.clients.of(search.source).pages(search, at, limit, wants_text):
            self._add(page.records, search.source, place, query.profile, harvest)
            at = page.position
            query = replace(query, position=at, error="")
            if save:
                with self.library.database.write() as connection:
                    query = replace(query, id=queries.save_query(connection, query))
                harvest.query = query.id
            harvest.warnings += [warning for warning in page.warnings if warning not in harvest.warnings]
            show()
        return query

    def look_up(self, names: Sequence[str], search: Search, profile: Profile, harvest: Harvest) -> None:
        service = SOURCES[search.source]
        place = f"{service}: {names[0]}" + (f" and {len(names) - 1:,} more" if names[1:] else "")
        for done, batch in self._batches(f"Fetching from {service}", names):

            def wants_text(paper: Paper, done: int = done) -> bool:
                self.progress(f"Fetching from {service}", done, len(names))
                return self._wants_text(paper, search, profile)

            records = self.clients.catalogue(search.source).look_up(batch, wants_text)
            # A service may answer a name that it lacks with a near match.
            papers = [one for one in records if isinstance(one, Paper) and {*names_of(one)} & {*batch}]
            found = {name for paper in papers for name in names_of(paper)}
            lost = [
                Rejection(service, name, "no readable record found") for name in batch if name not in found
            ]
            self._add([*papers, *lost], search.source, place, profile, harvest)
        harvest.complete = True

    def check_retractions(self, source: Source, names: Sequence[str], harvest: Harvest) -> None:
        """By identifier, since a retracted paper may lose the very words that a query found it by."""
        for _, batch in self._batches("Looking for retractions", names):
            records = self.clients.catalogue(source).retracted(batch)
            ours = [r for r in records if isinstance(r, Paper) and r.retracted and {*names_of(r)} & {*batch}]
            self._add(ours, source, harvest.label, Profile("retractions"), harvest)
        harvest.complete = True

    def _batches(self, step: str, names: Sequence[str]) -> Iterator[tuple[int, Sequence[str]]]:
        for done in range(0, len(names), _NAMES_IN_A_REQUEST):
            self.progress(step, done, len(names))
            yield done, names[done : done + _NAMES_IN_A_REQUEST]
        self.progress(step, len(names), len(names))

    def _wants_text(self, paper: Paper, search: Search, profile: Profile) -> bool:
        if not search.full_text:
            return False
        with self.library.database.read() as connection:
            if merges.papers_named(connection, names_of(paper)):
                return not queries.has_pmc_text(connection, paper.pmcid)
        # The body can overturn a verdict on language, or on the keywords of a paper with no abstract.
        out = exclusion(paper, profile)
        return not out or out.stage == "language" or (out.stage == "keywords" and not paper.abstract)

    def _add(
        self,
        records: Sequence[Paper | Rejection],
        source: Source,
        place: str,
        profile: Profile,
        harvest: Harvest,
    ) -> None:
        if not records:
            return
        names = [name for record in records if isinstance(record, Paper) for name in names_of(record)[:1]]
        with self.library.database.write() as connection:
            queries.note_harvested(connection, source, names)
        adding.add_records(
            self.library, records, [place], profile, workers=self.workers, continuing=harvest.report
        )
