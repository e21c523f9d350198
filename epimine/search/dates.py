"""The date filters of a search, which widen when they leave too little."""

import numpy as np
from numpy.typing import NDArray

from epimine.search.request import Query
from epimine.search.results import Widening
from store.arrays import PaperArrays, day_range

FEW_PAPERS = 5
_STEPS_IN_DAYS = (7, 14, 30, 60, 90, 180, 365, 730, 1825, 3650)

Day = np.datetime64 | None


def within_dates(
    query: Query, arrays: PaperArrays, papers: NDArray[np.int64]
) -> tuple[NDArray[np.bool_], Widening | None]:
    """Which of the papers pass. A partial date passes if it can overlap the range; no date does not."""
    since, until = _bounds(query)
    if since is None and until is None:
        return np.ones(len(papers), bool), None
    first, last = arrays.first_days[papers], arrays.last_days[papers]

    def passing(since: Day, until: Day) -> NDArray[np.bool_]:
        kept = ~np.isnat(first)
        if since is not None:
            kept &= last >= since
        if until is not None:
            kept &= first <= until
        return kept

    kept, widening = passing(since, until), None
    asked = int(kept.sum())
    for days in _STEPS_IN_DAYS if query.widen else ():
        if kept.sum() >= FEW_PAPERS:
            break
        wider = (None if since is None else since - days, None if until is None else until + days)
        if (more := passing(*wider)).sum() > kept.sum():
            start, end = (None if day is None else str(day) for day in wider)
            kept, widening = more, Widening(start, end, asked)
    return kept, widening


def _bounds(query: Query) -> tuple[Day, Day]:
    starts = [day_range(query.since)[0]] if query.since else []
    ends = [day_range(query.until)[1]] if query.until else []
    if query.split and query.side == "later":
        starts.append(day_range(query.split)[0])
    if query.split and query.side == "earlier":
        ends.append(day_range(query.split)[0] - 1)
    return max(starts, default=None), min(ends, default=None)


def sides(split: str, arrays: PaperArrays, papers: NDArray[np.int64]) -> NDArray[np.str_]:
    """A date too vague to fall on one side counts as none."""
    day = day_range(split)[0]
    earlier, later = arrays.last_days[papers] < day, arrays.first_days[papers] >= day
    return np.select([earlier, later], ["earlier", "later"], "undated")
