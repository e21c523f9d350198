"""Endpoints for regional forecasts by network inference."""

from dataclasses import dataclass
from datetime import date
from typing import Any, get_args

import orjson
from flask import Response, abort, request
from pydantic import Field, Json

from epimine import jobs
from epimine.browsing import holds_digests
from epimine.errors import InputError
from epimine.forecasting import BackTest
from epimine.forecasting.nipa import boundaries, geojson, kept
from epimine.forecasting.nipa.outlook import MOST_CHANGES, MOST_DAYS, USUAL_DAYS, Change, Outlook, TableName
from epimine.output import DIGEST_LABEL
from epimine.series import File, stored
from webui.access import acting_name
from webui.api.endpoints import endpoint
from webui.context import csv_download, current_library, download


class Horizon(kept.Choice):
    days: int = Field(default=USUAL_DAYS, ge=1, le=MOST_DAYS)


class WhatIf(Horizon):
    changes: list[Change] = Field(default=[], max_length=MOST_CHANGES)


class WhatIfQuery(Horizon):
    changes: Json[list[Change]] = Field(default=[], max_length=MOST_CHANGES, description="A list, as JSON.")


@dataclass(frozen=True)
class RegionalForecast:
    cutoff: date
    form: str
    forecast: list[dict[str, Any]]
    notes: list[str]
    back_test: BackTest | None


def _subject(name: str, choice: kept.Choice) -> kept.Subject:
    return kept.subject_of(stored.load_series(current_library(), name), choice)


def _outlook(name: str, asked: WhatIf | WhatIfQuery) -> Outlook:
    subject = _subject(name, asked)
    fit = kept.find_fit(current_library(), subject)
    if fit is None:
        abort(
            409, "This network is large and not yet fitted. Start that with POST /series/{name}/regions/fit."
        )
    return Outlook(subject, fit, asked.days, asked.changes)


def _records(outlook: Outlook, table: TableName) -> list[dict[str, Any]]:
    header, rows = outlook.table(table)
    return [dict(zip(header, row, strict=True)) for row in rows]


@endpoint("POST", "/series/<name>/regions", RegionalForecast, body=WhatIf, role="reader")
def regional_forecast(name: str, body: WhatIf) -> RegionalForecast:
    """Forecast each region from the kept network, with any changes to its probabilities."""
    outlook = _outlook(name, body)
    subject, fit, rows = outlook.subject, outlook.fit, _records(outlook, "forecast")
    return RegionalForecast(subject.series.end, fit.form, rows, subject.notes + outlook.idle, fit.back_test)


@endpoint("POST", "/series/<name>/regions/fit", jobs.Job, body=kept.Choice)
def fit_network(name: str, body: kept.Choice) -> jobs.Job:
    """Infer a network in the background, and keep it with the series."""
    return kept.start_fit(current_library(), _subject(name, body), acting_name())


@endpoint("GET", "/series/<name>/regions/<table>.<kind>", bytes, query=WhatIfQuery)
def regional_table(name: str, table: TableName, kind: str, query: WhatIfQuery) -> Response:
    """Download `cases`, `populations`, `beta`, `delta` or `forecast`, as `csv` or `json`."""
    if table not in get_args(TableName) or kind not in ("csv", "json"):
        abort(404, f"The tables are {', '.join(get_args(TableName))}, each as csv or json.")
    outlook = _outlook(name, query)
    if kind == "csv":
        return csv_download(f"{table}.csv", *outlook.table(table))
    about = {"series": name, "cutoff": outlook.subject.series.end, "form": outlook.fit.form}
    label = {"label": DIGEST_LABEL} if holds_digests(current_library()) else {}
    content = orjson.dumps({**about, **label, table: _records(outlook, table)})
    return download(content, f"{table}.json", "application/json")


@endpoint("POST", "/series/<name>/boundaries", boundaries.Matching, query=kept.Choice)
def set_boundaries(name: str, query: kept.Choice) -> boundaries.Matching:
    """Give a series' regions their outlines, from a multipart form with a GeoJSON `file`."""
    request.max_content_length = geojson.LARGEST_FILE + 2**20
    sent = request.files.get("file")
    if not sent or not sent.filename:
        raise InputError("file: choose a GeoJSON file")
    file = File(sent.filename[-120:], sent.read())
    return boundaries.set_boundaries(current_library(), _subject(name, query), file)


@endpoint("DELETE", "/series/<name>/boundaries", dict[str, str], query=kept.Choice)
def remove_boundaries(name: str, query: kept.Choice) -> dict[str, str]:
    """Remove those outlines."""
    boundaries.remove_boundaries(current_library(), _subject(name, query))
    return {"removed": name}
