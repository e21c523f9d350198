"""A report in one HTML file, with no script and nothing to load."""

from collections.abc import Callable
from functools import cache
from importlib.resources import files

from jinja2 import Environment, StrictUndefined, Template

from epimine.export.parameter_set import ParameterSet
from epimine.output import estimate_text, number_text, quantity_text
from epimine.pooling import selection, wording
from epimine.pooling.records import Pool
from extractor.pooling.scales import forward

_CONVERSIONS = {
    "luo-wan": "the methods of Luo et al. (2018) and Wan et al. (2014)",
    "log-normal": "the log-normal method of Shi et al. (2020)",
    "quantiles": "quantile estimation (McGrath et al., 2020)",
}


def report(parameters: ParameterSet) -> str:
    return _template().render(set=parameters, methods=methods(parameters))


def methods(parameters: ParameterSet) -> str:
    """A paragraph for a paper's methods section."""
    curators = "a curator" if parameters.confirmations == 1 else "two curators"
    checked = f"Only estimates confirmed by {curators} were used."
    if any(pool.include_unreviewed for pool in parameters.pools):
        unreviewed = sum(pool.unreviewed for pool in parameters.pools)
        checked = (
            f"Of the {sum(pool.studies for pool in parameters.pools):,} pooled estimates, {unreviewed:,} "
            f"had not been confirmed by {curators}. Unreviewed estimates needed a confidence of "
            f"{selection.LEAST_CONFIDENCE} in value and origin, no flag, no subgroup, and, among five or "
            "more studies, "
            f"to lie within {selection.OUTLIER_SDS} robust standard deviations of the median; their "
            f"standard errors were raised to at least {selection.LEAST_MACHINE_SE} on the pooling scale."
        )
    return (
        f"Estimates were extracted with epimine {parameters.epimine} from {parameters.funnel[-1].papers:,} "
        f"papers, kept from {parameters.funnel[0].papers:,} records; {len(parameters.sources()):,} papers "
        f"contributed. {checked} Each study gave one of its own estimates to a pool, preferably an overall "
        "one. Cited and assumed values, reviews, retracted papers, other versions of a study, bare ranges "
        "and shares within subgroups were left out, and shares with different denominators were pooled "
        "apart. Medians with an "
        f"interquartile range or range were converted to means by {_CONVERSIONS[parameters.conversion]}; "
        "other medians stood in for means. Standard errors came from counts, confidence intervals, or "
        "standard deviations and sample sizes; a study with none took the upper quartile of the others' "
        "variances, and where no study had one all weighed the same. Estimates were pooled by random "
        "effects (restricted maximum likelihood), shares on the logit scale and the rest on the log scale. "
        "The 95% confidence and prediction intervals follow the modified Knapp-Hartung "
        "method. Variation between patients has the pooled mean and the studies' median coefficient of "
        "variation. Risk of bias, and overlap between the patients of different studies, were not "
        "assessed."
    )


def _placer(pool: Pool) -> Callable[[float], float]:
    """From a value to its place across a forest plot, in percent."""
    ends = [x for one in pool.contributions for x in one.ci or (one.value,)]
    ends += pool.prediction_interval or pool.ci or ()
    low, high = forward(min(ends), pool.scale) - 0.05, forward(max(ends), pool.scale) + 0.05
    return lambda value: round(3 + 94 * (forward(value, pool.scale) - low) / (high - low), 2)


@cache
def _template() -> Template:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.globals.update(
        wording=wording,
        placer=_placer,
        estimate_text=estimate_text,
        quantity_text=quantity_text,
        number=number_text,
    )
    return environment.from_string(files(__package__).joinpath("report.html").read_text(encoding="utf-8"))
