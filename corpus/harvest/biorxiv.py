"""medRxiv and bioRxiv, which list their preprints by date and have no keyword search."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from corpus.harvest.records import preprints
from corpus.harvest.search import PAGE, SOURCES, Page, Position, Search
from corpus.harvest.service import Clock, PassingFault, RefusedError, Service, json_object

ADDRESS = "https://api.biorxiv.org"
_GAP = 0.5  # No limit is documented.


class Rxiv:
    def __init__(self, name: str, clock: Clock) -> None:
        self.service = Service(name, "EPIMINE_BIORXIV_URL", ADDRESS, _GAP, clock)

    def pages(self, search: Search, at: Position, limit: int, wants_text: object) -> Iterator[Page]:
        first, last = max(search.since, at.start), min(search.until or at.end, at.end)
        if first > last:
            yield Page([], replace(at, finished=True))
            return
        parameters = {"category": search.category} if search.category else {}
        while limit > 0 and not at.finished:
            batch: list[Any] = []
            while len(batch) < min(PAGE, limit) and not at.finished:
                path = f"details/{search.source}/{first}/{last}/{at.read}/json"
                found, total = self.service.ask(path, parameters, _reply)
                # By the records received: a page may hold 30 where the service promises 100.
                found = found[: limit - len(batch)]
                read = at.read + len(found)
                at = replace(at, read=read, total=total or at.total, finished=not found or 0 < total <= read)
                batch += found
            limit -= len(batch)
            name = f"{SOURCES[search.source]}, {first} to {last}"
            yield Page(list(preprints(batch, name, at.read - len(batch) + 1)), at)


def _reply(content: bytes) -> tuple[list[Any], int]:
    reply = json_object(content)
    try:
        message, found = reply["messages"][0], reply.get("collection", [])
        status, total = str(message["status"]), int(message.get("total") or 0)
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise PassingFault("its reply has no status") from error
    if status.lower() == "no posts found":
        return [], 0
    if status.lower() != "ok":
        raise RefusedError(status[:300])
    if "collection" not in reply or not isinstance(found, list):
        raise PassingFault("its reply has no list of records")
    return found, total
