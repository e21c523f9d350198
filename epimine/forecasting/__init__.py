"""Forecasts from case series. Each family of models is a module here, loaded when it is asked for."""

from epimine.forecasting.dispatching import MODULES, Question, prepare, run_forecast
from epimine.forecasting.records import BackTest, Forecast, Request, Row, Score, rows_of

__all__ = [
    "MODULES",
    "BackTest",
    "Forecast",
    "Question",
    "Request",
    "Row",
    "Score",
    "prepare",
    "rows_of",
    "run_forecast",
]
