"""The library's papers and estimates as columns, for filtering and ranking every hit without a join."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection


@dataclass(frozen=True, slots=True)
class PaperArrays:
    """Indexed by paper id."""

    keys: NDArray[np.object_]
    titles: NDArray[np.object_]
    clusters: NDArray[np.int64]
    """0 for a paper that has none yet."""
    first_days: NDArray[np.datetime64]
    """The first and last day that a partial date can mean. NaT for an undated paper."""
    last_days: NDArray[np.datetime64]
    retracted: NDArray[np.bool_]


@dataclass(frozen=True, slots=True)
class MentionArrays:
    """The mentions of estimates that are not rejected, by ascending sentence. Missing numbers are NaN."""

    sentences: NDArray[np.int64]
    estimates: NDArray[np.int64]
    parameters: NDArray[np.str_]
    origins: NDArray[np.str_]
    diseases: NDArray[np.str_]
    values: NDArray[np.float64]
    lowers: NDArray[np.float64]
    uppers: NDArray[np.float64]
    flagged: NDArray[np.bool_]


def day_range(date: str) -> tuple[np.datetime64, np.datetime64]:
    """The first and last day of a year, a month or a day."""
    period = np.datetime64(date)
    return period.astype("datetime64[D]"), (period + 1).astype("datetime64[D]") - 1


def paper_arrays(connection: Connection) -> PaperArrays:
    rows = connection.exec_driver_sql(
        "SELECT id, key, title, coalesce(cluster, 0), date, coalesce(marked, retracted) FROM papers "
        "LEFT JOIN placements ON paper = id ORDER BY id"
    ).all()
    size = rows[-1][0] + 1 if rows else 1
    keys, titles, clusters = np.full(size, "", object), np.full(size, "", object), np.zeros(size, np.int64)
    days = np.full((size, 2), "NaT", "datetime64[D]")
    ranges = {date: day_range(date) for date in {row[4] for row in rows} if date}
    for number, key, title, cluster, date, _ in rows:
        keys[number], titles[number], clusters[number] = key, title, cluster
        if date:
            days[number] = ranges[date]
    retracted = np.zeros(size, bool)
    retracted[[row[0] for row in rows if row[5]]] = True
    return PaperArrays(keys, titles, clusters, days[:, 0], days[:, 1], retracted)


def mention_arrays(connection: Connection) -> MentionArrays:
    rows = connection.exec_driver_sql(
        "SELECT sentence, id, parameter, origin, coalesce(disease, ''), value, lower, upper, flagged "
        "FROM estimates INDEXED BY ix_estimates_summary CROSS JOIN mentions ON estimate = id "
        "WHERE status != 'rejected' ORDER BY sentence"
    ).all()
    kinds = (np.int64, np.int64, np.str_, np.str_, np.str_, np.float64, np.float64, np.float64, np.bool_)
    columns = zip(*rows, strict=True) if rows else [()] * len(kinds)
    return MentionArrays(*(np.array(column, kind) for column, kind in zip(columns, kinds, strict=True)))
