"""From a parameter's estimates to its pool."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from epimine.output import quantity_text
from epimine.pooling.evidence import UNSTATED, Candidate
from epimine.pooling.records import Contribution, Options, Patients, Pool
from epimine.pooling.selection import SAME_TEAM, Usable, select
from extractor.catalogue import Parameter
from extractor.estimate import Distribution
from extractor.pooling.families import DELAY_FAMILIES, from_interval, from_moments
from extractor.pooling.random_effects import pool_effects
from extractor.pooling.scales import Z95, Scale, back, back_interval, scale_of

_NO_DELAY = ("doubling_time",)
"""In days, but a trait of an epidemic and not of a patient."""
_OF_A_MOMENT = ("rt", "doubling_time")


def build_pool(candidates: Sequence[Candidate], parameter: Parameter, options: Options) -> Pool:
    pool = _pool(candidates, parameter, options)
    if not pool.studies or all(one.reason != "unconfirmed" for one in pool.left_out):
        return pool
    wider = _pool(candidates, parameter, options.model_copy(update={"include_unreviewed": True}))
    if wider.studies <= pool.studies:
        return pool
    note = (
        f"Curators confirmed {pool.studies} of {wider.studies} studies, and Review offers unusual values "
        f"first. With the unreviewed ones the estimate is {quantity_text(wider.estimate, None, pool.unit)}."
    )
    return replace(pool, waiting=wider.studies - pool.studies, notes=(*pool.notes, note))


def _pool(candidates: Sequence[Candidate], parameter: Parameter, options: Options) -> Pool:
    chosen, left_out = select(candidates, parameter, options)
    scale = scale_of(parameter.unit)
    pool = Pool(
        parameter=parameter.id,
        label=parameter.label,
        unit=parameter.unit,
        plausible=parameter.plausible,
        disease=options.disease or UNSTATED,
        denominator=options.denominator,
        include_unreviewed=options.include_unreviewed,
        studies=len(chosen),
        unreviewed=sum(one.evidence.status != "confirmed" for one in chosen),
        scale=scale,
        left_out=tuple(left_out),
    )
    if not chosen:
        return pool
    chosen.sort(key=lambda one: (one.effect.y, one.evidence.key))
    fit = pool_effects(
        [one.effect.y for one in chosen], [one.effect.se and one.effect.se**2 for one in chosen]
    )
    pool = replace(
        pool,
        estimate=back(fit.mu, scale),
        ci=back_interval(fit.ci, scale),
        prediction_interval=back_interval(fit.prediction_interval, scale),
        tau2=fit.tau2,
        i2=fit.i2,
        contributions=tuple(_contribution(*pair, scale) for pair in zip(chosen, fit.weights, strict=True)),
    )
    if pool.ci:
        pool.distributions["mean"] = from_interval(pool.ci, scale)
    if pool.prediction_interval:
        pool.distributions["settings"] = from_interval(pool.prediction_interval, scale)
    notes = _notes(pool)
    if parameter.unit == "days" and parameter.id not in _NO_DELAY:
        if found := _between_patients(pool.contributions, back(fit.mu, scale), options):
            pool = replace(pool, patients=found[0])
            pool.distributions["patients"] = found[1]
        else:
            notes.append(
                "No study gives an SD, IQR or range of patients, so variation between patients is unknown."
            )
    return replace(pool, notes=tuple(notes))


def _contribution(one: Usable, weight: float, scale: Scale) -> Contribution:
    y, se = one.effect.y, one.effect.se
    ci = back_interval((y - Z95 * se, y + Z95 * se), scale) if se else None
    return Contribution(one.evidence, back(y, scale), ci, se, one.effect.sd, weight, one.effect.steps)


def _between_patients(
    studies: Sequence[Contribution], mean: float, options: Options
) -> tuple[Patients, Distribution] | None:
    """SDs grow with their means, so it is their ratio that carries over to the pooled mean."""
    ratios = [one.sd / one.value for one in studies if one.sd]
    if not ratios:
        return None
    named = Counter(d.family for one in studies if (d := one.evidence.estimate.distribution))
    family = options.family or max(DELAY_FAMILIES, key=lambda name: named[name])
    if options.family:
        basis = "as asked"
    else:
        basis = (
            f"named by {named[family]} of the studies"
            if named[family]
            else "by default, as no study names one"
        )
    sd = mean * median(ratios)
    return Patients(mean, sd, len(ratios), basis), from_moments(family, mean, sd)


def _notes(pool: Pool) -> list[str]:
    notes = []
    missing = sum(one.se is None for one in pool.contributions)
    if pool.studies == 1:
        own = "with its own CI" if pool.ci else "which has no standard error and so no CI"
        notes.append(
            f"One study: nothing is pooled. This is its value, {own}. Variation between settings is unknown."
        )
    elif pool.studies == 2:
        notes.append(
            "Two studies cannot show how settings vary. There is no prediction interval, and the CI is very "
            "wide, since it has one degree of freedom."
        )
    elif pool.studies < 5:
        notes.append("With fewer than five studies, τ² is poorly known and the intervals can be very wide.")
    if pool.studies > 1 and missing == pool.studies:
        notes.append(
            "No study gives a standard error. All weigh the same, the intervals come from their scatter, "
            "τ² includes their sampling error, and there is no I²."
            if pool.ci
            else "The studies give one same value and no standard error, so there is no interval."
        )
    elif pool.studies > 1 and missing:
        notes.append(
            f"No standard error for {missing} of {pool.studies} studies. Each of those takes the upper "
            "quartile of the others' variances, so τ² and I² are approximate."
        )
    if medians := sum("median taken as the mean" in one.steps for one in pool.contributions):
        notes.append(
            f"For {medians} of {pool.studies} studies a median stands in for the mean, which understates a "
            "skewed delay."
        )
    if groups := sum(bool(one.evidence.estimate.subgroup) for one in pool.contributions):
        notes.append(f"For {groups} of {pool.studies} studies one subgroup stands for the whole study.")
    if twins := sum(any(step.startswith(SAME_TEAM) for step in one.steps) for one in pool.contributions):
        notes.append(
            f"{twins} studies share most of their authors with another, and are marked. "
            "Where two report the same patients or data, reject one."
        )
    if pool.studies > 1 and pool.parameter in _OF_A_MOMENT:
        notes.append(
            "This changes in the course of an epidemic. The pool mixes times before and under control "
            "measures, and describes none of them."
        )
    widest = pool.prediction_interval or pool.ci
    if widest and (widest[0] < pool.plausible[0] or widest[1] > pool.plausible[1]):
        bounds = quantity_text(*pool.plausible, pool.unit)
        notes.append(f"An interval reaches beyond what is plausible ({bounds}). Truncate draws before use.")
    if pool.denominator == "unstated":
        notes.append(
            "These studies do not say whom the share is of, so they may not be alike. Set it in Review."
        )
    return notes
