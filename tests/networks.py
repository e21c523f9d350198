"""Made-up regional epidemics, and outlines for them."""

import json

import numpy as np

from tests.case_series import day

PROVINCES = {"Utrecht": ["Utrecht", "Zeist"], "Friesland": ["Leeuwarden"], "Zeeland": ["Goes", "Sluis"]}
TOWNS = [(town, province) for province, towns in PROVINCES.items() for town in towns]
PEOPLE = "region,population\n" + "".join(f"{town},{50_000 * n}\n" for n, (town, _) in enumerate(TOWNS, 1))


def epidemic(seed, size=8, days=45):
    """Fractions newly reported, as regions by days, straight from the equations."""
    rng = np.random.default_rng(seed)
    beta = rng.uniform(0, 0.04, (size, size)) * (rng.random((size, size)) < 0.4)
    delta = rng.uniform(0.1, 0.3, size)
    np.fill_diagonal(beta, delta * rng.uniform(0.7, 1.3, size))
    infected, removed = [rng.uniform(1e-5, 1e-4, size)], np.zeros(size)
    for _ in range(days - 1):
        now = infected[-1]
        infected.append((1 - delta) * now + (1 - now - removed) * (beta @ now))
        removed = removed + delta * now
    return np.array(infected).T


def long_table(**regions):
    rows = [f"{day(n)},{name},{x}" for name, xs in regions.items() for n, x in enumerate(xs, 1)]
    return "\n".join(["date,region,new_cases", *rows, ""]).replace("None", "")


def rivm(days=45, missing=20):
    """In RIVM's layout, with noisy counts and one day left out."""
    totals = np.random.default_rng(1).poisson(3e5 * epidemic(1, len(TOWNS), 60)).cumsum(axis=1)
    rows = [
        f"{day(n + 1)} 10:00:00;GM{at:04};{town};{province};{totals[at, n]}"
        for n in range(days)
        for at, (town, province) in enumerate(TOWNS)
        if n + 1 != missing
    ]
    return "\n".join(
        ["Date_of_report;Municipality_code;Municipality_name;Province;Total_reported", *rows, ""]
    )


def squares(*properties, corner=(5, 52), side=1):
    """GeoJSON with a row of squares, one for each mapping of properties."""
    (x, y), ring = corner, [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]
    features = [
        {
            "type": "Feature",
            "properties": own,
            "geometry": {
                "type": "Polygon",
                "coordinates": [[[x + side * (at + right), y + side * up] for right, up in ring]],
            },
        }
        for at, own in enumerate(properties)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)
