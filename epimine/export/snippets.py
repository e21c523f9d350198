"""Pools as code. Only checked ids and numbers become code; all other text is one-line comments."""

import math
from collections.abc import Iterator

from epimine.export.citations import one_line
from epimine.export.parameter_set import ParameterSet
from epimine.output import quantity_text
from epimine.pooling.records import KINDS, Kind, Pool
from epimine.pooling.wording import studies_text
from extractor.estimate import Distribution
from extractor.pooling.families import from_moments, scipy_form, to_scipy

_MEANING = {
    "lognormal": "log-normal: log(x) is normal with mean {meanlog:.6g} and SD {sdlog:.6g}",
    "logitnormal": "logit-normal: log(x / (1 - x)) is normal with mean {meanlogit:.6g} and SD {sdlogit:.6g}",
    "gamma": "gamma with shape {shape:.6g} and scale {scale:.6g}; rate = 1 / scale, mean = shape * scale",
    "weibull": "Weibull with shape {shape:.6g} and scale {scale:.6g}: P(X > x) = exp(-(x / scale)^shape)",
}
_UNITS = {"days": "in days", "fraction": "as a fraction", "none": "no unit"}


def _comments(mark: str, *lines: str) -> list[str]:
    # R on Windows reads a script in the local encoding.
    return [f"{mark} {one_line(line).replace('τ²', 'tau^2').replace('I²', 'I^2')}" for line in lines]


def _heading(parameters: ParameterSet, mark: str) -> list[str]:
    # Python takes "coding:" in the first two lines for an encoding, so those hold fixed text.
    return _comments(
        mark,
        "Parameters pooled by epimine. For a prior on a new setting, take *_settings; for the average",
        "setting, *_mean; for the delays of single patients, *_patients.",
        f"epimine {parameters.epimine}, {parameters.made}"
        + (f", frozen as {parameters.frozen}" if parameters.frozen else ""),
        *parameters.labels,
    )


def _about(pool: Pool, mark: str) -> list[str]:
    value = "" if pool.estimate is None else f"{quantity_text(pool.estimate, None, pool.unit)} from "
    summary = f"{pool.title} ({pool.disease}; {_UNITS[pool.unit]}): {value}{studies_text(pool)}"
    return ["", *_comments(mark, summary, *pool.notes)]


def _variables(pool: Pool, mark: str) -> Iterator[tuple[Kind, str, Distribution, str]]:
    """Each with its name, and the comment that spells out its parameterisation."""
    for kind, one in pool.distributions.items():
        meaning = _MEANING[one.family].format(**one.parameters)
        yield kind, f"{pool.name}_{kind}", one, f"{mark} {KINDS[kind].capitalize()}, {meaning}"


def _pair(distribution: Distribution) -> tuple[str, str]:
    """Location and spread; for a gamma, shape and rate."""
    first, second = distribution.parameters.values()
    return f"{first:.8g}", f"{1 / second if distribution.family == 'gamma' else second:.8g}"


def _lone_value(pool: Pool, template: str) -> list[str]:
    return [template.format(f"{pool.name}_value", pool.estimate)] if pool.estimate and not pool.ci else []


def scipy(parameters: ParameterSet) -> str:
    lines = [*_heading(parameters, "#"), "from scipy import stats"]
    for pool in parameters.pools:
        lines += [*_about(pool, "#"), *_lone_value(pool, "{} = {:.8g}")]
        for _, name, distribution, comment in _variables(pool, "#"):
            function, arguments = scipy_form(distribution)
            written = ", ".join(f"{key}={value:.8g}" for key, value in arguments.items())
            lines += [comment, f"{name} = stats.{function}({written})"]
    return "\n".join(lines) + "\n"


