"""Case series: read from publishers' files or a user's own, and kept in the library."""

from epimine.series.deriving import Track
from epimine.series.options import File, Reading
from epimine.series.populations import Matcher, Populated, populate, read_populations
from epimine.series.quantities import COUNTS, LABELS, MEASURES, OCCUPANCY, QUANTITIES
from epimine.series.reading import files_at, read_series
from epimine.series.records import Level, Region, Series

__all__ = [
    "COUNTS",
    "LABELS",
    "MEASURES",
    "OCCUPANCY",
    "QUANTITIES",
    "File",
    "Level",
    "Matcher",
    "Populated",
    "Reading",
    "Region",
    "Series",
    "Track",
    "files_at",
    "populate",
    "read_populations",
    "read_series",
]
