"""Endpoints for fits, measures from contacts, and SEIQR's three steps."""

import re
from dataclasses import dataclass

from flask import request, url_for

from epimine.errors import InputError, NotFoundError
from epimine.forecasting.compartments import kept
from epimine.forecasting.compartments.settings import FitQuestion
from epimine.forecasting.contacts.importing import Imported, read_contacts
from epimine.forecasting.contacts.ranking import Ranking, rank_measures
from epimine.forecasting.contacts.table import Plan
from epimine.forecasting.regression import factors
from epimine.forecasting.regression.associations import Associations, Design, associate
from epimine.forecasting.regression.rates import Limit, Rates, Relaxed, fit_windows, relax
from epimine.jobs import Job
from epimine.series import File
from webui.access import acting_name
from webui.api.endpoints import endpoint
from webui.context import current_library


class MeasuresQuestion(FitQuestion):
    plan: Plan


class StepsQuestion(FitQuestion):
    limit: Limit = Limit()
    design: Design | None = None
    """Asks for the regression, on the factors kept with the series."""


@dataclass(frozen=True)
class Steps:
    rates: Rates
    relaxed: list[Relaxed]
    associations: Associations | None


@endpoint("POST", "/fits", Job, body=FitQuestion)
def start_fit(body: FitQuestion) -> Job:
    """Fit one region of a stored series in the background, and keep the result."""
    return kept.submit_fit(current_library(), body, url_for("fit.page", **body.written()), acting_name())


@endpoint("GET", "/fits", kept.KeptFit, query=FitQuestion)
def get_fit(query: FitQuestion) -> kept.KeptFit:
    """The kept result of that same question."""
    if found := kept.kept_fit(current_library(), query):
        return found
    raise NotFoundError("No fit with those settings is kept. POST them to /api/v1/fits.")


@endpoint("POST", "/fits/measures", Ranking, body=MeasuresQuestion, role="reader")
def rank_contact_measures(body: MeasuresQuestion) -> Ranking:
    """Rank the combinations of measures that keep hospitals within their limits."""
    return rank_measures(kept.request_of(current_library(), body), body.plan)


@endpoint("POST", "/fits/contacts", Imported, role="reader")
def import_contacts() -> Imported:
    """Turn the `files` of a multipart form, a table or matrices with ages, into a table of contacts."""
    return read_contacts(_files())


@endpoint("POST", "/fits/seiqr", Steps, body=StepsQuestion, role="reader")
def run_seiqr_steps(body: StepsQuestion) -> Steps:
    """Fit SEIQR in windows, find each region's most relaxed rates, and regress on the kept factors."""
    library = current_library()
    file = kept.kept_factors(library, body.series)
    if body.design and file is None:
        raise InputError("design: the series has no factors. POST a file to /api/v1/series/NAME/factors.")
    rates = fit_windows(kept.request_of(library, body))
    relaxed = [relax(last, body.limit) for last in {one.region: one for one in rates.windows}.values()]
    if body.design is None or file is None:
        return Steps(rates, relaxed, None)
    return Steps(
        rates, relaxed, associate(rates, factors.read_factors(file, rates.regions), body.design, body.seed)
    )


@endpoint("POST", "/series/<name>/factors", dict[str, list[str]])
def set_series_factors(name: str) -> dict[str, list[str]]:
    """Keep a table of regional factors with a series, from a multipart form with one of `files`."""
    first, *more = _files()
    if more:
        raise InputError("files: give one table of factors")
    return {"factors": kept.keep_factors(current_library(), name, first)}


def _files() -> list[File]:
    request.max_content_length = factors.LARGEST
    sent = [file for file in request.files.getlist("files") if file.filename]
    if not sent:
        raise InputError("files: choose at least one file")
    return [File(re.split(r"[/\\]", file.filename or "")[-1][-120:], file.read()) for file in sent]
