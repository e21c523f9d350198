"""Pools of the library as it now stands."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches

from epimine.errors import InputError, NotFoundError
from epimine.library import Library
from epimine.pooling.building import build_pool
from epimine.pooling.evidence import UNSTATED, Reader, disease_name
from epimine.pooling.records import DENOMINATORS, Denominator, Options, Pool
from epimine.pooling.selection import denominator_of
from extractor.catalogue import Catalogue, Parameter
from store.decisions import any_decisions

CONFIRMED = Options()
_USUAL_DENOMINATOR: dict[str, Denominator] = {
    "severe_proportion": "cases",
    "icu_proportion": "hospital",
    "case_fatality_ratio": "cases",
}


def pool(library: Library, parameter: str, options: Options = CONFIRMED) -> Pool:
    """By default a share takes its usual denominator, or else the stated one with the most studies."""
    found = find_parameter(library.catalogue, parameter)
    if options.denominator and found.unit != "fraction":
        raise InputError(f"denominator: {parameter} is not a share, so it has none")
    with _reading(library) as reader:
        return _pools_of(reader, found, options)[0]


def pools(library: Library, options: Options = CONFIRMED, parameters: Sequence[str] = ()) -> list[Pool]:
    """Of those parameters or of all: one for each denominator, even if empty, the default first."""
    catalogue = library.catalogue
    wanted = [find_parameter(catalogue, name) for name in parameters or catalogue]
    with _reading(library) as reader:
        return [one for parameter in wanted for one in _pools_of(reader, parameter, options)]


def pool_weights(library: Library) -> dict[str, float]:
    """By key, each contributing estimate's share of its pool with the unreviewed, for every disease."""
    catalogue = library.catalogue
    weights = {}
    with _reading(library) as reader:
        for parameter in catalogue.values():
            own = [one.evidence.estimate for one in reader.candidates(parameter.id)]
            for disease in {disease_name(estimate.disease) for estimate in own if estimate.origin == "own"}:
                for found in _pools_of(reader, parameter, Options(include_unreviewed=True, disease=disease)):
                    weights.update({one.evidence.key: one.weight for one in found.contributions})
    return weights


def diseases(library: Library) -> list[str]:
    """The default comes first."""
    with _reading(library) as reader:
        return reader.diseases()


def has_decisions(library: Library) -> bool:
    with library.database.read() as connection:
        return any_decisions(connection)


def find_parameter(catalogue: Catalogue, name: str) -> Parameter:
    if name not in catalogue:
        near = get_close_matches(name.lower(), catalogue, 1)
        advice = f"Did you mean {near[0]}?" if near else f"The parameters are {', '.join(catalogue)}."
        raise NotFoundError(f"There is no parameter {name[:80]!r}. {advice}")
    return catalogue[name]


@contextmanager
def _reading(library: Library) -> Iterator[Reader]:
    with library.database.read() as connection:
        yield Reader(library, connection)


def _pools_of(reader: Reader, parameter: Parameter, options: Options) -> list[Pool]:
    candidates, known = reader.candidates(parameter.id), reader.diseases()
    disease = disease_name(options.disease) if options.disease else next(iter(known), UNSTATED)

    def among(denominator: Denominator | None) -> Pool:
        exact = options.model_copy(update={"disease": disease, "denominator": denominator})
        if disease not in known:  # Any text can be asked for, and must not fill the cache.
            return build_pool(candidates, parameter, exact)
        return reader.remembered((parameter, exact), lambda: build_pool(candidates, parameter, exact))

    if parameter.unit != "fraction":
        return [among(None)]
    if options.denominator:
        return [among(options.denominator)]
    stated = {
        denominator_of(one.evidence.estimate) for one in candidates if one.evidence.estimate.origin == "own"
    }
    usual = _USUAL_DENOMINATOR.get(parameter.id)
    found = [among(name) for name in DENOMINATORS if name in stated] or [among(usual or "unstated")]
    return sorted(
        found, key=lambda p: (not p.studies, p.denominator != usual, p.denominator == "unstated", -p.studies)
    )
