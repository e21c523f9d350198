"""The pages. Each module here has one `blueprint`."""

from importlib import import_module
from pkgutil import iter_modules

from flask import Blueprint

_SECTIONS = ("search", "topics", "review", "parameters", "simulate", "forecast", "library")
_MODULES = [found.name for found in iter_modules(__path__)]

NAVIGATION = tuple((name.capitalize(), f"{name}.page") for name in _SECTIONS if name in _MODULES)


def blueprints() -> list[Blueprint]:
    return [import_module(f"{__name__}.{name}").blueprint for name in _MODULES]
