"""Regional forecasts by network inference: fits, what-if changes, tables and boundaries."""

from epimine.forecasting.nipa.fitting import forecast

__all__ = ["forecast"]
