"""The saved queries."""

from epimine.errors import NotFoundError
from epimine.library import Library
from store import queries
from store.queries import Query

__all__ = ["Query", "remove_query", "saved_queries", "standing"]


def saved_queries(library: Library) -> list[Query]:
    with library.database.read() as connection:
        return queries.list_queries(connection)


def remove_query(library: Library, number: int) -> None:
    """Its papers stay, and are still checked for retractions."""
    with library.database.write() as connection:
        if all(query.id != number for query in queries.list_queries(connection)):
            raise NotFoundError(f"The library has no saved query {number}.")
        queries.remove_query(connection, number)


def standing(query: Query) -> str:
    at = query.position
    return f"complete up to {at.end}" if at.finished else f"stopped after {at.read:,} of {at.total:,} records"
