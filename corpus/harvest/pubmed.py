"""PubMed, through the NCBI E-utilities."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

from corpus.formats.pubmed import papers_from
from corpus.harvest.search import PAGE, Page, Position, Search
from corpus.harvest.service import Clock, PassingFault, RefusedError, Service, json_object
from corpus.paper import Paper, Rejection

ADDRESS = "https://eutils.ncbi.nlm.nih.gov/entrez/eutils"
CAP = 9999
"""The most ids that one search gives, however many records it counts."""
_FIRST_DAY = "1781-01-01"
_DAY = timedelta(days=1)
_ERROR = re.compile(rb"<ERROR>(.*?)</ERROR>", re.S)
_WHOLE = re.compile(rb"(?:</PubmedArticleSet>|<PubmedArticleSet\s*/>)\s*\Z")
_BUSY = re.compile(r"backend|unavailable|temporar|time[d ]*out|rate limit|try again", re.I)


@dataclass(frozen=True, slots=True)
class _Window:
    first: date
    last: date
    count: int
    ids: list[int]
    """Highest first."""


class PubMed:
    def __init__(self, clock: Clock) -> None:
        given = {"api_key": "EPIMINE_NCBI_API_KEY", "email": "EPIMINE_NCBI_EMAIL"}
        self._always = {"db": "pubmed", "tool": "epimine"} | {
            name: value for name, variable in given.items() if (value := os.environ.get(variable, "").strip())
        }
        gap = 0.11 if "api_key" in self._always else 0.35  # 10 or 3 requests a second.
        self.service = Service("PubMed", "EPIMINE_PUBMED_URL", ADDRESS, gap, clock)

    def pages(self, search: Search, at: Position, limit: int, wants_text: object) -> Iterator[Page]:
        """Newest first. The cursor is a window of days and the last id read, which no new record shifts."""
        term = f"({search.text})"
        if search.since or search.until:
            since, until = (day.replace("-", "/") for day in (search.since or "1000", search.until or "3000"))
            term += f' AND ("{since}"[dp] : "{until}"[dp])'
        # PubMed backdates the entry of a late arrival, so later passes go by the day of the last change.
        kind = "mdat" if at.start else "edat"
        start, end = date.fromisoformat(at.start or _FIRST_DAY), date.fromisoformat(at.end)
        spans: list[tuple[date, date, int | None]] = [(start, end, None)]
        if at.cursor:
            *days, last_id = at.cursor.split()
            first, last = map(date.fromisoformat, days)
            spans = [(first, last, int(last_id)), (start, first - _DAY, None)]
        for first, last, below in spans:
            for window in self._windows(term, kind, first, last):
                at = replace(at, total=at.total or window.count)
                ids = [pmid for pmid in window.ids if below is None or pmid < below]
                warnings = _shortfall(window)
                while ids:
                    if limit <= 0:
                        return
                    size = min(PAGE, limit)
                    batch, ids, limit = ids[:size], ids[size:], limit - len(ids[:size])
                    cursor = f"{window.first} {window.last} {batch[-1]}"
                    at = replace(at, cursor=cursor, read=at.read + len(batch))
                    yield Page(self._fetch(batch), at, warnings)
        yield Page([], replace(at, finished=True))

    def look_up(self, names: Sequence[str], wants_text: object) -> list[Paper | Rejection]:
        ids = [int(name[5:]) for name in names if name.startswith("pmid:")]
        if others := [name for name in names if not name.startswith("pmid:")]:
            ids += self._search({"term": _any_of(others)})[1]
        return self._records(list(dict.fromkeys(ids)))

    def retracted(self, names: Sequence[str]) -> list[Paper | Rejection]:
        return self._records(self._search({"term": f"({_any_of(names)}) AND retracted publication[pt]"})[1])

    def _windows(self, term: str, kind: str, first: date, last: date) -> Iterator[_Window]:
        """Halve the days until each part is under the cap. A split window comes too, without its ids."""
        if first > last:
            return
        days = {"mindate": f"{first:%Y/%m/%d}", "maxdate": f"{last:%Y/%m/%d}"}
        count, ids = self._search({"term": term, "datetype": kind} | days)
        if count <= CAP or first == last:
            yield _Window(first, last, count, sorted(ids, reverse=True))
        else:
            yield _Window(first, last, count, [])
            middle = first + (last - first) // 2
            yield from self._windows(term, kind, middle + _DAY, last)
            yield from self._windows(term, kind, first, middle)

    def _search(self, parameters: dict[str, str]) -> tuple[int, list[int]]:
        # Always by POST: that suits long queries, and keeps the key out of logs.
        form = self._always | parameters | {"retmode": "json", "retmax": str(CAP)}
        return self.service.ask("esearch.fcgi", form, _ids, post=True)

    def _records(self, ids: list[int]) -> list[Paper | Rejection]:
        if not ids:
            return []
        form = self._always | {"retmode": "xml", "id": ",".join(map(str, ids))}
        return self.service.ask("efetch.fcgi", form, _articles, post=True)

    def _fetch(self, ids: list[int]) -> list[Paper | Rejection]:
        """One record or rejection for each id."""
        records = self._records(ids)
        sent = {record.pmid for record in records if isinstance(record, Paper)}
        causes = "; ".join(dict.fromkeys(one.cause for one in records if isinstance(one, Rejection)))
        cause = causes or "the search listed it, but no record was sent"
        missing = [Rejection("PubMed", f"PMID {pmid}", cause) for pmid in ids if str(pmid) not in sent]
        return [*(record for record in records if isinstance(record, Paper)), *missing]


def _shortfall(window: _Window) -> tuple[str, ...]:
    if window.count <= CAP:
        return ()
    return (
        f"PubMed has {window.count:,} matches for the single day {window.first} and gives only {CAP:,}, "
        "so the rest are missing. Split the query into narrower ones.",
    )


def _failure(cause: Any) -> Exception:
    text = str(cause)[:300]
    return PassingFault(text) if _BUSY.search(text) else RefusedError(text)


def _ids(content: bytes) -> tuple[int, list[int]]:
    reply = json_object(content)
    result: Any = reply.get("esearchresult")
    if cause := reply.get("error") or (isinstance(result, dict) and result.get("ERROR")):
        raise _failure(cause)
    try:
        count, ids = int(result["count"]), list(map(int, result["idlist"]))
    except (KeyError, TypeError, ValueError) as error:
        raise PassingFault("its reply has no count or no list of ids") from error
    if len(ids) < min(count, CAP):
        raise PassingFault(f"it counted {count:,} records but listed {len(ids):,}")
    return count, ids


def _articles(content: bytes) -> list[Paper | Rejection]:
    if error := _ERROR.search(content):
        raise _failure(error[1].decode(errors="replace"))
    if not _WHOLE.search(content[-100:]):
        raise PassingFault("its reply is cut short, or is not PubMed XML")
    return list(papers_from(content, "PubMed")) if b"<PMID" in content else []


def _any_of(names: Sequence[str]) -> str:
    forms = {"pmid": "{}[pmid]", "doi": '"{}"[doi]', "pmcid": "{}"}
    pairs = (name.split(":", 1) for name in names)
    return " OR ".join(forms[kind].format(value.replace('"', " ")) for kind, value in pairs)
