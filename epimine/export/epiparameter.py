"""Pools as entries of the epiparameter library."""

from typing import Any

from epimine.export.parameter_set import ParameterSet
from epimine.pooling.records import Pool
from epimine.pooling.wording import heterogeneity_text, kinds_text, studies_text

_NAMES = {
    "incubation_period": "incubation period",
    "serial_interval": "serial interval",
    "generation_time": "generation time",
    "onset_to_admission": "onset to hospitalisation",
    "onset_to_death": "onset to death",
    "case_fatality_ratio": "case fatality risk",
}
_DISEASES = {
    "covid-19": ("COVID-19", "SARS-CoV-2"),
    "sars": ("SARS", "SARS-CoV-1"),
    "mers": ("MERS", "MERS-CoV"),
}


def entries(parameters: ParameterSet) -> tuple[list[dict[str, Any]], list[str]]:
    """One entry for each pool, and what the schema cannot hold."""
    pools = [pool for pool in parameters.pools if pool.studies]
    held = [pool for pool in pools if pool.parameter in _NAMES and pool.denominator != "infections"]
    notes = []
    if lost := [pool.name for pool in pools if all(pool is not other for other in held)]:
        notes.append(f"epiparameter's schema has no name for these, so they are left out: {', '.join(lost)}.")
    if held:
        notes.append(
            "epiparameter's schema has no field for the prediction interval, τ², I², a share's denominator "
            "or several sources: they are in the notes. It cannot hold the studies' values and sentences."
        )
    return [_entry(pool, parameters) for pool in held], notes


def _entry(pool: Pool, parameters: ParameterSet) -> dict[str, Any]:
    disease, pathogen = _DISEASES.get(pool.disease, (pool.disease, None))
    summary: dict[str, Any] = {"mean": pool.estimate}
    if pool.ci:
        summary |= {"mean_ci_limits": pool.ci, "mean_ci": 95}
    if pool.patients:
        summary["sd"] = pool.patients.sd
    fitted = pool.distributions.get("patients")
    sources = "; ".join(c.evidence.paper.doi or c.evidence.paper.name for c in pool.contributions)
    remarks = [
        *parameters.labels,
        f"{pool.title}: random-effects pool of {studies_text(pool)}",
        *(f"{name}: {text}" for name, text in kinds_text(pool)),
        heterogeneity_text(pool),
        *(note.rstrip(".") for note in pool.notes),
        f"Sources: {sources}",
    ]
    return {
        "disease": disease,
        "pathogen": pathogen,
        "epi_name": _NAMES[pool.parameter],
        "probability_distribution": {
            "prob_distribution": fitted and fitted.family.replace("lognormal", "lnorm"),
            "parameters": fitted.parameters if fitted else {},
            "offset": 0,
        },
        "summary_statistics": summary,
        "citation": {
            "author": [{"given": "epimine", "family": None}],
            "title": f"{pool.title} ({disease}), pooled by epimine {parameters.epimine}",
            "journal": "Unpublished",
            "year": int(parameters.made[:4]),
            "doi": "",
        },
        "metadata": {
            "units": "days" if pool.unit == "days" else "No units",
            "sample_size": None,
            "region": None,
            "transmission_mode": "unknown",
            "inference_method": "mle",
        },
        "method_assessment": {
            "truncation": None,
            "discretised": False,
            "censored": None,
            "right_truncated": None,
            "phase_bias_adjusted": None,
        },
        "notes": ". ".join(remarks),
    }
