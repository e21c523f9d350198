"""The two-stage query: the general query picks clusters and papers, the detailed one finds sentences."""

from epimine.search.request import Query
from epimine.search.results import Results
from epimine.search.stages import search

__all__ = ["Query", "Results", "search"]
