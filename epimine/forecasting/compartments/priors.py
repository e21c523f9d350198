"""Each fitted parameter's prior: the simulator's, from the library, or else a labelled default."""

from dataclasses import dataclass

from epimine.library import Library
from epimine.simulation.inputs import INPUTS, Citation, Source
from epimine.simulation.priors import literature_priors
from epimine.simulation.scenario import Literature
from models.fitting.beliefs import Belief, Scale

_SCALES: dict[str, Scale] = {"none": "log", "days": "stay", "fraction": "logit"}
_DRAWS = 512
_OWN = {
    "reporting": ("Infections reported as cases", "fraction", 0.4, 1.0),
    "positivity": ("Tests that are positive", "fraction", 0.2, 2.0),
    "t_case": ("Time from report to outcome", "days", 14, 0.3),
    "fatality": ("Cases who die", "fraction", 0.02, 1.0),
    "c_home": ("Transmission left at home (c)", "fraction", 0.1, 0.7),
}
"""What no pool informs, as it depends on a place's testing: label, unit, centre and spread."""


@dataclass(frozen=True, slots=True)
class SourcedPrior:
    label: str
    unit: str
    belief: Belief
    source: Source = "default"
    basis: str = "a default with a guessed spread"
    parameter: str | None = None
    """In the catalogue, if a pool informs it."""
    citations: tuple[Citation, ...] = ()


def priors_of(library: Library | None, choice: Literature) -> dict[str, SourcedPrior]:
    found = {}
    for name, prior in literature_priors(library, choice).items():
        one, factor = INPUTS[name], prior.factors[0]
        found[name] = SourcedPrior(
            one.label,
            one.unit,
            Belief.from_draws(_SCALES[one.unit], prior.draw(_DRAWS)),
            prior.source,
            " ".join([factor.basis, *prior.notes]),
            None if factor.source == "default" else factor.parameter,
            tuple(citation for part in prior.factors for citation in part.citations),
        )
    for name, (label, unit, centre, spread) in _OWN.items():
        found[name] = SourcedPrior(label, unit, Belief.around(_SCALES[unit], centre, spread))
    return found


MID_OUTBREAK = SourcedPrior(
    "Rt on the first fitted day", "none", Belief.around("log", 1.1, 0.5), basis="the fit begins mid-outbreak"
)
"""Takes the place of R0, which says nothing of a day on which people have changed their ways."""
