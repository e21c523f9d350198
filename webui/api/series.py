"""Endpoints for case series."""

import re
from dataclasses import dataclass

from flask import Response, abort, request
from pydantic import BaseModel, ConfigDict, Field

from epimine.errors import InputError
from epimine.series import File, Level, Reading, listing, stored
from epimine.series.options import pairs
from epimine.series.populations import population_number
from epimine.series.reading import LARGEST_FILE
from epimine.series.tables import headers_of
from epimine.validation import validate
from webui.access import acting_name, may
from webui.api.endpoints import endpoint
from webui.context import csv_download, current_library


class Part(BaseModel):
    model_config = ConfigDict(extra="forbid")

    region: str | None = Field(None, description="Only this region or parent.")
    level: Level = "regions"


@dataclass(frozen=True)
class SeriesList:
    series: list[stored.Entry]


@endpoint("GET", "/series", SeriesList)
def list_series() -> SeriesList:
    """List the stored case series."""
    return SeriesList(stored.list_series(current_library()))


@endpoint("POST", "/series", stored.Entry)
def add_series() -> stored.Entry:
    """Store a case series, from a multipart form with `name` and `files`."""
    from epimine.series import refreshing

    files, form = _uploaded("files"), request.form
    if urls := " ".join(form.getlist("url")).split():
        if not may("admin"):
            abort(403, "Only an admin may save an address, since the server will fetch it.")
        files = refreshing.with_addresses(files, urls) if files else [*map(refreshing.download, urls)]
    if not files:
        raise InputError("files: choose at least one file")
    given = {name: form[name] for name in ("date_order", "start", "quantity") if form.get(name)}
    named = {
        name: pairs(filter(None, form.getlist(field)), field)
        for name, field in (("columns", "column"), ("counts", "counts"))
    }
    source = stored.Source(files, validate(Reading, given | named), _population())
    library, overwrite = current_library(), form.get("replace") in ("true", "on", "1")
    if overwrite and not may("admin"):
        abort(403, "Only an admin may replace a series. Store it under another name.")
    stem = re.sub(r"[^\w.-]+", " ", files[0].name.rsplit(".", 1)[0])[:80].strip(" ._-")
    name = form.get("name", "").strip() or stem
    return stored.add_series(library, name, source, acting_name(), overwrite=overwrite)


@endpoint("POST", "/series-columns", dict[str, list[str]])
def series_columns() -> dict[str, list[str]]:
    """List the headers of the `files` in a multipart form, to map them before storing."""
    return {
        "columns": list(dict.fromkeys(h for file in _uploaded("files") for h in headers_of(file.content)))
    }


@endpoint("GET", "/series/<name>", stored.Entry)
def get_series(name: str) -> stored.Entry:
    """Describe a stored series, with how it was read."""
    return stored.find_series(current_library(), name)


@endpoint("GET", "/series/<name>/data.csv", bytes, query=Part)
def series_csv(name: str, query: Part) -> Response:
    """Download a series with a row for each region and day, and its marks."""
    series = stored.load_series(current_library(), name).series
    series = series.places([query.region]) if query.region else series.at_level(query.level)
    return csv_download("series.csv", listing.header(series), listing.rows(series))


@endpoint("POST", "/series/<name>/population", stored.Entry)
def set_series_population(name: str) -> stored.Entry:
    """Set a series' populations, from a multipart form with `population` or `population_files`."""
    population = _population()
    if population is None:
        raise InputError("population: give a number or choose a file")
    return stored.set_population(current_library(), name, population, acting_name())


@endpoint("DELETE", "/series/<name>", dict[str, str], role="admin")
def remove_series(name: str) -> dict[str, str]:
    """Remove a series, with its populations and the results kept with it."""
    stored.remove_series(current_library(), name)
    return {"removed": name}


def _uploaded(field: str) -> list[File]:
    request.max_content_length = LARGEST_FILE
    sent = request.files.getlist(field)
    return [File(re.split(r"[/\\]", file.filename)[-1][-120:], file.read()) for file in sent if file.filename]


def _population() -> stored.Population:
    files, text = _uploaded("population_files"), request.form.get("population", "").strip()
    if not text:
        return files or None
    if files:
        raise InputError("population: give a number or a file, not both")
    if (number := population_number(text)) is None:
        raise InputError(f"population: {text[:40]!r} is not a number")
    return number
