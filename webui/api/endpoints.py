"""Declare an endpoint once, and get its route, its validation and its OpenAPI entry."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from typing import Any, TypeVar

import orjson
from flask import Blueprint, Response, request
from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from epimine.validation import validate
from webui.access import Role, least_role, needs, public

blueprint = Blueprint("api", __name__, url_prefix="/api/v1")

View = TypeVar("View", bound=Callable[..., Any])
_VARIABLE = re.compile(r"<(?:(\w+):)?(\w+)>")


class Page(BaseModel):
    model_config = ConfigDict(extra="forbid")

    limit: int = Field(50, ge=0, le=1000, description="How many to return.")
    offset: int = Field(0, ge=0, le=10**9, description="How many to skip.")


@dataclass(frozen=True)
class Problem:
    status: int
    message: str


@dataclass(frozen=True)
class Failure:
    error: Problem


@dataclass(frozen=True)
class _Endpoint:
    method: str
    path: str
    view: Callable[..., Any]
    returns: Any
    query: type[BaseModel] | None
    body: type[BaseModel] | None
    role: Role | None  # None if it needs no login.


_ENDPOINTS: list[_Endpoint] = []


def endpoint(
    method: str,
    path: str,
    returns: Any,
    *,
    query: type[BaseModel] | None = None,
    body: type[BaseModel] | None = None,
    role: Role | None = None,
) -> Callable[[View], View]:
    """The view gets `query` and `body` as checked models, and returns data or a ready response.

    `returns` is the type of the data, or `bytes` for a download. The view's docstring describes it.
    `role` is the least that may call it: by default, a reader for GET and a curator for the rest.
    """

    def register(view: View) -> View:
        def answer(**variables: Any) -> Response:
            if query:
                variables["query"] = validate(query, {k: v for k, v in request.args.items() if v})
            if body:
                variables["body"] = validate(body, request.get_json())
            result = view(**variables)
            return result if isinstance(result, Response) else _json(result)

        least = None if getattr(view, "public", False) else role or least_role(view, method)
        _ENDPOINTS.append(_Endpoint(method, path, view, returns, query, body, least))
        guarded = needs(least)(answer) if least else public(answer)
        blueprint.add_url_rule(path, view.__name__, guarded, methods=[method])
        return view

    return register


def _json(data: object) -> Response:
    options = orjson.OPT_NON_STR_KEYS | orjson.OPT_SERIALIZE_NUMPY
    return Response(orjson.dumps(data, BaseModel.model_dump, options), mimetype="application/json")


@endpoint("GET", "/health", dict[str, str])
@public
def health() -> dict[str, str]:
    """Answers when the server is up."""
    return {"status": "ok"}


@endpoint("GET", "/openapi.json", dict[str, Any])
@cache
def openapi() -> dict[str, Any]:
    """This API, described in OpenAPI 3.1."""
    types = {Failure, *(kind for e in _ENDPOINTS for kind in (e.returns, e.query, e.body) if kind)}
    references, definitions = TypeAdapter.json_schemas(
        [(kind, "validation", TypeAdapter(kind)) for kind in sorted(types, key=str)],
        ref_template="#/components/schemas/{model}",
    )
    schemas = {kind: schema for (kind, _), schema in references.items()}
    paths: dict[str, dict[str, Any]] = {}
    for one in _ENDPOINTS:
        path = _VARIABLE.sub(r"{\2}", f"{blueprint.url_prefix}{one.path}")
        paths.setdefault(path, {})[one.method.lower()] = _operation(one, schemas, definitions["$defs"])
    return {
        "openapi": "3.1.0",
        "info": {"title": "epimine", "version": version("epimine")},
        "paths": paths,
        "components": {
            "schemas": definitions["$defs"],
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }


def _operation(one: _Endpoint, schemas: dict[Any, Any], definitions: dict[str, Any]) -> dict[str, Any]:
    def content(kind: Any) -> dict[str, Any]:
        return {"content": {"*/*" if kind is bytes else "application/json": {"schema": schemas[kind]}}}

    parameters = [
        {
            "name": name,
            "in": "path",
            "required": True,
            "schema": {"type": "integer" if kind == "int" else "string"},
        }
        for kind, name in _VARIABLE.findall(one.path)
    ]
    if one.query:
        model = definitions[schemas[one.query]["$ref"].rpartition("/")[2]]
        parameters += [
            {"name": name, "in": "query", "required": name in model.get("required", ()), "schema": schema}
            for name, schema in model["properties"].items()
        ]
    return {
        "operationId": one.view.__name__,
        "summary": (one.view.__doc__ or "").strip().splitlines()[0],
        "parameters": parameters,
        "security": [{"token": [one.role]}, {}] if one.role else [],  # On loopback, no token is needed.
        **({"requestBody": {"required": True, **content(one.body)}} if one.body else {}),
        "responses": {
            "200": {"description": "Success.", **content(one.returns)},
            "default": {"description": "What went wrong.", **content(Failure)},
        },
    }
