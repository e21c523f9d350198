"""A made-up world in which two measures work and the other ten do nothing."""

from datetime import date, timedelta

import numpy as np

from epimine.series import MEASURES
from models.policy.history import TOPS, History, delayed

START = date(2020, 3, 1)


def world(regions=12, days=150, seed=0):
    """Workplace closing (C2) slows growth twice as much as stay-at-home orders (C6) do."""
    random = np.random.default_rng(seed)
    levels = random.integers(0, np.array(TOPS) + 1, (regions, days // 15 + 1, 12)).repeat(15, axis=1)[
        :, :days
    ]
    growth = 0.09 - delayed(0.04 * levels[..., 1] + 0.02 * levels[..., 5])
    cases = random.poisson(400 * np.exp(growth.cumsum(axis=1)))
    return History(cases.astype(float), levels.astype(float), np.full(regions, 5e7))


def name(row):
    return f"Land {chr(65 + row)}"


def series_csv(history):
    """In OxCGRT's long layout."""
    measures = [f"{code}_{title}" for code, (title, _) in MEASURES.items()]
    lines = [",".join(["CountryName,CountryCode,RegionName,Date,ConfirmedCases", *measures])]
    for row, totals in enumerate(history.cases.cumsum(axis=1)):
        for day, total in enumerate(totals):
            numbers = ",".join(f"{number:.0f}" for number in (total, *history.measures[row, day]))
            lines.append(f"{name(row)},XX{chr(65 + row)},,{START + timedelta(day):%Y%m%d},{numbers}")
    return "\n".join(lines) + "\n"


def write(folder, history):
    """The paths of the series and of its populations."""
    series, people = folder / "world.csv", folder / "people.csv"
    series.write_text(series_csv(history))
    rows = (f"{name(row)},{count:.0f}\n" for row, count in enumerate(history.populations))
    people.write_text("region,population\n" + "".join(rows))
    return series, people
