"""Fits and factor files that are kept with a stored series."""

from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl, urlencode

import orjson

from epimine import jobs
from epimine.errors import InputError
from epimine.forecasting.compartments.settings import TITLES, FitQuestion
from epimine.forecasting.dispatching import prepare, run_forecast
from epimine.forecasting.records import Request
from epimine.library import Library
from epimine.progress import Progress
from epimine.series import File, stored

KIND = "fit"
MOST_KEPT = 20
_PREFIX = "fit?"
_FACTORS = "factors"


@dataclass(frozen=True, slots=True)
class KeptFit:
    result: dict[str, Any]
    """As `epimine forecast --json` prints it."""
    at: str
    stale: bool
    """Whether the series has changed since."""


def request_of(library: Library, asked: FitQuestion) -> Request:
    found = stored.load_series(library, asked.series)
    return prepare(found.series, asked.population or found.populations, asked.question, library)[0]


def submit_fit(library: Library, asked: FitQuestion, link: str, owner: str) -> jobs.Job:
    """A question that cannot be answered is refused here, and not by a failed job."""
    names = request_of(library, asked).series.names
    if len(names) > 1:
        raise InputError(f"region: name one of the {len(names):,}, such as {names[0]}.")
    title = f"Fit {TITLES[asked.model]} to {names[0]} in {asked.series}"
    return jobs.submit(library, KIND, title, {"asked": asked.written(), "link": link}, owner)


def fit_and_keep(library: Library, asked: FitQuestion, progress: Progress) -> dict[str, Any]:
    found = stored.load_series(library, asked.series)
    people = asked.population or found.populations
    result = run_forecast(found.series, people, asked.question, library, progress, asked.series).as_json()
    stored.attach(library, asked.series, _key(asked), orjson.dumps(result), found.entry.version)
    others = [key for key in _keys(library, asked.series) if key != _key(asked)]
    for key in others[MOST_KEPT - 1 :]:
        stored.detach(library, asked.series, key)
    return result


def kept_fit(library: Library, asked: FitQuestion) -> KeptFit | None:
    found = stored.attachment(library, asked.series, _key(asked))
    return KeptFit(orjson.loads(found.content), found.at, found.stale) if found else None


def kept_questions(library: Library, series: str) -> list[dict[str, str]]:
    """Newest first, each with only what differs from the defaults."""
    return [dict(parse_qsl(key.removeprefix(_PREFIX))) for key in _keys(library, series)]


def _keys(library: Library, series: str) -> list[str]:
    keys = [key for key in stored.attachment_keys(library, series) if key.startswith(_PREFIX)]
    times = {key: found.at for key in keys if (found := stored.attachment(library, series, key))}
    return sorted(times, key=times.__getitem__, reverse=True)


def _key(asked: FitQuestion) -> str:
    return _PREFIX + urlencode(sorted(asked.written().items()))


def keep_factors(library: Library, series: str, file: File) -> list[str]:
    """Returns the factors' names. A file that cannot be read leaves the old one."""
    from epimine.forecasting.regression.factors import read_factors

    found = stored.load_series(library, series).series
    factors = read_factors(file, list(dict.fromkeys((*found.regions, *found.to_parents().regions))))
    stored.attach(library, series, _FACTORS, orjson.dumps(file.name) + b"\n" + file.content)
    return [*factors.numbers, *factors.policies]


def kept_factors(library: Library, series: str) -> File | None:
    if found := stored.attachment(library, series, _FACTORS):
        name, _, content = found.content.partition(b"\n")
        return File(orjson.loads(name), content)
    return None
