"""Measures as cuts in daily contacts, by age and setting (after Hubar, Dumoulin, Duquenne and Lievens, 2021).

Transmission is scaled by contacts with the measures over contacts without. In each setting the strongest
measure applies, to those who comply; masks are multiplied onto the rest.

>>> adults = Contacts(np.array([0.0]), np.array([1.0]), np.array([[2.0, 0, 4, 4]]))
>>> round(contacts_left(adults, {"lockdown", "masks"}, Conduct(compliance=1)), 3)  # (2 + 1 + 1) / 10 × 0.8
0.32
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from models.seirhcd import Array

SETTINGS = ("home", "school", "work", "community")
MASKS = 0.2
CUTS = {
    "distancing": (0, 0, 0.75, 0.75),
    "schools": (0, 1, 0, 0),
    "isolation": (0.25, 1, 1, 0.9),
    "quarantine": (0.25, 1, 1, 0.9),
    "lockdown": (0, 1, 0.75, 0.75),
}
"""The share of contacts that each measure removes, in the order of `SETTINGS`."""
_TARGETED = ("isolation", "quarantine")
OLDEST = 100


@dataclass(frozen=True, slots=True)
class Contacts:
    ages: Array
    """Where each group begins. The last runs to `OLDEST`."""
    people: Array
    """In each group, in any unit."""
    daily: Array
    """A person's contacts, by group and setting."""


@dataclass(frozen=True, slots=True)
class Conduct:
    compliance: float = 0.9
    distancing_age: float = 0
    reach: float = 1
    """The share of infectious people's time that isolation or quarantine covers."""


def contacts_left(table: Contacts, measures: Collection[str], conduct: Conduct) -> float:
    ends = np.append(table.ages[1:], max(OLDEST, table.ages[-1] + 1))
    older = np.clip((ends - conduct.distancing_age) / (ends - table.ages), 0, 1)[:, None]

    def cut(in_force: set[str]) -> Array:
        def strongest(names: set[str]) -> Array:
            return np.asarray(np.max([(0, 0, 0, 0), *(CUTS[name] for name in names)], axis=0), float)

        return np.asarray(older * strongest(in_force) + (1 - older) * strongest(in_force - {"distancing"}))

    chosen = set(measures) - {"masks"}
    removed = conduct.reach * cut(chosen) + (1 - conduct.reach) * cut(chosen - set(_TARGETED))
    usual = table.people[:, None] * table.daily
    left = (usual * (1 - conduct.compliance * removed)).sum() / usual.sum()
    return float(left * (1 - conduct.compliance * MASKS * ("masks" in measures)))
