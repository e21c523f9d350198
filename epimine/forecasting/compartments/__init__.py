"""Forecasts by SEIR-HCD, the stochastic SEIHCRF and SEIQR, fitted with the literature as the prior."""

from epimine.forecasting.compartments.running import forecast

__all__ = ["forecast"]
