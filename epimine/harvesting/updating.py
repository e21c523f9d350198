"""`update`: bring a library up to date, and say what that changed."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from typing import Any

from corpus.harvest.search import SOURCES
from epimine import adding
from epimine.errors import InputError, StorageError
from epimine.forecasting.nipa.kept import Refit, refit_networks
from epimine.harvesting.changes import Baseline, Changes
from epimine.harvesting.fetching import Harvest, Harvester, harvester
from epimine.harvesting.saved import saved_queries
from epimine.library import Library
from epimine.progress import Progress, quiet
from epimine.series.refreshing import Refreshed, refresh_series
from store import queries


@dataclass(frozen=True, slots=True)
class Update:
    queries: list[Harvest]
    checks: list[Harvest]
    """For retractions: one for each source."""
    changes: Changes
    series: list[Refreshed]
    networks: list[Refit]

    @property
    def errors(self) -> list[str]:
        errors = [f"{one.label}: {one.error}" for one in (*self.queries, *self.checks) if one.error]
        errors += [f"Series {one.name}: {one.error}" for one in self.series if one.error]
        return errors + [f"Network of {one.series}: {one.error}" for one in self.networks if one.error]

    @property
    def warnings(self) -> list[str]:
        return [f"{one.label}: {warning}" for one in self.queries for warning in one.warnings]

    @property
    def summary(self) -> str:
        counts = {
            "New papers": sum(one.report.added for one in self.queries),
            "new estimates": len(self.changes.estimates),
            "retractions": len(self.changes.retracted),
            "pools that moved": len(self.changes.pools),
        }
        if self.series:
            counts["series refreshed"] = sum(one.changed for one in self.series)
        if self.networks:
            counts["networks refitted"] = sum(not one.error for one in self.networks)
        return ", ".join(f"{name}: {count:,}" for name, count in counts.items()) + "."

    def as_json(self) -> dict[str, Any]:
        return {
            "queries": [one.as_json() for one in self.queries],
            "estimates": [asdict(one) for one in self.changes.estimates],
            "retracted": [{"paper": p.id, "title": p.title, "doi": p.doi} for p in self.changes.retracted],
            "pools": [
                asdict(move.pool) | {"before": asdict(move.before), "after": asdict(move.after)}
                for move in self.changes.pools
            ],
            "series": [asdict(one) for one in self.series],
            "networks": [asdict(one) for one in self.networks],
            "errors": self.errors,
        }


def update(
    library: Library, *, limit: int = 0, workers: int | None = None, progress: Progress = quiet
) -> Update:
    """A step that fails is reported in `errors`, and does not stop the others. `limit` is for each query."""
    with harvester(library, workers, progress) as run:
        baseline = Baseline(library)
        harvests = _follow_queries(run, limit)
        checks = _check_retractions(run)
        adding.finish(library, workers, progress)
        changes, series = baseline.changes(), refresh_series(library, progress)
        return Update(harvests, checks, changes, series, refit_networks(library, progress))


def _follow_queries(run: Harvester, limit: int) -> list[Harvest]:
    harvests = []
    for query in saved_queries(run.library):
        harvests.append(harvest := Harvest(query.label, query=query.id))
        with _reported(harvest):
            run.follow(query, harvest, limit)
        if harvest.error:
            with run.library.database.write() as connection:
                for latest in queries.list_queries(connection):
                    if latest.id == query.id:
                        queries.save_query(connection, replace(latest, error=harvest.error))
    return harvests


def _check_retractions(run: Harvester) -> list[Harvest]:
    with run.library.database.read() as connection:
        watched = queries.watched(connection)
    checks = []
    for source, names in watched.items():
        checks.append(check := Harvest(f"Retractions of papers from {SOURCES[source]}"))
        with _reported(check):
            run.check_retractions(source, names, check)
    return checks


@contextmanager
def _reported(harvest: Harvest) -> Iterator[None]:
    try:
        yield
    except StorageError:
        raise  # No other step could save its work either.
    except InputError as error:
        harvest.error = str(error)
