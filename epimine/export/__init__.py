"""Pools in the forms that modelers and reviewers use, live or frozen."""

from epimine.export.exporting import Export, export, labelled_pool
from epimine.export.formats import FORMATS
from epimine.export.parameter_set import Request, Sampling

__all__ = ["FORMATS", "Export", "Request", "Sampling", "export", "labelled_pool"]
