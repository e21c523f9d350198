"""Freeze a parameter set under a name, read it back, and tell what has changed since."""

import hashlib
import re
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import lru_cache

from epimine import pooling
from epimine.errors import InputError, NotFoundError
from epimine.export.formats import FORMATS, render
from epimine.export.parameter_set import ParameterSet, Sampling, from_json, live_set
from epimine.library import Library
from epimine.output import estimate_text
from epimine.pooling.records import Denominator, Evidence, Options, Pool
from extractor.decisions import version
from store import frozen
from store.frozen import FrozenSet

__all__ = [
    "Change",
    "FrozenSet",
    "changes_since",
    "find_set",
    "freeze",
    "frozen_pool",
    "frozen_set",
    "list_sets",
]

_parsed = lru_cache(maxsize=24)(from_json)


@dataclass(frozen=True, slots=True)
class Summary:
    studies: int = 0
    estimate: float | None = None
    ci: tuple[float, float] | None = None
    prediction_interval: tuple[float, float] | None = None


@dataclass(frozen=True, slots=True)
class Difference:
    evidence: Evidence
    what: str


@dataclass(frozen=True, slots=True)
class Change:
    """How one pool differs from its frozen self."""

    parameter: str
    denominator: Denominator | None
    title: str
    unit: str
    then: Summary
    now: Summary
    differences: tuple[Difference, ...]


def freeze(library: Library, name: str, sampling: Sampling, by: str) -> FrozenSet:
    """Every format is written now, for the whole set and for each parameter."""
    if not re.fullmatch(r"\w[\w.\- ]{0,79}", name) or name != name.strip():
        raise InputError(
            "name: should be up to 80 letters, digits, spaces, dots, hyphens or underscores, "
            "beginning with a letter or digit"
        )
    if sampling.denominator:
        raise InputError("denominator: a frozen set keeps them all, so choose one when you export it")
    _check_free(name, list_sets(library))
    whole = replace(live_set(library, sampling), frozen=name)
    studies = {pool.name: pool.studies for pool in whole.pools if pool.studies}
    if not studies:
        raise InputError(
            "There is no study to freeze. Confirm some estimates, or include the unreviewed ones."
        )
    files: dict[tuple[str, str], frozen.File] = {}
    for parameter in ("", *dict.fromkeys(pool.parameter for pool in whole.pools)):
        part = whole.narrowed(parameter or None)
        files |= {(parameter, str(kind)): render(part, kind) for kind in FORMATS}
    options = sampling.pooling_options().model_dump() | {"disease": whole.pools[0].disease}
    at, checksum = datetime.now(UTC).isoformat(timespec="seconds"), hashlib.sha256(files["", "json"][0])
    made = FrozenSet(name, at, by, options, sampling.seed, sampling.draws, studies, checksum.hexdigest())
    packed = {key: frozen.pack(file) for key, file in files.items()}
    with library.database.write() as connection:
        _check_free(name, frozen.list_sets(connection))
        frozen.save(connection, made, packed)
    return made


def _check_free(name: str, sets: list[FrozenSet]) -> None:
    if any(one.name.casefold() == name.casefold() for one in sets):
        raise InputError(f"name: {name!r} is taken, and a frozen set never changes. Choose another.")


def list_sets(library: Library) -> list[FrozenSet]:
    with library.database.read() as connection:
        return frozen.list_sets(connection)


def find_set(library: Library, name: str) -> FrozenSet:
    sets = {one.name: one for one in list_sets(library)}
    if name not in sets:
        known = f"The library has: {', '.join(sets)}." if sets else "Make one with `epimine freeze NAME`."
        raise NotFoundError(f"There is no frozen set {name[:80]!r}. {known}")
    return sets[name]


def stored_file(library: Library, name: str, parameter: str | None, kind: str) -> frozen.File | None:
    find_set(library, name)
    if parameter and not parameter.isidentifier():
        return None
    with library.database.read() as connection:
        return frozen.load_file(connection, name, parameter or "", kind)


def frozen_set(library: Library, name: str, parameter: str | None = None) -> ParameterSet:
    file = stored_file(library, name, parameter, "json")
    if file is None:
        raise NotFoundError(f"The frozen set {name!r} has no parameter {parameter!r}.")
    return _parsed(file[0])


def frozen_pool(library: Library, name: str, parameter: str, denominator: Denominator | None = None) -> Pool:
    """As `epimine.pooling.pool` gave it on the day. It has no studies if it had none then."""
    pools = frozen_set(library, name, parameter).pools
    if denominator and not pools[0].denominator:
        raise InputError(f"denominator: {parameter} is not a share, so it has none")
    return next((p for p in pools if denominator in (None, p.denominator)), None) or pools[0].emptied(
        denominator
    )


def check_options(frozen_as: FrozenSet, asked: Options) -> None:
    """An option that would pool otherwise must not be passed over in silence."""
    for name, value in asked.model_dump(include=set(Options.model_fields), exclude_defaults=True).items():
        then = frozen_as.options.get(name)
        if name != "denominator" and str(value).lower() != str(then).lower():
            raise InputError(
                f"{name}: the set {frozen_as.name!r} was frozen with {then}, which cannot change"
            )


def changes_since(library: Library, name: str) -> list[Change]:
    """Against today's pools, made with the same options. Pools that are the same are left out."""
    options = Options(**find_set(library, name).options)
    before = {pool.name: pool for pool in frozen_set(library, name).pools}
    after = {pool.name: pool for pool in pooling.pools(library, options)}
    changes = []
    for key, pool in (before | after).items():
        then, now = (side.get(key) or pool.emptied(pool.denominator) for side in (before, after))
        differences = _differences(then, now)
        if differences or _numbers(then) != _numbers(now):
            old, new = (Summary(p.studies, p.estimate, p.ci, p.prediction_interval) for p in (then, now))
            changes.append(
                Change(pool.parameter, pool.denominator, pool.title, pool.unit, old, new, differences)
            )
    return changes


def _numbers(pool: Pool) -> list[str]:
    """To six figures: the last bits differ between machines."""
    numbers = (
        pool.estimate,
        *(pool.ci or ()),
        *(pool.prediction_interval or ()),
        pool.patients and pool.patients.sd,
    )
    return [f"{number:.6g}" for number in numbers if number is not None]


def _differences(then: Pool, now: Pool) -> tuple[Difference, ...]:
    old, new = ({one.evidence.key: one.evidence for one in pool.contributions} for pool in (then, now))
    reasons = {one.evidence.key: one.explanation for one in now.left_out}
    found = []
    for key, evidence in (old | new).items():
        stated = estimate_text(evidence.estimate, now.unit)
        if key not in old:
            what = f"Added: {stated}"
        elif key not in new:
            what = f"Dropped: {stated}. {reasons.get(key, 'It is no longer an estimate of this parameter')}"
        elif version(old[key].estimate) != version(evidence.estimate):
            was = estimate_text(old[key].estimate, now.unit)
            what = f"Edited: {was}, now {stated}" if was != stated else f"Edited in its details: {stated}"
        elif old[key].status != evidence.status:
            what = f"Was {old[key].status}, now {evidence.status}: {stated}"
        else:
            continue
        found.append(Difference(evidence, what))
    return tuple(found)
