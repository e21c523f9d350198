"""Read the areas of a GeoJSON file, in degrees or in any flat projection."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from corpus.decoding import decode
from epimine.errors import InputError
from epimine.series.deriving import Floats

LARGEST_FILE = 50 * 2**20

_MOST_PROPERTIES = 200


@dataclass(frozen=True, eq=False)
class Area:
    labels: dict[str, str]
    """The feature's id and properties, as text."""
    rings: list[Floats]
    """Outlines and holes, each as points by x and y."""


def read_areas(content: bytes) -> list[Area]:
    """Features without a polygon are passed over."""
    if len(content) > LARGEST_FILE:
        raise InputError(f"it is larger than {LARGEST_FILE // 2**20} MiB. Simplify its outlines first")
    if content[:2] == b"PK" or content[:4] == b"\x00\x00\x27\x0a":
        raise InputError("it is a zip archive or a shapefile. Convert it to GeoJSON first")
    try:
        features = list(_features(decode(content).replace("\x1e", "\n").rstrip("\x1a")))
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg})"
        ) from error
    except InputError:
        raise
    except (RecursionError, ValueError) as error:
        raise InputError("it is nested too deeply or holds an absurdly long number") from error
    areas = []
    for number, feature in enumerate(features, 1):
        try:
            rings = [_points(ring) for ring in _rings(feature.get("geometry")) if len(ring) > 2]
            named = {"id": feature.get("id"), **(feature.get("properties") or {})}
        except (AttributeError, KeyError, OverflowError, RecursionError, TypeError, ValueError) as error:
            raise InputError(
                f"feature {number}: it is not a GeoJSON feature with numbers as coordinates"
            ) from error
        labels = [(key, _text(value)) for key, value in named.items() if isinstance(value, str | int | float)]
        if rings:
            areas.append(Area(dict(labels[:_MOST_PROPERTIES]), rings))
    if not areas:
        raise InputError("it has no feature with a Polygon or MultiPolygon")
    return areas


def _text(value: str | float) -> str:
    return str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()


def _features(text: str) -> Iterator[Any]:
    """From a collection, a list, or one feature after another."""
    decoder, at = json.JSONDecoder(), 0
    while True:
        while at < len(text) and text[at].isspace():
            at += 1
        if at == len(text):
            return
        found, at = decoder.raw_decode(text, at)
        if isinstance(found, dict) and found.get("type") == "Topology":
            raise InputError("it is TopoJSON. Convert it to GeoJSON first")
        found = found.get("features", found) if isinstance(found, dict) else found
        yield from found if isinstance(found, list) else [found]


def _rings(geometry: Any) -> list[Any]:
    kind = geometry["type"].lower() if geometry else None
    if kind == "geometrycollection":
        return [ring for part in geometry["geometries"] for ring in _rings(part)]
    if kind == "multipolygon":
        return [ring for polygon in geometry["coordinates"] for ring in polygon]
    return list(geometry["coordinates"]) if kind == "polygon" else []


def _points(ring: Any) -> Floats:
    points = np.array([point[:2] for point in ring], float)
    if points.shape != (len(ring), 2) or not (np.abs(points) < 1e12).all():
        raise ValueError("not a ring")
    return points
