"""A trained predictor with its regions, and how the library keeps it."""

import io
import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from epimine.errors import InputError, NotFoundError
from epimine.forecasting.dispatching import Question, prepare
from epimine.forecasting.policy.learning import (
    PREDICTORS,
    history_of,
    learn,
    with_companions,
)
from epimine.library import Library
from epimine.progress import Progress, quiet
from epimine.series import Region, Series, populate, stored
from epimine.series.names import country_named, name_key
from models.policy.clusters import Clusters, cluster
from models.policy.history import Floats
from models.policy.outlook import FALLBACK, Outlook
from models.policy.training import Kind, Predictor

_PREFIX = "policy/"


class Training(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    cutoff: date | None = Field(
        default=None, description="The last day that is read. By default, the last with most regions' cases."
    )
    predictor: Kind = "boosting"


@dataclass(frozen=True, slots=True)
class RegionReport:
    region: str
    cluster: int
    model: str
    error: float | None
    """The XPRIZE error on the last 30 days, when trained without them."""
    persistence_error: float | None
    view: tuple[float, float]


@dataclass(frozen=True, slots=True)
class Report:
    predictor: Kind
    cutoff: date
    error: float | None
    persistence_error: float | None
    clusters: int
    inertia: list[float]
    regions: list[RegionReport]


@dataclass(frozen=True, eq=False)
class Trained:
    kind: Kind
    cutoff: date
    regions: tuple[Region, ...]
    predictor: Predictor
    clusters: Clusters
    levels: Floats
    """Each region's measures at the cut-off."""

    def row_of(self, name: str) -> int:
        if (row := row_named(self.regions, name)) is None:
            known = self.regions[0].name
            raise InputError(
                f"No region {name[:80]!r} has both cases and a population. One that has: {known}."
            )
        return row

    def report(self) -> Report:
        errors, regions = self.predictor.errors, []
        for row, region in enumerate(self.regions):
            member = int(self.predictor.outlook.member[row])
            model = {FALLBACK: "fallback", 0: "all regions"}.get(member, f"cluster {member}")
            error, unchanged = errors[row].tolist() if len(errors) else (None, None)
            label, view = int(self.clusters.labels[row]) + 1, tuple(self.clusters.view[row].tolist())
            regions.append(RegionReport(region.name, label, model, error, unchanged, view))
        error, unchanged = errors.mean(axis=0).tolist() if len(errors) else (None, None)
        count, inertia = int(self.clusters.labels.max()) + 1, self.clusters.inertia.tolist()
        return Report(self.kind, self.cutoff, error, unchanged, count, inertia, regions)


def row_named(regions: Sequence[Region], name: str) -> int | None:
    """By the population file's spelling or the series', by code, or by another name of the country."""
    key, country = name_key(name), country_named(name)
    for row, region in enumerate(regions):
        if key in (name_key(one) for one in (region.name, " / ".join(filter(None, place_of(region))))):
            return row
    for row, region in enumerate(regions):
        same = country and not region.parent and country in map(country_named, (region.name, region.code))
        if same or (region.code and key == name_key(region.code)):
            return row
    return None


def place_of(region: Region) -> tuple[str, str]:
    """OxCGRT's CountryName and RegionName."""
    name = region.reported_as or region.name
    return (region.parent, name.rpartition(" / ")[2]) if region.parent else (name, "")


def cut_for(series: Series, populations: Sequence[Region] | int | None, cutoff: date | None) -> Series:
    cut = prepare(series, populations, Question(cutoff=cutoff))[0].series
    if not cut.has_measures:
        raise InputError("The series has none of the twelve measures. OxCGRT's files have them.")
    return cut


def train(
    series: Series, populations: Sequence[Region] | int | None, asked: Training, progress: Progress = quiet
) -> Trained:
    cut = with_companions(cut_for(series, populations, asked.cutoff))
    history = history_of(cut)
    predictor = learn(history, asked.predictor, 0, progress)
    return Trained(
        asked.predictor, cut.end, cut.regions, predictor, cluster(history), history.measures[:, -1]
    )


def course_of(series: Series, region: Region) -> Series:
    """All that the series has on one region, also after a cut-off."""
    own = [one for one in series.regions if one.name == (region.reported_as or region.name)]
    if len(own) == 1 and own[0].parent == region.parent:
        return series.select([own[0].name])
    return populate(series, region.population, [region.reported_as or region.name]).series


def _packed(trained: Trained) -> bytes:
    parts = vars(trained.predictor) | {"levels": trained.levels}
    arrays: dict[str, Any] = vars(parts.pop("outlook")) | vars(trained.clusters) | parts
    content = io.BytesIO()
    np.savez(content, regions=json.dumps([asdict(region) for region in trained.regions]), **arrays)
    return content.getvalue()


def _unpacked(content: bytes, kind: Kind, cutoff: date) -> Trained:
    with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
        outlook = Outlook(**{name: arrays[name] for name in Outlook.__dataclass_fields__})
        return Trained(
            kind,
            cutoff,
            tuple(Region(**one) for one in json.loads(str(arrays["regions"]))),
            Predictor(outlook, float(arrays["miss"]), arrays["scatter"], arrays["errors"]),
            Clusters(arrays["labels"], arrays["inertia"], arrays["view"]),
            arrays["levels"],
        )


def train_and_keep(library: Library, name: str, asked: Training, progress: Progress = quiet) -> Trained:
    found = stored.load_series(library, name)
    trained = train(found.series, found.populations, asked, progress)
    key = f"{_PREFIX}{trained.cutoff}/{trained.kind}"
    stored.attach(library, name, key, _packed(trained), found.entry.version)
    return trained


def kept(library: Library, name: str) -> list[Training]:
    """The latest cut-off first. Some may be stale."""
    keys = [key.split("/") for key in stored.attachment_keys(library, name) if key.startswith(_PREFIX)]
    found = [Training.model_validate({"cutoff": cutoff, "predictor": kind}) for _, cutoff, kind in keys]
    return sorted(found, key=lambda one: one.cutoff or date.min, reverse=True)


def load(library: Library, name: str, asked: Training) -> Trained:
    """Without a cut-off, the latest that was trained."""
    cutoffs = (one.cutoff for one in kept(library, name) if one.predictor == asked.predictor)
    cutoff = asked.cutoff or next(cutoffs, None)
    found = stored.attachment(library, name, f"{_PREFIX}{cutoff}/{asked.predictor}")
    if found is None or cutoff is None:
        when = f" up to {cutoff}" if cutoff else ""
        raise NotFoundError(f"{PREDICTORS[asked.predictor]} has not been trained on {name!r}{when}.")
    if found.stale:
        raise NotFoundError(f"{name!r} has changed since the predictor was trained. Train it again.")
    return _unpacked(found.content, asked.predictor, cutoff)


def load_or_train(library: Library, name: str, asked: Training, progress: Progress = quiet) -> Trained:
    cutoff = asked.cutoff or stored.load_series(library, name).series.default_cutoff
    with suppress(NotFoundError):
        return load(library, name, Training(cutoff=cutoff, predictor=asked.predictor))
    return train_and_keep(library, name, asked, progress)
