"""The pooled estimates, as their papers state them, in the columns of epireview's parameter tables."""

from typing import Any

from epimine.export.parameter_set import ParameterSet
from epimine.export.tables import Table
from epimine.pooling.records import Evidence, Pool

_COLUMNS = """
id parameter_data_id covidence_id pathogen parameter_type parameter_value exponent parameter_unit
parameter_lower_bound parameter_upper_bound parameter_value_type parameter_uncertainty_single_value
parameter_uncertainty_singe_type parameter_uncertainty_lower_value parameter_uncertainty_upper_value
parameter_uncertainty_type cfr_ifr_numerator cfr_ifr_denominator distribution_type distribution_par1_value
distribution_par1_type distribution_par1_uncertainty distribution_par2_value distribution_par2_type
distribution_par2_uncertainty method_from_supplement method_moment_value cfr_ifr_method method_r
method_disaggregated_by method_disaggregated method_disaggregated_only riskfactor_outcome riskfactor_name
riskfactor_occupation riskfactor_significant riskfactor_adjusted population_sex population_sample_type
population_group population_age_min population_age_max population_sample_size population_country
population_location population_study_start_day population_study_start_month population_study_start_year
population_study_end_day population_study_end_month population_study_end_year genome_site
genomic_sequence_available other_delay_start other_delay_end inverse_param parameter_from_figure r_pathway
parameter_class parameter_bounds comb_uncertainty_type comb_uncertainty
""".split()

_TYPES = {
    "incubation_period": "Human delay - incubation period",
    "latent_period": "Human delay - latent period",
    "serial_interval": "Human delay - serial interval",
    "generation_time": "Human delay - generation time",
    "infectious_period": "Human delay - infectious period",
    "onset_to_admission": "Human delay - symptom onset>admission to care",
    "onset_to_death": "Human delay - symptom onset>death",
    "hospital_stay": "Human delay - time in care (length of stay)",
    "icu_stay": "Human delay - other human delay (go to section)",
    "doubling_time": "Doubling time",
    "r0": "Reproduction number (Basic R0)",
    "rt": "Reproduction number (Effective, Re)",
    "case_fatality_ratio": "Severity - case fatality rate (CFR)",
    "infection_fatality_ratio": "Severity - infection fatality ratio (IFR)",
}
_UNITS = {"days": "Days", "fraction": "Percentage (%)", "none": "No units"}
_PATHOGENS = {"covid-19": "SARS-CoV-2", "sars": "SARS-CoV", "mers": "MERS-CoV"}


def epireview_table(parameters: ParameterSet) -> Table:
    rows = [_row(pool, one.evidence) for pool in parameters.pools for one in pool.contributions]
    return _COLUMNS, [["NA" if row.get(name) is None else row[name] for name in _COLUMNS] for row in rows]


def _row(pool: Pool, evidence: Evidence) -> dict[str, Any]:
    e = evidence.estimate
    value, lower, upper, sd = (
        round(100 * number, 10) if number is not None and pool.unit == "fraction" else number
        for number in (e.value, e.lower, e.upper, e.sd)
    )
    kind = _TYPES.get(pool.parameter, pool.label)
    level = f"{100 * e.interval_level:g}% " if e.interval_level else ""
    interval = e.interval and {"ci": f"{level}CI", "iqr": "IQR", "range": "Range"}[e.interval]
    is_error = e.spread == "uncertainty" and not e.interval
    single = None if sd is None else "Standard Error" if is_error else "Standard Deviation"
    group = kind.split(" - ")[0].split(" (")[0] if pool.parameter in _TYPES else None
    row = {
        "id": evidence.paper.id,
        "parameter_data_id": evidence.key,
        "pathogen": _PATHOGENS.get(pool.disease, pool.disease),
        "parameter_type": kind,
        "parameter_value": value,
        "exponent": 0,
        "parameter_unit": _UNITS[pool.unit],
        "parameter_value_type": (e.statistic or "unspecified").capitalize(),
        "parameter_uncertainty_single_value": sd,
        "parameter_uncertainty_singe_type": single,  # epireview's own spelling.
        "parameter_uncertainty_lower_value": lower,
        "parameter_uncertainty_upper_value": upper,
        "parameter_uncertainty_type": interval,
        "cfr_ifr_numerator": e.numerator,
        "cfr_ifr_denominator": e.denominator,
        "population_sample_type": "Hospital based" if e.population in ("hospital", "icu") else None,
        "population_group": e.subgroup,
        "population_sample_size": e.sample_size,
        "population_location": e.place,
        "inverse_param": "FALSE",
        "parameter_from_figure": "FALSE",
        "parameter_class": group
        or ("Severity" if pool.unit == "fraction" else "Other transmission parameters"),
        "comb_uncertainty_type": interval or single,
        "comb_uncertainty": sd if lower is None or upper is None else f"{lower:g} - {upper:g}",
    }
    if pool.parameter == "icu_stay":
        row |= {"other_delay_start": "Admission to ICU", "other_delay_end": "Discharge from ICU or death"}
    if e.distribution:
        row["distribution_type"] = e.distribution.family.capitalize().replace("Lognormal", "Normal-Log")
        for number, (name, stated) in enumerate(list(e.distribution.parameters.items())[:2], 1):
            row |= {
                f"distribution_par{number}_type": "Standard deviation" if name == "sd" else name.capitalize(),
                f"distribution_par{number}_value": stated,
            }
    return row
