"""What every view needs: the library, the request's arguments, and ways to answer."""

from collections.abc import Iterable, Sequence
from typing import cast

from flask import Response, current_app, request
from pydantic import BaseModel, Field

from epimine.browsing import holds_digests
from epimine.library import Library
from epimine.output import DIGEST_LABEL, csv_text
from epimine.validation import Model, validate


def current_library() -> Library:
    return cast(Library, current_app.extensions["library"])


def arguments(model: type[Model], **fixed: object) -> Model:
    """The query string as a model. A form sends its empty fields too, and those count as not given."""
    given = {name: value for name, value in request.args.items() if value and name in model.model_fields}
    return validate(model, given | fixed)


class Paged(BaseModel):
    page: int = Field(1, ge=1, le=10**7)


def download(content: str | bytes, name: str, mimetype: str) -> Response:
    response = Response(content, mimetype=mimetype)
    response.headers.set("Content-Disposition", "attachment", filename=name)
    return response


def csv_download(name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> Response:
    """With a byte-order mark, without which Excel misreads UTF-8."""
    if holds_digests(current_library()):
        header, rows = [*header, "label"], ([*row, DIGEST_LABEL] for row in rows)
    return download("\ufeff" + csv_text(header, rows), name, "text/csv")
