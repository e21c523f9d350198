"""The networks of stored series. Each is kept with its series, so that a what-if needs no refit."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from functools import lru_cache
from typing import Literal

import numpy as np
import orjson
from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from epimine import jobs
from epimine.errors import InputError, StorageError
from epimine.forecasting.dispatching import Question, prepare
from epimine.forecasting.nipa.fitting import (
    FEW_REGIONS,
    FORMS,
    Cases,
    Fit,
    FormName,
    Options,
    cases_of,
    fit_and_test,
)
from epimine.forecasting.records import BackTest
from epimine.library import Library
from epimine.progress import Progress, quiet
from epimine.series import Series, stored
from models.nipa import Network

JOB = "network"

_PREFIX = "nipa "
_TESTED_DAYS = 7
_MOST_DATED = 8
_QUICK_PLAIN_CELLS = 12_000


class Choice(BaseModel):
    """Which of a series' networks is meant."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    level: Literal["regions", "parents"] | None = Field(
        default=None, description="By default, the population file's, or the parents of over 60 regions."
    )
    cutoff: date | None = Field(default=None, description="The last day that is read. By default, the last.")
    form: FormName = "auto"


@dataclass(frozen=True, eq=False)
class Subject:
    """What a network is fitted to."""

    name: str
    version: str
    choice: Choice
    series: Series
    cases: Cases
    notes: list[str]

    @property
    def key(self) -> str:
        return _PREFIX + self.choice.model_dump_json()

    @property
    def quick(self) -> bool:
        """Whether a visitor can wait for the fit."""
        if self.choice.form == "plain":
            return self.cases.daily.size <= _QUICK_PLAIN_CELLS and len(self.series.regions) <= FEW_REGIONS
        return len(self.series.regions) <= FEW_REGIONS


@dataclass(frozen=True, slots=True)
class Refit:
    series: str
    choice: dict[str, str | None]
    error: str = ""


@dataclass(frozen=True)
class _Asked:
    name: str
    version: str
    choice: Choice
    found: stored.Stored = field(compare=False)


def subject_of(found: stored.Stored, choice: Choice) -> Subject:
    own = Choice(level=choice.level, cutoff=choice.cutoff, form=choice.form)
    return _subject(_Asked(found.entry.name, found.entry.version, own, found))


@lru_cache(maxsize=8)
def _subject(asked: _Asked) -> Subject:
    def at(level: Literal["regions", "parents"] | None) -> tuple[Series, list[str]]:
        question = Question(model="nipa", cutoff=asked.choice.cutoff, level=level)
        request, notes = prepare(asked.found.series.only(["cases"]), asked.found.populations, question)
        return request.series, notes

    if not asked.found.entry.summary.populated:
        raise InputError("NIPA needs each region's population. Add a population file on the Data tab.")
    series, notes = at(asked.choice.level)
    if asked.choice.level is None and len(series.regions) > FEW_REGIONS:
        with suppress(InputError):  # The parents may have no populations.
            if len((parents := at("parents"))[0].regions) > 1:
                series, notes = parents
    cases = cases_of(series)
    return Subject(asked.name, asked.version, asked.choice, series, cases, notes + cases.notes)


def find_fit(library: Library, subject: Subject) -> Fit | None:
    """The kept fit of today's data, or a new one if that is quick. None if it takes a job."""
    kept = stored.attachment(library, subject.name, subject.key)
    current = kept.content if kept and kept.version == subject.version else b"[null, null]"
    settings, saved = orjson.loads(current)
    if settings != repr(FORMS):  # A network is of no use to a form other than the one that fitted it.
        return make_fit(library, subject) if subject.quick else None
    network = Network(**{name: np.array(values, float) for name, values in saved["network"].items()})
    return Fit(saved["form"], network, _back_tests().validate_python(saved["back_test"]))


@lru_cache(maxsize=1)
def _back_tests() -> TypeAdapter[BackTest | None]:
    return TypeAdapter(BackTest | None)


def make_fit(library: Library, subject: Subject, progress: Progress = quiet) -> Fit:
    fit = fit_and_test(subject.series, Options(form=subject.choice.form), _TESTED_DAYS, 0, progress)
    content = orjson.dumps([repr(FORMS), fit], np.ndarray.tolist)
    stored.attach(library, subject.name, subject.key, content, subject.version)
    if subject.choice.cutoff:  # Anyone can ask for any cut-off, so these must not pile up.
        others = [key for key, one in _kept(library, subject.name) if one.cutoff and key != subject.key]
        for key in sorted(others)[: max(0, len(others) + 1 - _MOST_DATED)]:
            stored.detach(library, subject.name, key)
    return fit


def _kept(library: Library, name: str) -> list[tuple[str, Choice]]:
    keys = [key for key in stored.attachment_keys(library, name) if key.startswith(_PREFIX)]
    return [(key, Choice.model_validate_json(key.removeprefix(_PREFIX))) for key in keys]


def fit_jobs(library: Library, subject: Subject) -> list[jobs.Job]:
    """The recent jobs for this very network, newest first."""
    return [job for job in jobs.latest(library, [JOB], 50) if job.arguments == _arguments(subject)]


def start_fit(library: Library, subject: Subject, owner: str) -> jobs.Job:
    for job in fit_jobs(library, subject):
        if job.state in ("queued", "running"):
            return job
    title = f"Infer the network of {len(subject.series.regions):,} regions in {subject.name}"
    return jobs.submit(library, JOB, title, _arguments(subject), owner)


def _arguments(subject: Subject) -> dict[str, object]:
    return {"series": subject.name, "choice": subject.choice.model_dump(mode="json")}


def refit_networks(library: Library, progress: Progress = quiet) -> list[Refit]:
    """Fit again each kept network that has no cut-off of its own, if its series has changed since."""
    refits = []
    for entry in stored.list_series(library):
        for key, choice in _kept(library, entry.name):
            kept = None if choice.cutoff else stored.attachment(library, entry.name, key)
            if kept is None or not kept.stale:
                continue
            refit = Refit(entry.name, choice.model_dump(mode="json"))
            try:
                make_fit(library, subject_of(stored.load_series(library, entry.name), choice), progress)
            except StorageError:
                raise
            except InputError as error:
                stored.detach(library, entry.name, key)  # Or every later update would fail on it too.
                refit = replace(refit, error=str(error))
            refits.append(refit)
    return refits
