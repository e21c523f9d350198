"""Query times through the API: `python -m benchmarks.queries LIBRARY`."""

import sys
from functools import partial
from pathlib import Path

from benchmarks.measure import milliseconds
from epimine.library import Library
from webui.app import create_app

QUERIES = [
    {"general": "incubation", "detailed": "incubation period days"},
    {"general": "incubation", "detailed": "incubation period days", "focused": "1"},
    {"general": "transmission", "detailed": "R0"},
    {"general": "transmission", "detailed": '"serial interval"'},
    {"general": "mortality", "detailed": "case fatality ratio"},
    {"general": "hospital", "detailed": "length of stay"},
    {"general": "icu", "detailed": "ICU stay days"},
    {"general": "screening", "detailed": "asymptomatic proportion"},
    {"general": "shedding", "detailed": "viral shedding days"},
    {"general": "children OR infants", "detailed": "severe NOT mild"},
    {"general": "title:Italy", "detailed": "doubling time", "split": "2020-03-15"},
    {"general": "lockdown", "detailed": "effective reproduction number", "since": "2020-03"},
    {"general": "wuhan", "detailed": "hospitali* days"},
    {"general": "masks"},
    {"general": "smoking risk"},
    {"detailed": "onset to death"},
    {"detailed": "generation time", "origin": "own"},
    {"detailed": "incubaton perod"},
    {"detailed": "patients"},
    {"parameter": "serial_interval"},
]


def query_times(folder: Path, rounds: int = 5) -> str:
    """Every request is timed, the first on a cold server too."""
    with Library(folder) as library:
        client = create_app(library).test_client()

        def ask(query: dict[str, str]) -> None:
            if (status := client.get("/api/v1/search", query_string=query).status_code) != 200:
                raise SystemExit(f"{query} gave {status}")

        median, slow = milliseconds(partial(ask, query) for query in QUERIES * rounds)
    return f"{len(QUERIES) * rounds} queries: median {median:.0f} ms, p95 {slow:.0f} ms"


if __name__ == "__main__":
    print(query_times(Path(sys.argv[1])))
