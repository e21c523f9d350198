"""The functions that `import epimine` offers. Each takes an open library, or the path of its folder."""

import os
import warnings
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from epimine.errors import InputError
from epimine.export import Request, Sampling, export, labelled_pool
from epimine.export import frozen as frozen_sets
from epimine.export.parameter_set import Format
from epimine.library import Library
from epimine.pooling import wording
from epimine.pooling.records import KINDS, Denominator, Kind, Options, Pool
from epimine.review.deciding import local_name
from epimine.search import Query, Results, search
from epimine.validation import validate
from extractor.pooling.families import Family, ScipyDistribution
from extractor.pooling.medians import Conversion

Place = Library | str | os.PathLike[str]


def _opened(library: Place) -> AbstractContextManager[Library]:
    return nullcontext(library) if isinstance(library, Library) else Library(library)


def query(library: Place, general: str = "", detailed: str = "", **options: Any) -> Results:
    """Search. `general` picks clusters and papers, `detailed` finds sentences.

    `options` are those of `epimine query`, such as `parameter`, `since` and `limit`.
    """
    with _opened(library) as opened:
        return search(opened, validate(Query, {"general": general, "detailed": detailed, **options}))


def pool(
    library: Place,
    parameter: str,
    *,
    include_unreviewed: bool = False,
    disease: str | None = None,
    denominator: Denominator | None = None,
    family: Family | None = None,
    conversion: Conversion = "luo-wan",
    frozen: str | None = None,
) -> Pool:
    """Pool a parameter's confirmed estimates, or read its pool from the frozen set named `frozen`.

    With nothing to pool, `studies` is 0 and the numbers are None.
    """
    asked = {"disease": disease, "denominator": denominator, "family": family, "conversion": conversion}
    options = validate(Options, {"include_unreviewed": include_unreviewed, **asked})
    with _opened(library) as opened:
        return labelled_pool(opened, parameter, options, frozen)[0]


def distribution(library: Place, parameter: str, kind: Kind, **options: Any) -> ScipyDistribution:
    """A frozen `scipy.stats` distribution, in days for a delay and as a fraction for a share.

    `kind` is "mean" for the uncertainty of the mean, "settings" for variation between settings, or
    "patients" for a delay's variation between patients. `options` are those of `pool`.
    Raises `InputError` where the studies cannot give that kind.
    """
    if kind not in KINDS:
        raise InputError(f"kind: should be one of {', '.join(KINDS)}, not {kind!r}")
    found = pool(library, parameter, **options)
    if (fitted := found.distribution(kind)) is None:
        why = " ".join(found.notes) if found.studies else wording.empty_hint(found)
        raise InputError(f"{parameter}: the studies give no {KINDS[kind]}. {why}".strip())
    return fitted


def export_as(library: Place, format: Format, **options: Any) -> bytes:
    """An export. `options` are those of `pool`, and `parameter`, `seed` and `draws`.

    What the command says on standard error is given as warnings.
    """
    with _opened(library) as opened:
        made = export(opened, validate(Request, {"format": format, **options}))
    for note in made.notes:
        warnings.warn(note, stacklevel=2)
    return made.content


def freeze(library: Place, name: str, **options: Any) -> frozen_sets.FrozenSet:
    """Keep today's pools and all their exports under a name. `options` are those of `epimine freeze`."""
    with _opened(library) as opened:
        return frozen_sets.freeze(opened, name, validate(Sampling, options), local_name())


def changes_since(library: Place, name: str) -> list[frozen_sets.Change]:
    """The pools that differ from those of a frozen set, with the estimates that made them differ."""
    with _opened(library) as opened:
        return frozen_sets.changes_since(opened, name)
