"""Europe PMC: articles and preprints, with the full text of the open-access ones."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from corpus.formats import jats
from corpus.harvest.records import RETRACTED_TYPES, Record, europepmc_paper, links, listed
from corpus.harvest.search import PAGE, Page, Position, Search
from corpus.harvest.service import (
    Clock,
    OfflineError,
    PassingFault,
    RefusedError,
    Service,
    ServiceError,
    json_object,
)
from corpus.paper import Paper, Rejection

ADDRESS = "https://www.ebi.ac.uk/europepmc/webservices/rest"
_GAP = 0.2  # The limits are 10 requests a second and 500 a minute.
_LONGEST_GET = 1500
_MOST_FAILED_TEXTS = 3
_RETRACTED = " OR ".join(f'PUB_TYPE:"{name}"' for name in RETRACTED_TYPES)

WantsText = Callable[[Paper], bool]
"""Says whether an open-access paper's full text is worth a request."""


class EuropePMC:
    def __init__(self, clock: Clock) -> None:
        self.service = Service("Europe PMC", "EPIMINE_EUROPEPMC_URL", ADDRESS, _GAP, clock)

    def pages(self, search: Search, at: Position, limit: int, wants_text: WantsText) -> Iterator[Page]:
        query, resumed = _query(search, at), bool(at.cursor)
        while limit > 0 and not at.finished:
            try:
                found, total, cursor = self._search(query, at.cursor, min(PAGE, limit))
            except RefusedError:
                if not resumed:
                    raise
                # Nobody says how long a cursor lives. Reading again costs time but loses nothing.
                at, resumed = Position(at.start, at.end), False
                continue
            resumed, limit = False, limit - len(found)
            at = replace(at, cursor=cursor, read=at.read + len(found), total=total, finished=not cursor)
            warnings: tuple[str, ...] = ()
            if at.finished and at.read < total:
                warnings = (f"Europe PMC counted {total:,} records but sent {at.read:,}.",)
            yield Page(self._papers(found, wants_text), at, warnings)

    def look_up(self, names: Sequence[str], wants_text: WantsText) -> list[Paper | Rejection]:
        return self._papers(self._all(_any_of(names)), wants_text)

    def retracted(self, names: Sequence[str]) -> list[Paper | Rejection]:
        return [_paper(record) for record in self._all(f"({_any_of(names)}) AND ({_RETRACTED})")]

    def _all(self, query: str) -> list[Record]:
        records, _, cursor = self._search(query, "", PAGE)
        while cursor:
            more, _, cursor = self._search(query, cursor, PAGE)
            records += more
        return records

    def _search(self, query: str, cursor: str, size: int) -> tuple[list[Record], int, str]:
        """The records, how many there are in all, and the next cursor if there is one."""
        # Sorted by date, as the order of relevance may change while a harvest is paused.
        fixed = {"format": "json", "resultType": "core", "sort": "P_PDATE_D desc"}
        parameters: dict[str, str | int] = {"query": query, "pageSize": size, "cursorMark": cursor or "*"}
        post = len(query) > _LONGEST_GET
        reply = self.service.ask("searchPOST" if post else "search", parameters | fixed, _reply, post=post)
        found, following = listed(reply, "resultList", "result"), str(reply.get("nextCursorMark") or "")
        return found, int(reply["hitCount"]), following if found and following != (cursor or "*") else ""

    def _papers(self, records: list[Record], wants_text: WantsText) -> list[Paper | Rejection]:
        papers = [_paper(record) for record in records]
        sound = [(n, records[n], paper) for n, paper in enumerate(papers) if isinstance(paper, Paper)]
        # An article names its preprint by an id that only Europe PMC knows.
        wanted = [f"ppr:{ppr}" for _, record, _ in sound for ppr in links(record, "preprint in", "PPR")]
        preprints = map(_paper, self._all(_any_of(wanted))) if wanted else ()
        dois = {one.id: f"doi:{one.doi}" for one in preprints if isinstance(one, Paper) and one.doi}
        failures = 0
        for number, record, paper in sound:
            versions = [dois[ppr] for ppr in links(record, "preprint in", "PPR") if ppr in dois]
            paper = replace(paper, related=tuple(dict.fromkeys([*paper.related, *versions])))
            if paper.pmcid and record.get("isOpenAccess") == "Y" and wants_text(paper):
                try:
                    paper, failures = self._with_text(paper), 0
                except ServiceError as error:
                    # One broken article must not block a query for ever, nor an outage cost every text.
                    failures += 1
                    if isinstance(error, OfflineError) or failures >= _MOST_FAILED_TEXTS:
                        raise
                    paper = _without_text(paper, str(error).partition(". Try again")[0])
            papers[number] = paper
        return papers

    def _with_text(self, paper: Paper) -> Paper:
        def read(content: bytes) -> Paper:
            if not content.strip():
                return _without_text(paper, "Europe PMC has none")
            full = next(jats.papers_from(content, paper.pmcid), None)
            if not isinstance(full, Paper):
                raise PassingFault(full.cause if full else "the reply holds no article")
            return replace(
                paper, abstract=paper.abstract or full.abstract, body=full.body, tables=full.tables
            )

        return self.service.ask(f"{paper.pmcid}/fullTextXML", {}, read, optional=True)


def _without_text(paper: Paper, cause: str) -> Paper:
    return replace(paper, notes=(*paper.notes, f"kept without the full text of {paper.pmcid}: {cause}"))


def _paper(record: Record) -> Paper | Rejection:
    name = record.get("id", "without an id") if isinstance(record, dict) else "without an id"
    return europepmc_paper(record, "Europe PMC", f"record {name}")


def _reply(content: bytes) -> Record:
    reply = json_object(content)
    if "errCode" in reply or "errMsg" in reply:
        cause = str(reply.get("errMsg") or reply.get("errCode"))[:300]
        raise PassingFault(cause) if str(reply.get("errCode")).startswith("5") else RefusedError(cause)
    if not str(reply.get("hitCount")).isdecimal():
        raise RefusedError("its reply has no count of hits, which is how it rejects a parameter")
    if int(reply["hitCount"]) and "resultList" not in reply:
        raise PassingFault("its reply has hits but no records")
    return reply


def _query(search: Search, at: Position) -> str:
    parts = [f"({search.text})"]
    if search.since or search.until:
        parts.append(f"FIRST_PDATE:[{search.since or '1000-01-01'} TO {search.until or '3000-12-31'}]")
    if at.start:  # Not by the date of publication, which can lie long before or after a record's arrival.
        days = f"[{at.start} TO {at.end}]"
        parts.append(f"(FIRST_IDATE:{days} OR UPDATE_DATE:{days})")
    return " AND ".join(parts)


def _any_of(names: Sequence[str]) -> str:
    forms = {
        "pmid": "(EXT_ID:{} AND SRC:MED)",
        "ppr": "(EXT_ID:{} AND SRC:PPR)",
        "pmcid": "PMCID:{}",
        "doi": 'DOI:"{}"',
    }
    pairs = (name.split(":", 1) for name in names)
    return " OR ".join(forms[kind].format(re.sub(r'["\\]', r"\\\g<0>", value)) for kind, value in pairs)
