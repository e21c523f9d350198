"""Fetch papers from outside services, and keep them current. Nothing else in epimine asks a service."""

from epimine.harvesting.fetching import Harvest, fetch
from epimine.harvesting.request import Request
from epimine.harvesting.saved import Query, remove_query, saved_queries, standing
from epimine.harvesting.updating import Update, update

__all__ = [
    "Harvest",
    "Query",
    "Request",
    "Update",
    "fetch",
    "remove_query",
    "saved_queries",
    "standing",
    "update",
]
