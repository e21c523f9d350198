"""The pools that an export is made from, and the request for one."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import version
from typing import Any, Literal, Self

import orjson
from pydantic import Field, TypeAdapter

from epimine import browsing, pooling
from epimine.browsing import Step
from epimine.library import Library
from epimine.output import DIGEST_LABEL
from epimine.pooling.records import UNREVIEWED_LABEL, Options, Pool
from store.records import PaperInfo

Format = Literal[
    "csv", "left-out", "xlsx", "json", "schema", "epiparameter", "epireview", "samples",
    "scipy", "pymc", "stan", "r", "ris", "bibtex", "html",
]  # fmt: skip


class Sampling(Options):
    seed: int = Field(0, ge=0, lt=2**63, description="Seeds the samples.")
    draws: int = Field(1000, ge=1, le=100_000, description="How many samples to draw.")

    def pooling_options(self) -> Options:
        return Options(**self.model_dump(include=set(Options.model_fields)))


class Request(Sampling):
    format: Format = Field(description="What to write.")
    parameter: str | None = Field(None, description="Only this parameter; by default, all that have studies.")
    frozen: str | None = Field(None, description="From the frozen set of this name.")


@dataclass(frozen=True, slots=True, kw_only=True)
class ParameterSet:
    """Pooled parameters, with the provenance of every number."""

    schema_version: int = 1
    epimine: str
    """The release that pooled them."""
    made: str
    frozen: str | None = None
    """The name under which it is frozen."""
    labels: tuple[str, ...]
    """Cautions that belong wherever the numbers go."""
    conversion: str
    confirmations: int
    """How many curators had to confirm an estimate."""
    seed: int
    draws: int
    funnel: tuple[Step, ...]
    pools: tuple[Pool, ...]

    def narrowed(self, parameter: str | None, denominator: str | None = None) -> Self:
        """The pools that have studies. A parameter that is asked for by name stays even with none."""
        asked = [
            pool
            for pool in self.pools
            if parameter in (None, pool.parameter)
            and (not denominator or pool.denominator in (None, denominator))
        ]
        return replace(self, pools=tuple([p for p in asked if p.studies] or (asked[:1] if parameter else [])))

    def sources(self) -> list[PaperInfo]:
        papers = {c.evidence.paper.id: c.evidence.paper for pool in self.pools for c in pool.contributions}
        return [papers[key] for key in sorted(papers)]


def live_set(library: Library, sampling: Sampling, parameter: str | None = None) -> ParameterSet:
    """With every pool, also those without studies."""
    pools = pooling.pools(library, sampling.pooling_options(), [parameter] if parameter else [])
    totals = browsing.totals(library)
    return ParameterSet(
        epimine=version("epimine"),
        made=datetime.now(UTC).date().isoformat(),
        labels=labels(library, sampling.include_unreviewed),
        conversion=sampling.conversion,
        confirmations=library.settings.confirmations,
        seed=sampling.seed,
        draws=sampling.draws,
        funnel=tuple(browsing.funnel(totals.papers, totals.merged, totals.excluded, totals.rejected)),
        pools=tuple(pools),
    )


def labels(library: Library, include_unreviewed: bool) -> tuple[str, ...]:
    cautions = {UNREVIEWED_LABEL: include_unreviewed, DIGEST_LABEL: browsing.holds_digests(library)}
    return tuple(label for label, applies in cautions.items() if applies)


@cache
def _adapter() -> TypeAdapter[ParameterSet]:
    return TypeAdapter(ParameterSet)


def to_json(parameters: ParameterSet) -> bytes:
    return orjson.dumps(parameters, option=orjson.OPT_APPEND_NEWLINE)


def from_json(content: bytes) -> ParameterSet:
    return _adapter().validate_json(content)


def json_schema() -> dict[str, Any]:
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **_adapter().json_schema()}
