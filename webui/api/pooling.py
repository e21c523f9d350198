"""Pools, exports and frozen sets."""

import json
from dataclasses import dataclass, fields
from typing import Any

from flask import Response
from pydantic import Field

from epimine import export as exporting
from epimine import pooling
from epimine.export import Request, Sampling, frozen
from epimine.export.parameter_set import labels
from epimine.pooling import Options, Pool, diagnostics
from epimine.pooling.diagnostics import Part
from epimine.pooling.records import Denominator
from webui.access import acting_name
from webui.api.endpoints import endpoint
from webui.context import current_library, download


class PoolQuery(Options):
    frozen: str | None = Field(None, description="From the frozen set of this name.")


class NewSet(Sampling):
    name: str = Field(description="The name to freeze it under.")


@dataclass(frozen=True)
class PoolSummary:
    parameter: str
    unit: str
    disease: str
    denominator: Denominator | None
    studies: int
    unreviewed: int
    waiting: int
    estimate: float | None
    ci: tuple[float, float] | None
    prediction_interval: tuple[float, float] | None


@dataclass(frozen=True)
class PoolList:
    labels: list[str]
    pools: list[PoolSummary]


@dataclass(frozen=True, kw_only=True)
class LabelledPool(Pool):
    labels: list[str]


@dataclass(frozen=True)
class PoolDiagnostics:
    labels: list[str]
    leave_one_out: list[Part]
    over_time: list[Part]
    subgroups: dict[str, list[Part]]


def _shown(pool: Pool, kind: Any) -> dict[str, Any]:
    return {field.name: getattr(pool, field.name) for field in fields(kind)}


def _pool(parameter: str, query: PoolQuery) -> tuple[Pool, tuple[str, ...]]:
    options = Options(**query.model_dump(exclude={"frozen"}))
    return exporting.labelled_pool(current_library(), parameter, options, query.frozen)


@endpoint("GET", "/pools", PoolList, query=Options)
def list_pools(query: Options) -> dict[str, Any]:
    """Every parameter's pools, in brief."""
    return {
        "labels": labels(current_library(), query.include_unreviewed),
        "pools": [_shown(pool, PoolSummary) for pool in pooling.pools(current_library(), query)],
    }


@endpoint("GET", "/pools/<parameter>", LabelledPool, query=PoolQuery)
def read_pool(parameter: str, query: PoolQuery) -> dict[str, Any]:
    """One pool, with its studies and every estimate that was left out."""
    pool, cautions = _pool(parameter, query)
    return _shown(pool, Pool) | {"labels": cautions}


@endpoint("GET", "/pools/<parameter>/diagnostics", PoolDiagnostics, query=PoolQuery)
def diagnose_pool(parameter: str, query: PoolQuery) -> PoolDiagnostics:
    """A pool without each study, over time, and in subgroups."""
    pool, cautions = _pool(parameter, query)
    groups = {str(by): diagnostics.subgroups(pool, by) for by in diagnostics.GROUPINGS}
    return PoolDiagnostics([*cautions], diagnostics.leave_one_out(pool), diagnostics.over_time(pool), groups)


@endpoint("GET", "/export", bytes, query=Request)
def export_pools(query: Request) -> Response:
    """Download the pools, their evidence or their sources. The header Epimine-Notes holds any cautions."""
    made = exporting.export(current_library(), query)
    response = download(made.content, made.file_name, made.mimetype)
    response.headers["Epimine-Notes"] = json.dumps(made.notes)
    return response


@endpoint("GET", "/frozen", list[frozen.FrozenSet])
def list_frozen_sets() -> list[frozen.FrozenSet]:
    """The frozen parameter sets, newest first."""
    return frozen.list_sets(current_library())


@endpoint("POST", "/frozen", frozen.FrozenSet, body=NewSet)
def freeze_set(body: NewSet) -> frozen.FrozenSet:
    """Keep today's pools and all their exports under a name."""
    return frozen.freeze(current_library(), body.name, body, acting_name())


@endpoint("GET", "/frozen/<name>/changes", list[frozen.Change])
def frozen_set_changes(name: str) -> list[frozen.Change]:
    """What has changed since a set was frozen."""
    return frozen.changes_since(current_library(), name)
