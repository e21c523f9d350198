"""The distribution that a paper fits to a duration, and its parameters."""

import math
import re

from extractor.estimate import Distribution
from extractor.estimates.numerals import DIGITS, to_number

_FAMILY = re.compile(
    r"\b(?:(?P<lognormal>log[ -]?normal)|(?P<gamma>gamma)|(?P<weibull>weibull)|(?P<erlang>erlang)"
    r"|(?P<exponential>exponential(?=(?:ly)?[ -]distribut))"
    r"|(?P<normal>(?:normal|gaussian)(?=(?:ly)?[ -]distribut)))"
)
_PARAMETER = re.compile(
    r"\b(?:(?P<meanlog>mean ?log|log[ -]?mean|(?:μ|µ|mu)(?= ?=))"
    r"|(?P<sdlog>sd ?log|log[ -]?sd|(?:σ|sigma)(?= ?=))"
    r"|(?P<shape>shape)|(?P<scale>scale)|(?P<rate>rate(?= parameter| ?=| of| \d)))"
    r"(?: parameter)?(?: \(?[^\W\d]\)?(?= ))?(?: (?:of|was|is"
    rf"|equal to))? ?[=:]? ?(?P<number>{DIGITS})(?! ?%)"
)
_LISTED = re.compile(
    r"(shape|meanlog) and (scale|rate|sdlog)(?: parameters)?"
    rf"(?: [a-z]{{2,9}}){{0,3}} ({DIGITS}) and ({DIGITS})"
)
_PARAMETERS_OF = {
    "lognormal": ("meanlog", "sdlog"),
    "gamma": ("shape", "scale", "rate"),
    "erlang": ("shape", "scale", "rate"),
    "weibull": ("shape", "scale"),
}


def read_distribution(text: str) -> tuple[Distribution, int, int] | None:
    """The one distribution that normalised text names, and the span of its parameters (empty without any)."""
    families = {match.lastgroup or "" for match in _FAMILY.finditer(text)}
    if len(families) != 1:
        return None
    family = families.pop()
    stated: list[tuple[str, str, int, int]] = []
    if listed := _LISTED.search(text):
        stated = [(listed[1], listed[3], *listed.span()), (listed[2], listed[4], *listed.span())]
    else:
        for match in _PARAMETER.finditer(text):
            name = next(name for name, written in match.groupdict().items() if written)
            stated.append((name, match["number"], *match.span()))
    stated = [entry for entry in stated if entry[0] in _PARAMETERS_OF.get(family, ())]
    parameters = {name: to_number(number) for name, number, _, _ in stated}
    if not stated or len(parameters) < len(stated):  # A repeated name means two distributions.
        return Distribution(family, {}), 0, 0
    return Distribution(family, parameters), stated[0][2], stated[-1][3]


def moments(distribution: Distribution) -> tuple[float, float] | None:
    """Mean and SD, where the parameters fix them."""
    given = distribution.parameters
    if distribution.family == "lognormal":
        if len(given) < 2 or given["meanlog"] > 10 or given["sdlog"] > 5:
            return None
        mean = math.exp(given["meanlog"] + given["sdlog"] ** 2 / 2)
        return mean, mean * math.sqrt(math.expm1(given["sdlog"] ** 2))
    shape = given.get("shape", 0.0)
    scale = given.get("scale") or (1 / given["rate"] if given.get("rate") else 0.0)
    if shape < 0.1 or not scale:
        return None
    if distribution.family == "weibull":
        first, second = math.gamma(1 + 1 / shape), math.gamma(1 + 2 / shape)
        return scale * first, scale * math.sqrt(max(second - first**2, 0.0))
    return shape * scale, math.sqrt(shape) * scale
