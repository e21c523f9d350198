"""Forecast cases under the twelve OxCGRT measures, and prescribe plans of them."""

from epimine.forecasting.policy.predicting import forecast

__all__ = ["forecast"]