def pymc(parameters: ParameterSet) -> str:
    classes = {"lognormal": "LogNormal", "logitnormal": "LogitNormal", "gamma": "Gamma", "weibull": "Weibull"}
    body = []
    for pool in parameters.pools:
        body += [*_about(pool, "#"), *_lone_value(pool, "{} = {:.8g}")]
        for kind, name, one, comment in _variables(pool, "#"):
            form = "alpha={}, beta={}" if one.family in ("gamma", "weibull") else "mu={}, sigma={}"
            opening = ".dist(" if kind == "patients" else f'("{name}", '
            remark = "  # beta is the rate" if one.family == "gamma" else ""
            body += [
                comment,
                f"{name} = pm.{classes[one.family]}{opening}{form.format(*_pair(one))}){remark}",
            ]
    if all(line[:1] in ("", "#") for line in body):
        body.append("pass")
    lines = [*_heading(parameters, "#"), "import pymc as pm", "", "with pm.Model() as model:"]
    return "\n".join([*lines, *(line and f"    {line}" for line in body)]) + "\n"


def stan(parameters: ParameterSet) -> str:
    names = ("transformed data", "parameters", "transformed parameters", "model", "generated quantities")
    blocks: dict[str, list[str]] = {name: [] for name in names}
    lines = _heading(parameters, "//")
    for pool in parameters.pools:
        lines += _about(pool, "//")
        blocks["transformed data"] += _lone_value(pool, "real {} = {:.8g};")
        for kind, name, one, comment in _variables(pool, "//"):
            arguments = ", ".join(_pair(one))
            if kind == "patients":
                remark = "  // shape, rate" if one.family == "gamma" else ""
                blocks["generated quantities"] += [
                    comment,
                    f"real {name} = {one.family}_rng({arguments});{remark}",
                ]
            elif one.family == "logitnormal":
                blocks["parameters"].append(f"real {name}_logit;")
                blocks["transformed parameters"].append(f"real {name} = inv_logit({name}_logit);")
                blocks["model"] += [comment, f"{name}_logit ~ normal({arguments});"]
            else:
                blocks["parameters"].append(f"real<lower=0> {name};")
                blocks["model"] += [comment, f"{name} ~ lognormal({arguments});"]
    for name, body in blocks.items():
        if body or name == "model":
            lines += ["", f"{name} {{", *(f"  {line}" for line in body), "}"]
    return "\n".join(lines) + "\n"


def r(parameters: ParameterSet) -> str:
    calls = {
        "lognormal": "rlnorm(n, meanlog = {}, sdlog = {})",
        "logitnormal": "plogis(rnorm(n, mean = {}, sd = {}))",
        "gamma": "rgamma(n, shape = {}, rate = {})",
        "weibull": "rweibull(n, shape = {}, scale = {})",
    }
    lines = _heading(parameters, "#")
    for pool in parameters.pools:
        lines += [*_about(pool, "#"), *_lone_value(pool, "{} <- {:.8g}")]
        for _, name, one, comment in _variables(pool, "#"):
            lines += [comment, f"{name} <- function(n) {calls[one.family].format(*_pair(one))}"]
    # Last and guarded, so that the script also runs where the package is missing.
    if delays := [f"  {line}" for pool in parameters.pools for line in _epinow2(pool)]:
        lines += ["", 'if (requireNamespace("EpiNow2", quietly = TRUE)) {', *delays, "}"]
    return "\n".join(lines) + "\n"


def _epinow2(pool: Pool) -> list[str]:
    if pool.parameter in ("r0", "rt") and (prior := pool.distributions.get("settings")):
        call = "EpiNow2::LogNormal(meanlog = {}, sdlog = {})".format(*_pair(prior))
        return ["# For EpiNow2's rt_opts(prior = ...)", f"{pool.name}_epinow2 <- {call}"]
    if not pool.patients:
        return []
    delay, comment = pool.distributions["patients"], "# For EpiNow2's delay_opts() or gt_opts(), cut at 99.9%"
    if delay.family == "weibull":
        delay = from_moments("gamma", pool.patients.mean, pool.patients.sd)
        comment += ", as the gamma of the same mean and SD"
    form = "Gamma(shape = {}, rate = {}" if delay.family == "gamma" else "LogNormal(meanlog = {}, sdlog = {}"
    longest = math.ceil(to_scipy(delay).ppf(0.999))
    return [comment, f"{pool.name}_epinow2 <- EpiNow2::{form.format(*_pair(delay))}, max = {longest})"]
