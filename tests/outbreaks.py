"""Made-up case series and regional factors, as CSV text."""

from datetime import date, timedelta

import numpy as np

from models.fitting.compartments import SEIRHCD

FIRST = date(2021, 3, 1)
QUICK = ("--option", "starts=1", "--option", "back_tests=0")


def series_text(**columns):
    rows = enumerate(zip(*columns.values(), strict=True))
    lines = [",".join([str(FIRST + timedelta(day)), *(f"{x:.0f}" for x in row)]) for day, row in rows]
    return "\n".join([",".join(["date", *columns]), *lines]) + "\n"


def wave(days=50):
    """Growing at R = 1.6 among a million people."""
    values = {"t_inc": 5, "t_inf": 3, "t_hosp": 6, "t_crit": 10, "m": 0.85, "c": 0.2, "f": 0.4}
    state = np.array([1e6 - 300, 200, 100, 0, 0, 0, 0])[:, None] / 1e6
    course = SEIRHCD.run(values, state, np.full((days + 1, 1), 1.6))
    names = {"new_cases": "cases", "new_deaths": "deaths", "hospital": "hospital", "icu": "icu"}
    return {
        name: np.random.default_rng(at).poisson(1e6 * SEIRHCD.expected(quantity, values, course)[:, 0])
        for at, (name, quantity) in enumerate(names.items())
    }


def towns(count=24):
    """A series with populations, and its factors: cases grow faster where `density` is higher."""
    rng = np.random.default_rng(0)
    series, factors = ["date,region,population,new_cases"], ["town,density,crowding,altitude,curfew"]
    for at in range(count):
        name, density = f"Town {chr(65 + at)}", rng.uniform(0, 10)
        cases = rng.poisson(300 * np.exp((density - 5) / 150 * np.arange(45)))
        series += [f"{FIRST + timedelta(day)},{name},5000000,{n}" for day, n in enumerate(cases)]
        curfew = FIRST + timedelta(int(rng.integers(0, 40))) if at % 3 else ""
        factors.append(f"{name},{density:.2f},{2 * density + 1:.2f},{rng.integers(5, 900)},{curfew}")
    return "\n".join(series) + "\n", "\n".join(factors) + "\n"
