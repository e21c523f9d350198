"""Find the values of epidemiological parameters in a paper. docs/extraction.md describes the method."""

from extractor.estimates.extraction import extract
from extractor.estimates.measurements import Measurement, find_measurements

__all__ = ["Measurement", "extract", "find_measurements"]
