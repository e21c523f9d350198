"""The JSON API. Each module here declares its endpoints with `endpoints.endpoint`."""

from importlib import import_module
from pkgutil import iter_modules

from flask import Blueprint

from webui.api import endpoints


def blueprint() -> Blueprint:
    for found in iter_modules(__path__):
        import_module(f"{__name__}.{found.name}")
    return endpoints.blueprint
