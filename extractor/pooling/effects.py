"""From an estimate as a paper states it to a value and a standard error on the pooling scale."""

import math
from dataclasses import dataclass
from statistics import NormalDist

from extractor.estimate import Estimate
from extractor.estimates.distributions import moments
from extractor.pooling.medians import Conversion, mean_and_sd, wan_sd
from extractor.pooling.scales import Scale, back, fits, forward, scale_of

# Quartiles give a mean and an SD almost whatever the sample size, so one of middling size stands in.
_MIDDLING_SAMPLE = 100
# Papers print an IQR or a CI as a bare "9 (7-12)" too. Taken for the extremes of 400 patients, that gives
# an SD of a tenth of the value, and the study some fifteen times its due weight.
_LEAST_CV_FROM_RANGE = 0.15


@dataclass(frozen=True, slots=True)
class Effect:
    y: float
    se: float | None
    sd: float | None = None
    """Between patients, in days."""
    steps: tuple[str, ...] = ()
    """What was done to the paper's numbers."""


def effect_of(estimate: Estimate, unit: str, conversion: Conversion = "luo-wan") -> Effect | None:
    """None where there is no point value, or it has no place on the scale."""
    scale, value = scale_of(unit), estimate.value
    steps: list[str] = []
    if scale == "logit" and (counted := _from_counts(estimate)):
        return counted
    if value is None and (ci := _ci(estimate)) and all(fits(bound, scale) for bound in ci):
        value = back(sum(forward(bound, scale) for bound in ci) / 2, scale)
        steps.append("middle of its CI")
    if value is None or not fits(value, scale):
        return None
    sd = None
    if unit == "days":
        value, sd = _delay(estimate, value, conversion, steps)
    se = _standard_error(estimate, value, sd, scale, steps)
    return Effect(forward(value, scale), se, sd, tuple(steps))


def _bounds(estimate: Estimate) -> tuple[float, float] | None:
    low, high = estimate.lower, estimate.upper
    if low is None or high is None or low >= high:
        return None
    return (low, high) if estimate.value is None or low <= estimate.value <= high else None


def _ci(estimate: Estimate) -> tuple[float, float] | None:
    """A "95% CI" that is known to describe patients is no confidence interval."""
    stated = estimate.interval == "ci" and estimate.spread != "variation"
    return _bounds(estimate) if stated or estimate.spread == "uncertainty" else None


def _z(estimate: Estimate) -> float:
    level = 0.5 if estimate.interval == "iqr" else estimate.interval_level or 0.95
    return NormalDist().inv_cdf(0.5 + min(level, 0.9999) / 2)


def _from_counts(estimate: Estimate) -> Effect | None:
    events, total, value = estimate.numerator, estimate.denominator, estimate.value
    # A share that differs from its counts was adjusted, or edited, and the counts no longer describe it.
    if (
        events is not None
        and total
        and 0 <= events <= total
        and (value is None or math.isclose(value, events / total, rel_tol=0.06))
    ):
        cells, source = [float(events), float(total - events)], "its counts"
    elif value is not None and 0 <= value <= 1 and (n := total or estimate.sample_size):
        if _ci(estimate) and fits(value, "logit"):
            return None
        cells, source = [value * n, (1 - value) * n], "its sample size"
    elif events and value is not None and 0 < value <= 1 and not _ci(estimate):
        cells, source = [float(events), events * (1 - value) / value], "its count and share"
    else:
        return None
    steps = [f"SE from {source}"]
    if min(cells) == 0:
        cells = [cell + 0.5 for cell in cells]
        steps.append("0.5 added to both counts")
    return Effect(math.log(cells[0] / cells[1]), math.sqrt(1 / cells[0] + 1 / cells[1]), None, tuple(steps))


def _delay(e: Estimate, value: float, conversion: Conversion, steps: list[str]) -> tuple[float, float | None]:
    """The mean, and the SD between patients."""
    # Beside a CI, `spread` speaks of the CI, and an SD is that of the patients.
    sd = e.sd if e.sd and (e.spread != "uncertainty" or _ci(e)) else None
    if not sd and e.distribution and (implied := moments(e.distribution)) and implied[1]:
        sd = implied[1]
        steps.append("SD from its fitted distribution")
    bounds, n = None if _ci(e) else _bounds(e), e.sample_size if (e.sample_size or 0) > 1 else None
    is_median = e.statistic == "median" or (e.statistic is None and e.interval == "iqr")
    if bounds and e.interval != "iqr" and (e.interval_level or e.interval == "ci"):
        sd = sd or (bounds[1] - bounds[0]) / (2 * _z(e))
        steps.append("SD from its percentiles")
    elif bounds and (
        e.interval == "iqr" or (n and _spans_patients(e, wan_sd(n, None, bounds) / value, steps))
    ):
        quartiles, extremes, kind = (bounds, None, "IQR") if e.interval == "iqr" else (None, bounds, "range")
        if is_median:
            mean, derived = mean_and_sd(value, n or _MIDDLING_SAMPLE, quartiles, extremes, conversion)
            if mean > 0:
                steps.append(f"mean and SD from median and {kind} ({conversion})")
                return mean, sd or derived or None
        elif not sd:
            sd = wan_sd(n or _MIDDLING_SAMPLE, quartiles, extremes)
            steps.append(f"SD from its {kind}")
    if is_median:
        steps.append("median taken as the mean")
    return value, sd


def _spans_patients(e: Estimate, implied_cv: float, steps: list[str]) -> bool:
    """Whether a range runs from the shortest delay of any patient to the longest."""
    if e.spread != "variation":
        steps.append("bounds of unknown kind not used")
    elif implied_cv < _LEAST_CV_FROM_RANGE:
        steps.append("range not used: too narrow for so many patients, so perhaps an IQR or CI")
    else:
        return True
    return False


def _standard_error(
    e: Estimate, value: float, sd: float | None, scale: Scale, steps: list[str]
) -> float | None:
    if ci := _ci(e):
        # A bound at the edge of the scale, such as 0, says nothing; the other half still does.
        halves = [abs(forward(bound, scale) - forward(value, scale)) for bound in ci if fits(bound, scale)]
        if sum(halves) > 0:
            steps.append("SE from its CI")
            return sum(halves) / len(halves) / _z(e)
    slope = 1 / (value * (1 - value)) if scale == "logit" else 1 / value
    if e.sd and e.spread == "uncertainty":
        steps.append("SE as stated")
        return e.sd * slope
    if sd and e.sample_size:
        steps.append("SE from SD and sample size")
        return sd / math.sqrt(e.sample_size) * slope
    return None
