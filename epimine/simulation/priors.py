"""Each input's prior: from the scenario, the live pools or a frozen set, or else a labelled default."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from epimine import pooling
from epimine.errors import InputError
from epimine.export.frozen import frozen_set
from epimine.library import Library
from epimine.pooling.records import KINDS, Kind, Options, Pool
from epimine.pooling.wording import short_citation
from epimine.simulation.fields import Spread
from epimine.simulation.inputs import INPUTS, Citation, Factor, Input, Prior
from epimine.simulation.scenario import RANGES, Literature, Parameters
from extractor.estimate import Distribution
from extractor.pooling.families import from_interval
from extractor.pooling.scales import back, forward, scale_of

_GUESSED_WIDTH = {"log": 0.405, "logit": 0.693}
"""A factor of 1.5, or of 2 in odds. With none, an input would seem certain where least is known."""
_DENOMINATORS = {
    "severe_proportion": ("infections", "cases"),
    "asymptomatic_proportion": ("infections",),
    "icu_proportion": ("hospital",),
    "icu_fatality": ("icu",),
    "infection_fatality_ratio": ("infections",),
}
_USED = sorted(
    {
        *(one.parameter for one in INPUTS.values()),
        *_DENOMINATORS,
        "latent_period",
        "serial_interval",
        "generation_time",
    }
)
_TIERS = {"confirmed_first": (False, True), "confirmed": (False,), "all": (True,)}
"""Whether unreviewed estimates count, in the order tried."""
_NO_SILENT_SHARE = (
    "No study gives the share without symptoms, so severity among cases stands for all infections."
)
LIVE = Literature()


class Shelf:
    """The pools that a choice of literature offers, read once."""

    def __init__(self, library: Library | None, choice: Literature = LIVE) -> None:
        if choice.frozen and library is None:
            raise InputError("literature.frozen: there is no library here. Name one with --library.")
        self.choice = choice
        self._tiers: list[list[Pool]] = []
        if library is None:
            return
        for unreviewed in _TIERS[choice.estimates]:
            if choice.frozen:
                found = [pool for name in _USED for pool in frozen_set(library, choice.frozen, name).pools]
            else:
                found = pooling.pools(
                    library, Options(include_unreviewed=unreviewed, disease=choice.disease), _USED
                )
            self._tiers.append([pool for pool in found if pool.studies and (unreviewed or pool.reviewed)])

    def best(self, parameters: Sequence[str]) -> Pool | None:
        """Confirmed first, then in the order given, then by studies. Never of another denominator."""
        for pools, parameter in product(self._tiers, parameters):
            wanted = _DENOMINATORS.get(parameter, (None,))
            if usable := [p for p in pools if p.parameter == parameter and p.denominator in wanted]:
                return max(usable, key=lambda pool: pool.studies)
        return None

    def priors(self) -> dict[str, Prior]:
        return {name: _prior(one, self) for name, one in INPUTS.items()}


def literature_priors(library: Library | None, choice: Literature = LIVE) -> dict[str, Prior]:
    """By input name. Each has `draw(n, seed)`, a `median`, and a `source` that labels it."""
    return Shelf(library, choice).priors()


def overridden(priors: dict[str, Prior], parameters: Parameters) -> dict[str, Prior]:
    """With those that a scenario gives in their place."""
    return priors | {name: _given(INPUTS[name], value) for name, value in parameters if value is not None}


def _prior(one: Input, shelf: Shelf) -> Prior:
    parameters, choice = [one.parameter], shelf.choice
    if one.name == "t_inc":
        parameters = list(dict.fromkeys([choice.exposed_period, "incubation_period", "latent_period"]))
    pool = shelf.best(parameters)
    if pool is None:
        spread = _guessed(one.default, one.unit)
        basis = "a default with a guessed spread"
        return Prior(
            one.name, (Factor(one.parameter, one.label, "default", spread, RANGES[one.unit], basis),)
        )
    pools, notes = [pool], []
    if one.name == "m" and pool.denominator != "infections":
        if silent := shelf.best(["asymptomatic_proportion"]):
            pools.append(silent)
        else:
            notes.append(_NO_SILENT_SHARE)
    notes += [
        f"{used.title} rests on the {used.studies} confirmed of {used.studies + used.waiting} studies. "
        "Review offers unusual values first, so it may be far off."
        for used in pools
        if used.waiting
    ]
    return Prior(one.name, tuple(_pooled(used, choice.spread) for used in pools), tuple(notes))


def _pooled(pool: Pool, spread: Kind) -> Factor:
    """Never the variation between patients: the model takes a mean."""
    assert pool.estimate is not None
    if spread in pool.distributions:
        distribution, basis = pool.distributions[spread], KINDS[spread]
    elif "mean" in pool.distributions:
        distribution, basis = (
            pool.distributions["mean"],
            f"{KINDS['mean']}, as too few studies show how settings vary",
        )
    else:
        distribution, basis = _guessed(pool.estimate, pool.unit), "a guessed spread, as the studies give none"
    # A curator may confirm a value beyond what the catalogue thinks plausible.
    low, high = RANGES[pool.unit]
    plausible = pool.plausible[0] < pool.estimate < pool.plausible[1]
    bounds = (max(low, pool.plausible[0]), min(high, pool.plausible[1])) if plausible else (low, high)
    return Factor(
        pool.parameter,
        pool.title,
        "confirmed" if pool.reviewed else "unreviewed",
        distribution,
        bounds,
        basis,
        pool.studies,
        pool.unreviewed,
        pool.denominator,
        tuple(
            Citation(
                one.evidence.paper.id, one.evidence.position, short_citation(one.evidence.paper), one.value
            )
            for one in pool.contributions
        ),
    )


def _guessed(value: float, unit: str) -> Distribution:
    scale = scale_of(unit)
    centre, width = forward(value, scale), _GUESSED_WIDTH[scale]
    return from_interval((back(centre - width, scale), back(centre + width, scale)), scale)


def _given(one: Input, value: float | Spread) -> Prior:
    low, high = RANGES[one.unit]
    factor = Factor(one.parameter, one.label, "scenario", 0, (low, high), "pinned")
    if not isinstance(value, Spread):
        return Prior(one.name, (replace(factor, value=value),))
    factor = replace(
        factor, value=value.canonical(), basis=f"the scenario's {value.distribution} distribution"
    )
    if not factor.mass_within_bounds() > 0.5:
        raise InputError(
            f"parameters.{one.name}: most of the distribution should lie from {low:g} to {high:g}"
        )
    return Prior(one.name, (factor,))
