"""The JSON API. Importing a module here registers its endpoints."""

from webui.api import library, search, simulate
from webui.api.endpoints import blueprint

__all__ = ["blueprint", "library", "search", "simulate"]
