"""Answer a request for a pool or an export, from the live library or from a frozen set."""

import re
from dataclasses import dataclass, replace

from epimine import pooling
from epimine.export import frozen
from epimine.export.formats import FORMATS, render
from epimine.export.parameter_set import Request, labels, live_set
from epimine.library import Library
from epimine.pooling.records import Options, Pool


@dataclass(frozen=True, slots=True)
class Export:
    content: bytes
    file_name: str
    mimetype: str
    notes: list[str]
    """Labels, and what the format cannot hold."""


def export(library: Library, request: Request) -> Export:
    if request.frozen:
        content, notes = _from_frozen(library, request, request.frozen)
    else:
        content, notes = render(
            live_set(library, request, request.parameter).narrowed(request.parameter), request.format
        )
    writer = FORMATS[request.format]
    stem = "-".join(filter(None, (request.frozen, request.parameter or "parameters")))
    # An HTTP header holds only ASCII.
    return Export(content, re.sub(r"[^A-Za-z0-9_.-]", "-", stem) + writer.ending, writer.mimetype, notes)


def _from_frozen(library: Library, request: Request, name: str) -> tuple[bytes, list[str]]:
    found = frozen.find_set(library, name)
    frozen.check_options(found, request)
    seed, draws = (getattr(request if n in request.model_fields_set else found, n) for n in ("seed", "draws"))
    as_frozen = not request.denominator and (
        request.format != "samples" or (seed, draws) == (found.seed, found.draws)
    )
    if as_frozen and (file := frozen.stored_file(library, name, request.parameter, request.format)):
        return file
    parameters = frozen.frozen_set(library, name, request.parameter).narrowed(
        request.parameter, request.denominator
    )
    content, notes = render(replace(parameters, seed=seed, draws=draws), request.format)
    return content, [
        *notes,
        "Written anew from the frozen numbers, so a later release may write other bytes.",
    ]


def labelled_pool(
    library: Library, parameter: str, options: Options, frozen_name: str | None = None
) -> tuple[Pool, tuple[str, ...]]:
    """A live or frozen pool, and the cautions that go with it."""
    if not frozen_name:
        return pooling.pool(library, parameter, options), labels(library, options.include_unreviewed)
    frozen.check_options(frozen.find_set(library, frozen_name), options)
    pool = frozen.frozen_pool(library, frozen_name, parameter, options.denominator)
    return pool, labels(library, pool.include_unreviewed)
